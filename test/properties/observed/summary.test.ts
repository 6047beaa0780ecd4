import test from 'ava';
import { LEVELS } from '../../../properties/consistency/operation.js';
import * as observed from '../../../properties/observed/index.js';
import { summaryFor } from '../../../properties/observed/summary.js';
import { runs } from './generate.js';
import { eventsOf, historyOf } from './notation.js';

const OTHERS = 'crash crash send receive checkpoint';

function summarised(history, summary) {
  const add = (record, { time, ...seen }) => {
    if (seen.kind === 'crash') return summary.keepsCrashAfter(record) ? [...record, seen] : record;
    return summary.keeps(seen.kind) ? [...record, seen.kind === 'restart' ? seen : { ...seen, time }] : record;
  };
  const nodes = Object.entries(history.nodes).map(([node, record]) => [node, record.reduce(add, [])]);
  return { ...history, nodes: Object.fromEntries(nodes) };
}

function verdictOf(property, history) {
  try {
    return property.judge(history).verdict;
  } catch (error) {
    return error.name;
  }
}

const keepsVerdicts = test.macro({
  title: (name) => `${name} has the same verdict on a summary, at every point of a run`,
  exec(t, property, menu) {
    const verdicts = new Set();
    let shortened = 0;
    for (const mayRollBack of [false, true]) {
      const moves = `${menu} ${menu} ${OTHERS}${mayRollBack ? ' back replay' : ''}`;
      // With a second property, the summary keeps more than this one needs.
      const summaries = [[], [observed.mutualExclusion()]].map((more) => summaryFor([property, ...more], mayRollBack));
      for (const run of runs(moves, { seed: 6, count: 60, nodes: 2 })) {
        const events = eventsOf(run);
        for (let length = 1; length <= events.length; length++) {
          const settings = { ended: length % 2 === 0, mayRollBack, realTime: property.realTime };
          const whole = historyOf(events.slice(0, length), settings);
          const short = summarised(whole, summaries[length % 3 === 0 ? 1 : 0]);
          const verdict = verdictOf(property, whole);
          if (verdictOf(property, short) !== verdict) return t.fail(`${verdict} after ${length} of ${run}`);
          verdicts.add(verdict);
          if (short.nodes.p.length < whole.nodes.p.length) shortened++;
        }
      }
    }
    t.true(verdicts.has('holds') && verdicts.has('violated') && shortened > 100);
  },
});

for (const level of LEVELS) {
  const more = { release: 'lock', entry: 'lock', serializable: 'transact', 'strict-serializable': 'transact' }[level];
  test(`${level} consistency`, keepsVerdicts, observed.consistency(level), `read guess write cut ${more ?? 'read'}`);
}
for (const crashReleases of [true, false])
  test(
    `mutual exclusion (${crashReleases})`,
    keepsVerdicts,
    observed.mutualExclusion({ crashReleases }),
    'lock lock kill',
  );
test('durability', keepsVerdicts, observed.durability(), 'write both transact cut stored');
test('atomicity', keepsVerdicts, observed.atomicity(), 'write both transact cut stored');
test('output', keepsVerdicts, observed.exactlyOnceOutput(), 'produce output');

const ignoresNotesAndCrashTimes = test.macro({
  title: (name) => `${name} has the same verdict without notes, and without the times of crashes`,
  exec(t, property, moves = 'write read send send receive receive checkpoint checkpoint line crash back replay') {
    const verdicts = new Set();
    const withNotes = (record) => record.flatMap((seen) => [seen, { kind: 'note', name: 'aside', time: seen.time }]);
    for (const run of runs(moves, { seed: 6, count: 300, nodes: 2 })) {
      for (const ended of [false, true]) {
        const history = historyOf(eventsOf(run), { ended, mayRollBack: true, realTime: true });
        const nodes = Object.entries(history.nodes).map(([node, record]) => [node, withNotes(record)]);
        const whole = { ...history, nodes: Object.fromEntries(nodes) };
        const verdict = verdictOf(property, whole);
        if (verdictOf(property, summarised(whole, summaryFor([property], true))) !== verdict)
          return t.fail(`${verdict} after ${run}`);
        verdicts.add(verdict);
      }
    }
    t.true(verdicts.has('holds') && verdicts.has('violated'));
  },
});

for (const name of ['noOrphans', 'recoveryLineConsistency', 'replayEquivalence', 'survivorsNeverRollBack'])
  test(name, ignoresNotesAndCrashTimes, observed[name]());
test(
  'noUselessCheckpoints',
  ignoresNotesAndCrashTimes,
  observed.noUselessCheckpoints(),
  'send send receive receive checkpoint checkpoint crash',
);
test('rollbackDistance', ignoresNotesAndCrashTimes, observed.rollbackDistance({ operations: 2 }));

test("a judge of the model's own gets the whole history, even in a copy of a built-in property", (t) => {
  const builtIn = observed.consistency('causal');
  t.truthy(summaryFor([builtIn], false));
  t.is(summaryFor([builtIn, { ...builtIn, judge: (history) => builtIn.judge(history) }], false), undefined);
});
