import { isKeyed } from '../../support/kind-of.js';
import { misfitOf, recordOf, required, satisfying, type Shape, shaped } from '../../support/shape.js';
import { unknownName } from '../../support/unknown-name.js';
import type { Observation } from './observation.js';

const isId = (given: unknown): boolean => typeof given === 'string' || Number.isFinite(given);
export const isValue = (given: unknown): boolean => isId(given) || given === null || typeof given === 'boolean';

const ID = satisfying('a string or a finite number', isId);
const POINT = satisfying("a checkpoint's id, or null for the initial state", (given) => given === null || isId(given));
export const VALUE = satisfying('a string, a finite number, a boolean or null', isValue);

const value = required(VALUE);

const FIELDS: { [O in Observation as O['kind']]: Record<Exclude<keyof O, 'kind'>, Shape[string]> } = {
  read: { key: '!string', value },
  write: { key: '!string', value },
  acquire: { lock: '!string', shared: 'boolean' },
  release: { lock: '!string' },
  arrive: { barrier: '!string' },
  depart: { barrier: '!string' },
  begin: { transaction: 'string' },
  commit: { transaction: 'string' },
  abort: { transaction: 'string' },
  send: { to: '!string', message: '!string' },
  receive: { message: '!string' },
  produce: { value, stream: 'string', position: 'index' },
  'start-read': { key: '!string' },
  'start-write': { key: '!string', value },
  'start-commit': {},
  output: { value, stream: 'string' },
  checkpoint: { id: required(ID), tentative: 'boolean' },
  log: { message: '!string', checkpoint: required(POINT) },
  'commit-line': { checkpoints: required(recordOf(POINT)) },
  rollback: { to: required(POINT), replay: 'boolean', of: 'string' },
  resume: {},
  stored: { values: required(recordOf(VALUE)) },
  note: { name: '!string', value: 'any' },
};

const KINDS = new Map(
  Object.entries(FIELDS).map(([kind, fields]) => [
    kind,
    { what: `the "${kind}" observation`, schema: shaped({ kind: 'string', ...fields }) },
  ]),
);

/** Why `given` is not an observation that a node may report, as a sentence; undefined if it is one. */
export function observationProblem(given: unknown): string | undefined {
  if (!isKeyed(given) || typeof given.kind !== 'string')
    return "An observation is an object with a kind, such as { kind: 'read', key: 'x', value: 0 }.";
  const { kind } = given;
  if (kind === 'crash' || kind === 'restart') return `The checker records each ${kind} itself. Do not report it.`;
  const known = KINDS.get(kind);
  if (!known) return unknownName('kind of observation', kind, [...KINDS.keys()]).message;
  const misfit = misfitOf(known.what, given, known.schema);
  if (misfit) return misfit.message;
  if (given.replay && given.of !== undefined)
    return 'A node that stays down cannot replay. Give a "rollback" observation "replay" or "of", not both.';
  return undefined;
}
