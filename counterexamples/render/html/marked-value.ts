import { isRecord, type Json, show } from '../../../support/json-value.js';
import { plainKey, valueAt } from '../../trace/snapshots.js';
import { membersOf } from '../step-changes.js';
import { type Content, markup } from './markup.js';

export function same(one: Json | undefined, other: Json | undefined): boolean {
  return one === other || JSON.stringify(one) === JSON.stringify(other);
}

/** The keys of both records: those of `after` first, then those that it has lost. */
export function keysOf(before: Json | undefined, after: Json | undefined): string[] {
  return [...new Set([after, before].flatMap((json) => (isRecord(json) ? Object.keys(json) : [])))];
}

/** `after` as `show` writes it, with the smallest parts that differ from `before` struck out and underlined. */
export function markedValue(before: Json | undefined, after: Json | undefined): Content {
  if (after === undefined) return before !== undefined && markup`<del>${show(before)}</del>`;
  if (before === undefined) return markup`<ins>${show(after)}</ins>`;
  if (same(before, after)) return show(after);
  if (isRecord(before) && isRecord(after)) {
    const field = (key: string): Content => [
      `${plainKey(key)}: `,
      markedValue(valueAt(before, [key]), valueAt(after, [key])),
    ];
    return list('{', keysOf(before, after).map(field), '}');
  }
  if (Array.isArray(before) && Array.isArray(after)) return list('[', markedItems(before, after), ']');
  const [old, now] = [membersOf(before), membersOf(after)];
  if (old && now && old.opening === now.opening) {
    const [had, has] = [new Set(old.members), new Set(now.members)];
    const removed = old.members.filter((member) => !has.has(member)).map((member) => markup`<del>${member}</del>`);
    const kept = now.members.map((member) => (had.has(member) ? member : markup`<ins>${member}</ins>`));
    return list(now.opening, [...removed, ...kept], '}');
  }
  return markup`<del>${show(before)}</del> → <ins>${show(after)}</ins>`;
}

/** Lists of one length are compared place by place. Others are queues and logs, which change at one spot. */
function markedItems(before: Json[], after: Json[]): Content[] {
  if (before.length === after.length) return after.map((item, index) => markedValue(before[index], item));
  const shared = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < shared && same(before[head], after[head])) head++;
  while (head + tail < shared && same(before.at(-1 - tail), after.at(-1 - tail))) tail++;
  return [
    ...after.slice(0, head).map(show),
    ...before.slice(head, before.length - tail).map((item) => markedValue(item, undefined)),
    ...after.slice(head, after.length - tail).map((item) => markedValue(undefined, item)),
    ...after.slice(after.length - tail).map(show),
  ];
}

function list(opening: string, items: Content[], closing: string): Content {
  return [opening, items.map((item, index) => [index > 0 && ', ', item]), closing];
}
