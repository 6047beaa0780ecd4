// The one way to write an operation, in reasons, diagrams and the manual: `w(x,1)`, `r(x)=1`, `acq(L)`.

import { match, P } from 'ts-pattern';
import type { Body, Value } from './consistency/operation.js';
import type { CheckpointId, Observed } from './observed/observation.js';

const MOST_ACCESSES = 6;

/** Strings keep their quotes, so that `"1"` and `1`, which differ, look different. */
export function literal(value: Value): string {
  if (typeof value === 'string') return JSON.stringify(value);
  return typeof value === 'bigint' ? `${value}n` : String(value);
}

/** `shorten` may cut the text of a value, or of a list's elements. */
export function notation(operation: Observed | Body, shorten = (text: string): string => text): string {
  const show = (value: Value): string => shorten(literal(value));
  return match(operation)
    .with({ kind: 'read' }, ({ key, value }) => `r(${key})=${show(value)}`)
    .with({ kind: 'write' }, ({ key, value }) => `w(${key},${show(value)})`)
    .with({ kind: 'acquiring-read' }, ({ key, value }) => `acq-r(${key})=${show(value)}`)
    .with({ kind: 'releasing-write' }, ({ key, value }) => `rel-w(${key},${show(value)})`)
    .with({ kind: 'read-list' }, ({ key, values }) => `r(${key})=[${shorten(values.map(literal).join(' '))}]`)
    .with({ kind: 'append' }, ({ key, value }) => `append(${key},${show(value)})`)
    .with({ kind: 'cas' }, ({ key, from, to }) => `cas(${key},${show(from)},${show(to)})`)
    .with({ kind: 'start-read' }, ({ key }) => `start r(${key})`)
    .with({ kind: 'start-write' }, ({ key, value }) => `start w(${key},${show(value)})`)
    .with({ kind: 'acquire', shared: true }, { kind: 'acquire', mode: 'shared' }, ({ lock }) => `acq(${lock},shared)`)
    .with({ kind: 'acquire' }, ({ lock }) => `acq(${lock})`)
    .with({ kind: 'release' }, ({ lock }) => `rel(${lock})`)
    .with({ kind: P.union('lock', 'unlock') }, ({ kind, key }) => `${kind === 'lock' ? 'acq' : 'rel'}(${key})`)
    .with({ kind: P.union('arrive', 'depart') }, ({ kind, barrier }) => `${kind}(${barrier})`)
    .with({ kind: P.union('begin', 'commit', 'abort') }, ({ kind, transaction }) =>
      transaction === undefined ? kind : `${kind}(${transaction})`,
    )
    .with({ kind: 'start-commit' }, () => 'start commit')
    .with({ kind: 'transaction' }, ({ accesses }) => {
      const shown = accesses.slice(0, MOST_ACCESSES).map((access) => notation(access, shorten));
      return accesses.length === 1 ? shown[0] : `[${shown.join(' ')}${accesses.length > MOST_ACCESSES ? ' …' : ''}]`;
    })
    .with({ kind: 'send' }, ({ message, to }) => `send(${message} to ${to})`)
    .with({ kind: 'receive' }, ({ message }) => `receive(${message})`)
    .with({ kind: P.union('produce', 'output') }, (seen) => {
      const place = seen.kind === 'produce' && seen.position !== undefined ? ` at ${seen.position}` : '';
      return `${seen.kind}(${seen.stream === undefined ? '' : `${seen.stream},`}${show(seen.value)}${place})`;
    })
    .with({ kind: 'checkpoint' }, ({ id }) => `checkpoint(${id})`)
    .with({ kind: 'log' }, ({ message, checkpoint }) => `log(${message} with ${showPoint(checkpoint)})`)
    .with({ kind: 'commit-line' }, ({ checkpoints }) => `commit-line(${showPairs(checkpoints, showPoint)})`)
    .with({ kind: 'rollback' }, ({ to, replay, of }) => {
      const target = `${of === undefined ? '' : `${of} to `}${showPoint(to)}`;
      return `${replay ? 'replay-from' : 'rollback'}(${target})`;
    })
    .with({ kind: 'stored' }, ({ values }) => `stored(${showPairs(values, show)})`)
    .with({ kind: 'note' }, ({ name, value }) =>
      value === undefined ? name : `${name}=${JSON.stringify(value, asJson)}`,
    )
    .with({ kind: P.union('resume', 'crash', 'restart') }, ({ kind }) => kind)
    .exhaustive();
}

function showPoint(id: CheckpointId | null): string {
  return String(id ?? 'initial');
}

function showPairs<T>(record: Readonly<Record<string, T>>, show: (value: T) => string): string {
  return Object.entries(record)
    .map(([key, value]) => `${key}=${show(value)}`)
    .join(',');
}

function asJson(_key: string, value: unknown): unknown {
  if (value instanceof Set || value instanceof Map) return [...value];
  return typeof value === 'bigint' ? `${value}n` : value;
}
