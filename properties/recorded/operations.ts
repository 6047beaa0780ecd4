/** Gives each call its meaning under a datatype. */
import type { Access, Body, Datatype, Level, Operation, Value } from '../consistency/operation.js';
import { nameOf, unknownAt, type Call, type Event } from './events.js';
import { canonical, LineError, quote, type Datum } from './scanner.js';

const MOST_STEPS = 10_000;
const DEFAULT_KEY = 'x';

const FUNCTIONS: Record<Datatype, string[]> = {
  register: ['txn', 'read', 'write'],
  'cas-register': ['read', 'write', 'cas'],
  mutex: ['acquire', 'release'],
  kv: ['get', 'put', 'append'],
  'list-append': ['txn'],
};
const SYNCHRONISATION = ['acquire', 'release', 'arrive', 'depart'];
const STEPS: Partial<Record<Datatype, string[]>> = {
  register: ['r', 'w', 'read', 'write', 'acq', 'rel'],
  'list-append': ['r', 'append', 'read'],
};

export function toValue(datum: Datum): Value {
  // The brackets keep a structure apart from a string that spells it.
  return typeof datum === 'object' && datum !== null ? `‹${canonical(datum)}›` : datum;
}

/** A plain word stands for itself. Other strings are quoted, so that the key "1" is not the key 1. */
function toKey(datum: Datum): string {
  return typeof datum === 'string' && /^(?!(?:null|true|false)$)\p{L}[\p{L}\d_./-]*$/u.test(datum)
    ? datum
    : canonical(datum);
}

function isPair(datum: Datum | undefined): datum is [Datum, Datum] {
  return Array.isArray(datum) && datum.length === 2;
}

/** `jepsen.independent` wraps every value as `[key value]`. It shows in reads, which are invoked with `[key nil]`. */
function hasKeyedValues(calls: readonly Call[]): boolean {
  return (
    calls.every(({ invocation }) => isPair(invocation.value) && invocation.key === undefined) &&
    calls.some(({ invocation: { f, value } }) => (f === 'read' || f === 'get') && isPair(value) && value[1] === null)
  );
}

function unwrap(event: Event): Event {
  return isPair(event.value) ? { ...event, key: event.value[0], value: event.value[1] } : event;
}

/** An operation's id is its process and the position of its last event in the file. */
export function toOperations(calls: readonly Call[], datatype: Datatype, level: Level): Operation[] {
  const synchronised = level === 'release' || level === 'entry';
  const keyed = hasKeyedValues(calls);
  return calls.flatMap((given) => {
    const call = keyed
      ? { ...given, invocation: unwrap(given.invocation), completion: given.completion && unwrap(given.completion) }
      : given;
    const { process, outcome, invocation, completion } = call;
    const id = { node: process, index: (completion ?? invocation).position };
    const returned = outcome === 'ok' ? id.index : undefined;
    return bodiesOf(call, datatype, synchronised).map((body) => ({
      process,
      id,
      outcome,
      call: invocation.position,
      return: returned,
      body,
    }));
  });
}

function bodiesOf(call: Call, datatype: Datatype, synchronised: boolean): Body[] {
  const { invocation, completion, outcome } = call;
  const f = invocation.f ?? completion?.f ?? (datatype in STEPS ? 'txn' : undefined);
  const valid = synchronised ? [...FUNCTIONS[datatype], ...SYNCHRONISATION] : FUNCTIONS[datatype];
  if (f === undefined) throw new LineError(invocation.line, `This event has no "f". Give one of: ${valid.join(', ')}.`);
  if (!valid.includes(f)) throw unknownOperation(invocation.line, f, datatype, valid, FUNCTIONS);
  if (f === 'txn') return transaction(call, datatype, synchronised);
  if (synchronised && SYNCHRONISATION.includes(f)) return [synchronisation(call, f)];

  const key = toKey(invocation.key ?? completion?.key ?? (datatype === 'mutex' ? 'mutex' : DEFAULT_KEY));
  if (datatype === 'mutex') return [{ kind: f === 'acquire' ? 'lock' : 'unlock', key }];
  if (f === 'read' || f === 'get') {
    return [{ kind: 'read', key, value: outcome === 'ok' ? toValue(valueOf(completion!, f)) : null }];
  }
  const value = valueOf(invocation, f) ?? (outcome === 'ok' ? (completion!.value ?? null) : null);
  if (f !== 'cas') return [{ kind: f === 'append' ? 'append' : 'write', key, value: toValue(value) }];
  if (!isPair(value)) throw new LineError(invocation.line, `A cas needs the value [old new], but has ${quote(value)}.`);
  return [{ kind: 'cas', key, from: toValue(value[0]), to: toValue(value[1]) }];
}

