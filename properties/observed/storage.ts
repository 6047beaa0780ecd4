// Durability and atomicity of what `stored` reports. Each can fail without the other: storage that is empty is atomic,
// and storage that holds an aborted write to an otherwise unwritten key has lost nothing.

import { refuseExtra } from '../../support/extra-arguments.js';
import { checkShape } from '../../support/shape.js';
import type { Judgement } from '../verdict.js';
import { literal } from '../notation.js';
import { HOLDS, is, link, named, ofKind, violated } from './entry.js';
import type { HistoryProperty, Value } from './observation.js';
import { INITIAL, type Initial, initialOf } from './options.js';
import { runOf } from './run.js';
import { type Snapshot, type Writer, snapshotsOf, sourcesOf } from './snapshots.js';
import { accessNeeds, summarisable } from './summary.js';
import { splitOutcome, unitsOf } from './transactions.js';

const MOST_ORDERS_TRIED = 100_000;

/** For each key, storage holds a write that no promised write comes after. */
export function durability(options: { initial?: Initial } = {}, ...extra: never[]): HistoryProperty {
  refuseExtra('durability(options)', extra);
  checkShape('the options of durability', options, { initial: INITIAL });
  const initial = initialOf(options.initial);
  return summarisable(accessNeeds('stored'), {
    kind: 'history',
    realTime: true,
    concerns: ofKind('stored'),
    judge(history) {
      const run = runOf(history);
      for (const snapshot of snapshotsOf(run, unitsOf(run, 'entries'), initial)) {
        for (const [key, value] of Object.entries(snapshot.stored.seen.values)) {
          const lost = lostWrite(snapshot, key, value);
          if (lost) return lost;
        }
      }
      return HOLDS;
    },
  });
}

function lostWrite({ stored, writers, precedes }: Snapshot, key: string, value: Value): Judgement | undefined {
  const promised = writers.filter(({ promise, writes }) => promise && writes.has(key));
  if (promised.length === 0) return undefined;
  const sources = sourcesOf(writers, key, value);
  const successors = sources.map((source) => promised.find((other) => precedes(source, other)));
  if (successors.includes(undefined)) return undefined;

  const lost = successors.at(-1) ?? promised[0];
  const write = lost.writes.get(key)!;
  const promise = lost.promise!;
  const chain = sources.map((source, i) => {
    const { from, to, why } = precedes(source, successors[i]!)!;
    return link(from, to, why);
  });
  if (promise !== write) chain.push(link(write, promise, is(promise, 'stored') ? 'storage held it' : 'it committed'));
  chain.push(link(promise, stored, 'storage was inspected later'));
  const older = sources.at(-1)?.writes.get(key);
  const since = promise === write ? 'had completed' : `had been confirmed by ${named(promise)}`;
  const found = `${key}=${literal(value)}${older ? `, from the earlier ${named(older)}` : ''}`;
  return violated(
    `${named(write)} is lost: it ${since}, but ${stored.node} then found ${found} in storage.`,
    [older, write, promise, stored],
    {
      chain,
    },
  );
}

/** A transaction has one outcome, and storage holds the result of whole transactions, none of them aborted. */
export function atomicity(options: { initial?: Initial } = {}, ...extra: never[]): HistoryProperty {
  refuseExtra('atomicity(options)', extra);
  checkShape('the options of atomicity', options, { initial: INITIAL });
  const initial = initialOf(options.initial);
  return summarisable(accessNeeds('stored'), {
    kind: 'history',
    realTime: true,
    concerns: ofKind('stored', 'commit', 'abort'),
    judge(history) {
      const run = runOf(history);
      const units = unitsOf(run, 'entries');
      const split = splitOutcome(units);
      if (split) return split;
      let unfinished: Judgement | undefined;
      for (const snapshot of snapshotsOf(run, units, initial)) {
        const whole = snapshot.writers.filter(({ eligible, unit }) => eligible && !unit.abort);
        const found = hasSerialOrder(snapshot, whole, initial);
        if (found === false) return explainTear(snapshot, whole, initial);
        if (found === undefined)
          unfinished ??= { verdict: 'incomplete', reason: `Too many orders might explain ${named(snapshot.stored)}.` };
      }
      return unfinished ?? HOLDS;
    },
  });
}

/** Builds the order from its end: the last writer must match storage on every key that no later one has covered. */
function hasSerialOrder(
  { stored, precedes }: Snapshot,
  whole: Writer[],
  initial: (key: string) => Value,
): boolean | undefined {
  const { values } = stored.seen;
  const failed = new Set<bigint>();
  function extend(later: Writer[], chosen: bigint, uncovered: string[]): boolean {
    if (uncovered.every((key) => values[key] === initial(key))) return true;
    if (failed.has(chosen) || failed.size >= MOST_ORDERS_TRIED) return false;
    for (const [i, writer] of whole.entries()) {
      const covered = uncovered.filter((key) => writer.writes.has(key));
      if (covered.length === 0 || covered.some((key) => writer.writes.get(key)!.seen.value !== values[key])) continue;
      if (later.some((other) => precedes(other, writer))) continue;
      const rest = uncovered.filter((key) => !writer.writes.has(key));
      if (extend([...later, writer], chosen | (1n << BigInt(i)), rest)) return true;
    }
    failed.add(chosen);
    return false;
  }
  return extend([], 0n, Object.keys(values)) || (failed.size >= MOST_ORDERS_TRIED ? undefined : false);
}

function explainTear({ stored, writers }: Snapshot, whole: Writer[], initial: (key: string) => Value): Judgement {
  const values = Object.entries(stored.seen.values);
  const found = (key: string, value: Value): string => `${stored.node} found ${key}=${literal(value)} in storage`;
  for (const [key, value] of values) {
    if (value === initial(key) || sourcesOf(whole, key, value).length > 0) continue;
    for (const writer of writers) {
      const { accesses, abort } = writer.unit;
      const write = accesses.find(({ seen }) => seen.kind !== 'read' && seen.key === key && seen.value === value);
      if (!write) continue;
      const fate = abort ? 'aborted' : writer.eligible ? 'overwrote it' : 'had not asked to commit';
      const chain = [link(write, stored, 'storage holds that value')];
      if (abort) chain.push(link(write, abort, 'its transaction aborted'));
      const reason = `${found(key, value)}, but the transaction of ${named(write)} ${fate}.`;
      return violated(reason, [write, abort, stored], { chain });
    }
    return violated(`${found(key, value)}, but nothing had written that.`, [stored]);
  }
  // The plainest tear leaves a key with a value that no other transaction accounts for.
  const unaccounted = ([key, value]: [string, Value]): number => Number(sourcesOf(whole, key, value).length === 0);
  for (const [key, value] of values.toSorted((a, b) => unaccounted(b) - unaccounted(a))) {
    for (const { writes } of whole) {
      const missing = writes.get(key);
      const present = values.find(([other, held]) => held !== initial(other) && writes.get(other)?.seen.value === held);
      if (!missing || missing.seen.value === value || !present) continue;
      const write = writes.get(present[0])!;
      return violated(
        `${found(...present)}, as after ${named(write)}, but ${key}=${literal(value)}, although the same transaction ` +
          `wrote ${literal(missing.seen.value)} there. No order of whole transactions gives both.`,
        [write, missing, stored],
        { chain: [link(write, stored, 'storage holds this write'), link(missing, stored, 'storage lacks this write')] },
      );
    }
  }
  return violated(`No order of whole transactions gives ${named(stored)}.`, [stored]);
}
