// This runs in every check, where loading a schema library would cost more than a small search.

import { unknownName } from '../../support/unknown-name.js';
import type { Observation } from './observation.js';

interface Field {
  expected: string;
  accepts(value: unknown): boolean;
}

const text: Field = { expected: 'a string', accepts: (given) => typeof given === 'string' };
const flag: Field = { expected: 'true or false', accepts: (given) => typeof given === 'boolean' };
const anything: Field = { expected: 'plain data', accepts: () => true };
const count: Field = {
  expected: 'a whole number from 0',
  accepts: (given) => Number.isInteger(given) && (given as number) >= 0,
};
const id: Field = {
  expected: 'a string or a finite number',
  accepts: (given) => text.accepts(given) || Number.isFinite(given),
};
const point: Field = {
  expected: "a checkpoint's id, or null for the initial state",
  accepts: (given) => given === null || id.accepts(given),
};
const value: Field = {
  expected: 'a string, a finite number, a boolean or null',
  accepts: (given) => point.accepts(given) || flag.accepts(given),
};

function optional(field: Field): Field {
  return { expected: field.expected, accepts: (given) => given === undefined || field.accepts(given) };
}

function recordOf(field: Field): Field {
  return {
    expected: `a plain object in which each value is ${field.expected}`,
    accepts: (given) => isRecord(given) && Object.values(given).every(field.accepts),
  };
}

function isRecord(given: unknown): given is Record<string, unknown> {
  return Object.prototype.toString.call(given) === '[object Object]';
}

const SHAPES: { [O in Observation as O['kind']]: Record<Exclude<keyof O, 'kind'>, Field> } = {
  read: { key: text, value },
  write: { key: text, value },
  acquire: { lock: text, shared: optional(flag) },
  release: { lock: text },
  arrive: { barrier: text },
  depart: { barrier: text },
  begin: { transaction: optional(text) },
  commit: { transaction: optional(text) },
  abort: { transaction: optional(text) },
  send: { to: text, message: text },
  receive: { message: text },
  produce: { value, stream: optional(text), position: optional(count) },
  'start-read': { key: text },
  'start-write': { key: text, value },
  'start-commit': {},
  output: { value, stream: optional(text) },
  checkpoint: { id, tentative: optional(flag) },
  log: { message: text, checkpoint: point },
  'commit-line': { checkpoints: recordOf(point) },
  rollback: { to: point, replay: optional(flag), of: optional(text) },
  resume: {},
  stored: { values: recordOf(value) },
  note: { name: text, value: anything },
};

/** Why `given` is not an observation that a node may report, as a sentence; undefined if it is one. */
export function observationProblem(given: unknown): string | undefined {
  if (!isRecord(given) || typeof given.kind !== 'string')
    return "An observation is an object with a kind, such as { kind: 'read', key: 'x', value: 0 }.";
  const { kind } = given;
  if (kind === 'crash' || kind === 'restart') return `The checker records each ${kind} itself. Do not report it.`;
  if (!Object.hasOwn(SHAPES, kind)) return unknownName('kind of observation', kind, Object.keys(SHAPES)).message;
  const shape: Record<string, Field> = SHAPES[kind as Observation['kind']];
  for (const name of Object.keys(given)) {
    if (name !== 'kind' && !Object.hasOwn(shape, name))
      return unknownName(`"${kind}" observation field`, name, Object.keys(shape)).message;
  }
  for (const name in shape) {
    const field = shape[name];
    if (!field.accepts(given[name])) return `In a "${kind}" observation, "${name}" must be ${field.expected}.`;
  }
  if (given.replay && given.of !== undefined)
    return 'A node that stays down cannot replay. Give a "rollback" observation "replay" or "of", not both.';
  return undefined;
}
