// Restates the surviving history as operations for the consistency checkers.

import { refuseExtra } from '../../support/extra-arguments.js';
import { checkShape } from '../../support/shape.js';
import { judgeConsistency } from '../consistency/index.js';
import { type Access, type Body, LEVELS, type Level, type Operation } from '../consistency/operation.js';
import { unknownName } from '../../support/unknown-name.js';
import { type Entry, HOLDS, idOf, nonsense, ofKind, stampOf } from './entry.js';
import type { HistoryProperty, Observed, Value } from './observation.js';
import { INITIAL, type Initial, checkedLockOf, initialOf } from './options.js';
import { type Run, isSettled, runOf } from './run.js';
import { accessNeeds, summarisable } from './summary.js';
import { LoneAccesses, type Unit, splitOutcome, unitsOf } from './transactions.js';

export interface ConsistencyOptions {
  /** What each key holds at first. The default is 0. */
  initial?: Initial;
  /**
   * A promise that no key is given the same value twice, nor its initial value. Without it a later write could explain
   * any read, so most violations have to wait for the end of the run.
   */
  uniqueValues?: boolean;
  /** For `release` and `entry`: whether a race is a violation (the default), or lets a read see the racing write. */
  races?: 'report' | 'allow';
  /** For `entry`: the lock that guards a key. The default is the lock with the key's name. */
  lockOf?: (key: string) => string | undefined;
  /** For `serializable`: whether the serial order must keep each node's order. The default is false. */
  sessionOrder?: boolean;
  /** The steps of search after which the verdict is `incomplete`. */
  budget?: number;
}

/** The history that survives the rollbacks is consistent at `level`. */
export function consistency(level: Level, options: ConsistencyOptions = {}, ...extra: never[]): HistoryProperty {
  refuseExtra('consistency(level, options)', extra);
  if (!LEVELS.includes(level)) throw unknownName('consistency level', String(level), LEVELS);
  checkShape('the options of consistency', options, {
    initial: INITIAL,
    uniqueValues: 'boolean',
    races: ['report', 'allow'],
    lockOf: 'function',
    sessionOrder: 'boolean',
    budget: 'index',
  });
  const initial = initialOf(options.initial);
  const lockOf = options.lockOf && checkedLockOf(options.lockOf);
  const realTime = level === 'linearizable' || level === 'strict-serializable';
  const transactional = level === 'serializable' || level === 'strict-serializable';
  const synchronised = level === 'release' || level === 'entry';
  // Every prefix of a linearizable history is linearizable, so a prefix can be judged as if it were the whole.
  const whileRunning = { ...options, level, initial, lockOf, ended: level === 'linearizable' };
  const atEnd = { ...whileRunning, ended: true };
  return summarisable(accessNeeds(...(synchronised ? SYNCHRONISING : [])), {
    kind: 'history',
    realTime,
    concerns: synchronised && options.races !== 'allow' ? ofKind('read', 'write') : ofKind('read'),
    judge(history) {
      const run = runOf(history);
      if (!isSettled(history)) return HOLDS;
      const units = transactional ? unitsOf(run, 'path') : accessesOf(run, synchronised);
      const split = splitOutcome(units);
      if (split) return split;
      if (options.uniqueValues) checkUnique(units, initial);
      const operations: Operation[] = [];
      for (const unit of units) {
        const operation = operationOf(unit, history.ended, realTime);
        if (operation) operations.push(operation);
      }
      return judgeConsistency(operations, history.ended ? atEnd : whileRunning);
    },
  });
}

const SYNCHRONISING = new Set<Observed['kind']>(['acquire', 'release', 'arrive', 'depart']);

function accessesOf(run: Run, synchronised: boolean): Unit[] {
  const units: Unit[] = [];
  for (const { path } of run) {
    const lone = new LoneAccesses(units);
    for (const entry of path) {
      if (!SYNCHRONISING.has(entry.seen.kind)) lone.add(entry);
      else if (synchronised) units.push({ first: entry, accesses: [], commit: entry, closed: true });
    }
  }
  return units;
}

function checkUnique(units: readonly Unit[], initial: (key: string) => Value): void {
  const writes: { key: string; value: Value }[] = [];
  for (const { accesses } of units) {
    for (const entry of accesses) {
      const { kind, key, value } = entry.seen;
      if (kind === 'read') continue;
      if (value === initial(key) || writes.some((other) => other.key === key && other.value === value))
        throw nonsense(entry, `${key} has had that value before. Write distinct values, or drop "uniqueValues".`);
      writes.push(entry.seen);
    }
  }
}

function operationOf(unit: Unit, ended: boolean, realTime: boolean): Operation | undefined {
  const { first, commit, abort, asked } = unit;
  if (!ended && !unit.closed) return undefined;
  const isTransaction = first.seen.kind === 'begin';
  const blamed = isTransaction ? first : (commit ?? first);
  const body: Body | undefined = isTransaction
    ? { kind: 'transaction', accesses: unit.accesses.map(({ seen }) => accessOf(seen)) }
    : bodyOf(blamed);
  if (!body) return undefined;
  // Until the end, a recovery may still report that a transaction cut short had committed.
  const outcome = commit ? 'ok' : abort || (ended && !asked) ? 'failed' : 'unknown';
  const operation: Operation = { process: first.node, id: idOf(blamed), outcome, body };
  if (realTime) {
    operation.call = stampOf(first, 'time');
    if (commit) operation.return = stampOf(commit, 'time');
  }
  return operation;
}

function accessOf({ kind, key, value }: Unit['accesses'][number]['seen']): Access {
  return { kind: kind === 'read' ? 'read' : 'write', key, value };
}

function bodyOf(entry: Entry): Body | undefined {
  const { seen } = entry;
  switch (seen.kind) {
    case 'read':
    case 'write':
    case 'start-write':
      return accessOf(seen);
    case 'acquire':
      return {
        kind: 'acquire',
        lock: seen.lock,
        turn: stampOf(entry, 'turn'),
        mode: seen.shared ? 'shared' : 'exclusive',
      };
    case 'release':
      return { kind: 'release', lock: seen.lock };
    case 'arrive':
    case 'depart':
      return { kind: seen.kind, barrier: seen.barrier };
    default:
      return undefined;
  }
}
