import { InputError } from '../../support/input-error.js';
import type { EventId, Judgement, Violation } from '../verdict.js';
import { notation } from '../notation.js';
import type { Observed, Operation } from './observation.js';

type Kind = Observed['kind'];

/** An observation in its place, with its names resolved. */
export interface Entry<K extends Kind = Kind> extends EventId {
  seen: Observed & { kind: K };
  /** For a send, a receive or a log: the send that first made the message. */
  send: Entry<'send'> | undefined;
  /** For a rollback or a log: the checkpoint that it names, or null for the initial state. */
  checkpoint: Entry<'checkpoint'> | null;
  /** For a step of a replay: the operation that it repeats, or that it is about to repeat if it is only a start. */
  repeats: Entry | undefined;
}

export type Link = NonNullable<Violation['chain']>[number];

export const HOLDS: Judgement = Object.freeze({ verdict: 'holds' });

const OPERATIONS: ReadonlySet<Kind> = new Set<Operation['kind']>([
  'read',
  'write',
  'acquire',
  'release',
  'arrive',
  'depart',
  'begin',
  'commit',
  'abort',
  'send',
  'receive',
  'produce',
]);

export function is<K extends Kind>(entry: Entry, kind: K): entry is Entry<K> {
  return entry.seen.kind === kind;
}

/** For `concerns`. */
export function ofKind(...kinds: Kind[]): (seen: Observed) => boolean {
  return ({ kind }) => kinds.includes(kind);
}

export function isOperation(entry: Entry): boolean {
  return OPERATIONS.has(entry.seen.kind);
}

export function idOf({ node, index }: EventId): EventId {
  return { node, index };
}

/** Such as "P1's r(x)=0". */
export function named(entry: Entry): string {
  return `${entry.node}'s ${notation(entry.seen)}`;
}

export function link(from: Entry, to: Entry, why: string): Link {
  return { from: idOf(from), to: idOf(to), why };
}

export function violated(
  reason: string,
  culprits: readonly (Entry | null | undefined)[],
  more: Pick<Violation, 'chain' | 'line'> = {},
): Judgement {
  const distinct = [...new Set(culprits)].flatMap((entry) => (entry ? [idOf(entry)] : []));
  return { verdict: 'violated', reason, culprits: distinct, ...more };
}

/** The error for an observation that no run could make, however wrong its protocol. */
export function nonsense(entry: Entry, problem: string): InputError {
  return new InputError(`${entry.node} reported ${notation(entry.seen)}, but ${problem}`);
}

export function stampOf(entry: Entry, stamp: 'turn' | 'time'): number {
  const value = entry.seen[stamp];
  if (value === undefined) throw nonsense(entry, `it has no "${stamp}". Judge a history that the checker recorded.`);
  return value;
}

export function byTurn(a: Entry, b: Entry): number {
  return stampOf(a, 'turn') - stampOf(b, 'turn');
}