function valueOf({ value, line }: Event, f: string): Datum {
  if (value === undefined) throw new LineError(line, `This ${f} has no "value". Add one, even if it is nil or null.`);
  return value;
}

function unknownOperation(
  line: number,
  name: string,
  datatype: Datatype,
  valid: readonly string[],
  known: Partial<Record<Datatype, string[]>>,
): LineError {
  const fitting = Object.entries(known).flatMap(([other, names]) =>
    names.includes(name) ? [`--datatype ${other}`] : [],
  );
  if (datatype === 'register' && SYNCHRONISATION.includes(name)) fitting.push('--consistency release');
  if (fitting.length === 0) return unknownAt(line, 'operation', name, valid);
  return new LineError(line, `Unknown operation "${name}" for the datatype ${datatype}. Try ${fitting.join(' or ')}.`);
}

function synchronisation({ invocation, completion }: Call, f: string): Body {
  const target = invocation.value ?? invocation.key;
  if (target === undefined)
    throw new LineError(invocation.line, `This ${f} needs the name of its lock or barrier as "value".`);
  const name = toKey(target);
  if (f === 'arrive' || f === 'depart') return { kind: f, barrier: name };
  if (f === 'release') return { kind: f, lock: name };
  const mode = nameOf(invocation.mode ?? 'exclusive') ?? quote(invocation.mode);
  if (mode !== 'shared' && mode !== 'exclusive')
    throw unknownAt(invocation.line, 'mode', mode, ['exclusive', 'shared']);
  // A holder's acquire returns before it releases, so acquires return in the order of their tenures.
  return { kind: 'acquire', lock: name, mode, turn: (completion ?? invocation).position };
}

function transaction({ invocation, completion, outcome }: Call, datatype: Datatype, synchronised: boolean): Body[] {
  const event = outcome === 'ok' ? completion! : invocation;
  const steps = stepsOf(event, datatype);
  if (event !== invocation && invocation.value !== undefined && invocation.value !== null) {
    const invoked = stepsOf(invocation, datatype).length;
    if (invoked !== steps.length) {
      throw new LineError(
        event.line,
        `This transaction has ${steps.length} steps, but line ${invocation.line} invoked ${invoked}.`,
      );
    }
  }
  const accesses = steps.map(([name, key, value]): Access => {
    if (name === 'append') return { kind: 'append', key, value: toValue(value) };
    if (datatype === 'register')
      return { kind: ['w', 'write', 'rel'].includes(name) ? 'write' : 'read', key, value: toValue(value) };
    if (value === null || Array.isArray(value)) return { kind: 'read-list', key, values: (value ?? []).map(toValue) };
    throw new LineError(event.line, `A read of a list must return a list or nil, but this one has ${quote(value)}.`);
  });
  if (!synchronised) return [{ kind: 'transaction', accesses }];
  return steps.map(([name, key, value], at) =>
    name === 'acq' || name === 'rel'
      ? { kind: name === 'acq' ? 'acquiring-read' : 'releasing-write', key, value: toValue(value) }
      : accesses[at],
  );
}

function stepsOf({ value, line }: Event, datatype: Datatype): [name: string, key: string, value: Datum][] {
  const malformed = (found: Datum | undefined): LineError =>
    new LineError(
      line,
      `A transaction's value must be a list of [operation key value] steps, but has ${quote(found)}.`,
    );
  if (!Array.isArray(value)) throw malformed(value);
  if (value.length > MOST_STEPS) throw new LineError(line, `This transaction passes the limit of ${MOST_STEPS} steps.`);
  const valid = STEPS[datatype] ?? [];
  return value.map((step) => {
    if (!Array.isArray(step) || step.length !== 3) throw malformed(step);
    const name = nameOf(step[0]) ?? canonical(step[0]);
    if (!valid.includes(name)) throw unknownOperation(line, name, datatype, valid, STEPS);
    return [name, toKey(step[1]), step[2]];
  });
}
