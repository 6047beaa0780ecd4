// Claims about the rollbacks themselves. No later observation takes a rollback back, so each is judged at once.

import { refuseExtra } from '../../support/extra-arguments.js';
import { checkShape } from '../../support/shape.js';
import { InputError } from '../../support/input-error.js';
import type { Judgement } from '../verdict.js';
import { notation } from '../notation.js';
import { type Entry, HOLDS, is, isOperation, link, named, ofKind, violated } from './entry.js';
import type { HistoryProperty } from './observation.js';
import { runOf } from './run.js';
import { ALL_BUT_NOTES, summarisable } from './summary.js';

/** Each operation of a replay is the one that stood at that place before, with the same value or message. */
export function replayEquivalence(...extra: never[]): HistoryProperty {
  refuseExtra('replayEquivalence()', extra);
  return summarisable(ALL_BUT_NOTES, {
    kind: 'history',
    concerns: (seen) => seen.kind === 'rollback' && seen.replay === true,
    judge(history) {
      const divergence = runOf(history).find((timeline) => timeline.divergence)?.divergence;
      if (!divergence) return HOLDS;
      const { rollback, original, replayed } = divergence;
      return violated(
        `${replayed.node}'s replay did ${notation(replayed.seen)} where it had done ${notation(original.seen)} before.`,
        [original, rollback, replayed],
        {
          chain: [
            link(original, rollback, 'the replay has to repeat this operation'),
            link(rollback, replayed, 'the replay did this in its place'),
          ],
        },
      );
    },
  });
}

/** No rollback goes back over more than so many checkpoints, or operations, whether or not it then replays them. */
export function rollbackDistance(
  most: { checkpoints?: number; operations?: number },
  ...extra: never[]
): HistoryProperty {
  refuseExtra('rollbackDistance(most)', extra);
  checkShape('the options of rollbackDistance', most, { checkpoints: 'index', operations: 'index' });
  if (most.checkpoints === undefined && most.operations === undefined)
    throw new InputError('rollbackDistance needs a bound, such as { checkpoints: 1 } or { operations: 4 }.');
  return summarisable(ALL_BUT_NOTES, {
    kind: 'history',
    concerns: ofKind('rollback'),
    judge(history) {
      for (const { node, rollbacks } of runOf(history)) {
        for (const { entry, passed } of rollbacks) {
          // A rollback on a dead node's behalf lapses if that node comes back.
          if (entry.seen.of !== undefined && !history.ended) continue;
          const checkpoints = passed.filter((step) => is(step, 'checkpoint'));
          if (checkpoints.length > (most.checkpoints ?? Infinity))
            return tooFar(node, entry, checkpoints, 'checkpoint', most.checkpoints!);
          const operations = passed.filter(isOperation);
          if (operations.length > (most.operations ?? Infinity))
            return tooFar(node, entry, operations, 'operation', most.operations!);
        }
      }
      return HOLDS;
    },
  });
}

function tooFar(node: string, rollback: Entry, passed: Entry[], what: string, most: number): Judgement {
  const shown = passed.slice(0, most + 1);
  const distance = `${passed.length} ${what}${passed.length === 1 ? '' : 's'}`;
  return violated(`${named(rollback)} went back over ${distance}, and the bound is ${most}.`, [...shown, rollback], {
    chain: shown.map((step) => link(step, rollback, `the rollback went back over this ${what}`)),
    line: [{ node, index: rollback.checkpoint?.index ?? null }],
  });
}

/** A node rolls back only when it has crashed and has done no operation since. */
export function survivorsNeverRollBack(...extra: never[]): HistoryProperty {
  refuseExtra('survivorsNeverRollBack()', extra);
  return summarisable(ALL_BUT_NOTES, {
    kind: 'history',
    concerns: ofKind('crash', 'rollback'),
    judge(history) {
      for (const { node, entries } of runOf(history)) {
        let recovering = false;
        for (const entry of entries) {
          if (is(entry, 'crash')) recovering = true;
          else if (isOperation(entry) && !entry.repeats) recovering = false;
          else if (is(entry, 'rollback') && entry.seen.of === undefined && !recovering)
            return violated(`${node} did ${notation(entry.seen)}, but it was not recovering from a crash.`, [entry], {
              line: [{ node, index: entry.checkpoint?.index ?? null }],
            });
        }
      }
      return HOLDS;
    },
  });
}
