// A total order of values. It depends on nothing but the values, so every run and thread agrees on it.

import { GAP, isEntry, partOf, type Entry, type Part } from './entry.js';

const PRIMITIVES = ['undefined', 'object', 'boolean', 'number', 'bigint', 'string'];

function rank(part: Part): number {
  if (part === GAP) return -1;
  return isEntry(part) ? PRIMITIVES.length + part.kind : PRIMITIVES.indexOf(typeof part);
}

/** Of canonical values. */
export function compare(left: unknown, right: unknown): number {
  return compareParts(partOf(left), partOf(right));
}

export function compareParts(left: Part, right: Part): number {
  if (left === right) return 0;
  if (isEntry(left) && isEntry(right)) return left.kind - right.kind || compareEntries(left, right);
  if (typeof left !== typeof right || typeof left === 'object') return rank(left) - rank(right);
  if (Number.isNaN(left)) return Number.isNaN(right) ? 0 : -1;
  return (left as number) < (right as number) ? -1 : 1;
}

/** Like words in a dictionary. A record is read as its keys and values in turn. */
function compareEntries(left: Entry, right: Entry): number {
  const shorter = Math.min(left.parts.length, right.parts.length);
  for (let index = 0; index < shorter; index++) {
    const byKey = left.shape === right.shape ? 0 : compareParts(left.shape?.keys[index], right.shape?.keys[index]);
    const order = byKey || compareParts(left.parts[index], right.parts[index]);
    if (order !== 0) return order;
  }
  return left.parts.length - right.parts.length;
}
