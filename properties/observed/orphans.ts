import { refuseExtra } from '../../support/extra-arguments.js';
import { checkShape } from '../../support/shape.js';
import type { Judgement, Violation } from '../verdict.js';
import { notation } from '../notation.js';
import { type Entry, HOLDS, is, link, named, ofKind, violated } from './entry.js';
import type { HistoryProperty } from './observation.js';
import { INITIAL, type Initial, initialOf } from './options.js';
import { type Run, runOf, timelineOf } from './run.js';
import { ALL_BUT_NOTES, summarisable } from './summary.js';

/** No surviving receive has an undone send, and no surviving read returns a value that only undone writes wrote. */
export function noOrphans(options: { initial?: Initial } = {}, ...extra: never[]): HistoryProperty {
  refuseExtra('noOrphans(options)', extra);
  checkShape('the options of noOrphans', options, { initial: INITIAL });
  const initial = initialOf(options.initial);
  return summarisable(ALL_BUT_NOTES, {
    kind: 'history',
    concerns: ofKind('rollback'),
    judge(history) {
      const run = runOf(history);
      // An orphan may yet be rolled back itself.
      if (!history.ended || run.every(({ rollbacks }) => rollbacks.length === 0)) return HOLDS;
      const standing = run.flatMap(({ path }) => path);
      for (const entry of standing) {
        if (is(entry, 'receive') && !standing.includes(entry.send!))
          return orphaned(run, entry.send!, entry, `message ${entry.seen.message}`);
        if (!is(entry, 'read')) continue;
        const { key, value } = entry.seen;
        const wrote = ({ seen, repeats }: Entry): boolean =>
          (seen.kind === 'write' || seen.kind === 'start-write') &&
          seen.key === key &&
          seen.value === value &&
          !repeats;
        if (value === initial(key) || standing.some(wrote)) continue;
        const undone = run.flatMap(({ entries }) => entries).findLast(wrote);
        if (undone) return orphaned(run, undone, entry, 'no write that stands has that value');
      }
      return HOLDS;
    },
  });
}

/** The violation in which `dependent` survives although `source`, which it rests on, was undone. */
export function orphaned(run: Run, source: Entry, dependent: Entry, why: string): Judgement {
  const rollback = undoerOf(run, source);
  return violated(
    `${dependent.node} is an orphan: ${named(dependent)} stands, but ${named(rollback)} undid ${named(source)}.`,
    [source, dependent, rollback],
    {
      chain: [link(source, dependent, why), link(source, rollback, `the rollback undid ${notation(source.seen)}`)],
      ...lineOfRollbacks(run),
    },
  );
}

/** The rollback after which `entry` never stood again. */
export function undoerOf(run: Run, entry: Entry): Entry {
  const { rollbacks } = timelineOf(run, entry.node, entry);
  return rollbacks.findLast(({ passed }) => passed.includes(entry))!.entry;
}

/** Where each node that rolled back went last. */
export function lineOfRollbacks(run: Run): Pick<Violation, 'line'> {
  const line = run.flatMap(({ node, rollbacks }) =>
    rollbacks.slice(-1).map(({ entry }) => ({ node, index: entry.checkpoint?.index ?? null })),
  );
  return line.length > 0 ? { line } : {};
}
