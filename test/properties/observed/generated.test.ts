import test from 'ava';
import { LEVELS } from '../../../properties/consistency/operation.js';
import * as observed from '../../../properties/observed/index.js';
import * as by from './definitions.js';
import { runs } from './generate.js';
import { eventsOf, historyOf, judge } from './notation.js';

const RECOVERY = 'checkpoint back replay resume crash';
const MESSAGES = 'send receive receive receive';
const LINES = `${MESSAGES} send tentative tentative tentative log line`;
const STORAGE = 'read write both transact transact cut stored';
const TRANSACTIONS = 'read read guess write transact transact cut';

function assertBlamesRealObservations(t, judgement, events) {
  const { culprits = [], chain = [], line = [], reason } = judgement;
  const at = ({ node, index }) => events.find((event) => event.node === node && event.index === index);
  t.true(culprits.length > 0 && [...culprits, ...chain.flatMap(({ from, to }) => [from, to])].every(at), reason);
  t.true(
    line.every((point) => point.index === null || at(point).kind === 'checkpoint'),
    reason,
  );
  t.notRegex(reason, /undefined|\[object/);
}

const agrees = test.macro({
  title: (name) => `${name} agrees with its definition`,
  exec(t, property, definition, menu, size = {}) {
    const seen = { holds: 0, violated: 0 };
    for (const run of runs(menu, { seed: 1, count: 400, ...size })) {
      const events = eventsOf(run);
      const judgement = judge(property, events);
      if (judgement.verdict !== (definition(events) ? 'holds' : 'violated'))
        return t.fail(`${judgement.verdict}: ${run}`);
      if (judgement.verdict === 'violated' && !events.some(property.concerns)) return t.fail(`no concern: ${run}`);
      if (seen[judgement.verdict]++ < 50 && judgement.verdict === 'violated')
        assertBlamesRealObservations(t, judgement, events);
    }
    t.true(seen.holds >= 20 && seen.violated >= 20, JSON.stringify(seen));
  },
});

test('the surviving history is what a stack of saved states leaves', (t) => {
  for (const run of runs(`${MESSAGES} send write read cut checkpoint replay ${RECOVERY}`, {
    seed: 2,
    count: 600,
    length: 24,
    nodes: 2,
  })) {
    const events = eventsOf(run);
    const places = (list) =>
      list
        .filter(({ kind }) => kind !== 'restart')
        .map(({ node, index }) => node + index)
        .join();
    t.is(places(Object.values(observed.surviving(historyOf(events))).flat()), places(by.unwind(events).standing), run);
  }
});

for (const crashReleases of [true, false]) {
  const property = observed.mutualExclusion({ crashReleases });
  test(
    `mutual exclusion (crashReleases: ${crashReleases})`,
    agrees,
    property,
    (events) => by.locksExclude(events, crashReleases),
    `lock lock lock lock lock ${RECOVERY}`,
  );
}
for (const others of ['', ' crash', ` lock lock ${RECOVERY}`])
  test(
    `mutual exclusion, with kills${others}`,
    agrees,
    observed.mutualExclusion(),
    (events) => by.locksExclude(events, true),
    `lock lock kill kill${others}`,
    { count: 600 },
  );
for (const mayLose of ['none', 'in-flight', 'any']) {
  const lines = (judge) => observed.recoveryLineConsistency({ judge, mayLose });
  test(
    `the surviving run (mayLose: ${mayLose})`,
    agrees,
    lines('surviving'),
    (events) => by.survivingRunIsConsistent(events, mayLose),
    `${MESSAGES} ${MESSAGES} ${RECOVERY}`,
    { nodes: 2 },
  );
  test(
    `committed lines (mayLose: ${mayLose})`,
    agrees,
    lines('committed'),
    (events) => by.committedLinesAreConsistent(events, mayLose),
    `${LINES} back replay`,
    { length: 20 },
  );
}
for (const complete of [true, false])
  test(
    `exactly-once output (complete: ${complete})`,
    agrees,
    observed.exactlyOnceOutput({ complete }),
    (events) => by.outputIsExact(events, complete),
    `produce produce produce output output ${RECOVERY}`,
    { length: 7, nodes: 2 },
  );

test('no orphans', agrees, observed.noOrphans(), by.hasNoOrphans, `send receive read read write cut ${RECOVERY}`);
test(
  'replay equivalence',
  agrees,
  observed.replayEquivalence(),
  (events) => !by.unwind(events).diverged,
  `${MESSAGES} read write replay ${RECOVERY}`,
  { nodes: 2 },
);
test(
  'rollback distance',
  agrees,
  observed.rollbackDistance({ checkpoints: 1, operations: 2 }),
  (events) =>
    by
      .unwind(events)
      .distances.every((passed) => by.only('checkpoint', passed).length <= 1 && by.only('write', passed).length <= 2),
  `write write ${RECOVERY}`,
);
for (const unique of [true, false]) {
  const size = { unique, length: 11, nodes: 2 };
  test(
    `durability (unique values: ${unique})`,
    agrees,
    observed.durability(),
    (events) => by.storageVerdicts(events).durable,
    STORAGE,
    size,
  );
  test(
    `atomicity (unique values: ${unique})`,
    agrees,
    observed.atomicity(),
    (events) => by.storageVerdicts(events).atomic,
    STORAGE,
    size,
  );
}

const inProgram = (a, b) => a.node === b.node && a.commit < b.began;
const inRealTime = (a, b) => a.commit < b.began;
for (const [level, ordered, menu] of [
  ['sequential', inProgram, 'read read read write write'],
  ['linearizable', inRealTime, 'read read read write write cut'],
  ['serializable', () => false, TRANSACTIONS],
  ['strict-serializable', inRealTime, TRANSACTIONS],
]) {
  const definition = (events) => by.hasLegalOrder(by.unitsIn(by.unwind(events).standing), ordered);
  test(
    `${level} consistency of the surviving history`,
    agrees,
    observed.consistency(level),
    definition,
    `${menu} ${menu} back replay`,
    { length: 8, nodes: 2 },
  );
}

test('the latest line and the useless checkpoints agree with the list of all consistent choices', (t) => {
  let withCycles = 0;
  for (const run of runs('send send receive receive receive checkpoint checkpoint', {
    seed: 3,
    count: 250,
    length: 28,
  })) {
    const events = eventsOf(run);
    const choices = by.consistentChoices(events);
    const useless = by
      .only('checkpoint', by.unwind(events).standing)
      .filter((point) => !choices.flat().includes(point));
    t.deepEqual(
      observed.uselessCheckpoints(historyOf(events)),
      useless.map(({ node, id }) => ({ node, id })),
      run,
    );
    const judgement = judge(observed.noUselessCheckpoints(), events);
    t.is(judgement.verdict, useless.length > 0 ? 'violated' : 'holds', run);
    if (useless.length > 0) {
      withCycles++;
      assertZigzagCycle(t, judgement.chain, events);
    }
  }
  t.true(withCycles >= 20, `${withCycles}`);
  for (const run of runs(`${MESSAGES} send checkpoint ${RECOVERY}`, { seed: 4, count: 200, length: 24 })) {
    const choices = by.consistentChoices(eventsOf(run));
    for (const failed of [['p'], ['q', 'r'], by.NODES]) {
      // The choices are listed in ascending order, so the greatest is the last.
      const latest = choices.findLast((choice) =>
        by.NODES.every((node, i) => choice[i] !== 'now' || !failed.includes(node)),
      );
      const line = by.NODES.flatMap((node, i) => (latest[i] === 'now' ? [] : [[node, latest[i]?.id ?? null]]));
      t.deepEqual(observed.latestRecoveryLine(historyOf(run), failed).line, Object.fromEntries(line), run);
    }
  }
});

function assertZigzagCycle(t, chain, events) {
  const at = ({ node, index }) => events.find((event) => event.node === node && event.index === index);
  const interval = (id) =>
    by.only('checkpoint', events).filter((e) => e.node === id.node && e.index <= id.index).length;
  const valid = chain.every(({ from, to }, i) => {
    if (at(from) !== at(chain.at(i - 1).to)) return false;
    if (i % 2 === 1) return at(from).kind === 'send' && at(from).message === at(to).message;
    return from.node === to.node && (i === chain.length - 1 ? from.index < to.index : interval(from) <= interval(to));
  });
  t.true(valid && at(chain[0].from).kind === 'checkpoint');
}

const staysViolated = test.macro({
  title: (name) => `${name}: a violation reported before the end is never mended`,
  exec(t, property, menu, size = {}) {
    let early = 0;
    for (const mayRollBack of [false, true]) {
      const moves = menu.split(' ').filter((move) => mayRollBack || !/back|replay/.test(move));
      for (const run of runs(moves.join(' '), { seed: 5, count: 80, nodes: 2, ...size })) {
        const events = eventsOf(run);
        const violated = (length, ended) =>
          judge(property, events.slice(0, length), { ended, mayRollBack }).verdict === 'violated';
        const first = events.findIndex((_, i) => violated(i + 1, false)) + 1;
        if (first === 0) continue;
        early++;
        for (let length = first; length <= events.length; length++)
          if (!violated(length, false) || !violated(length, true))
            return t.fail(`after ${first}, then ${length}: ${run}`);
      }
    }
    t.true(early > 0);
  },
});

test('mutual exclusion', staysViolated, observed.mutualExclusion(), `lock lock lock lock kill ${RECOVERY}`);
test(
  'locks held through a crash',
  staysViolated,
  observed.mutualExclusion({ crashReleases: false }),
  `lock lock lock ${RECOVERY}`,
);
test('recovery lines', staysViolated, observed.recoveryLineConsistency(), `${LINES} back replay crash`);
test(
  'useless checkpoints',
  staysViolated,
  observed.noUselessCheckpoints(),
  `${MESSAGES} send checkpoint checkpoint back`,
  { length: 24 },
);
test('replay equivalence', staysViolated, observed.replayEquivalence(), `${MESSAGES} write ${RECOVERY}`);
test('rollback distance', staysViolated, observed.rollbackDistance({ operations: 1 }), `write ${RECOVERY}`);
test('survivors', staysViolated, observed.survivorsNeverRollBack(), `write ${RECOVERY}`);
test('output', staysViolated, observed.exactlyOnceOutput(), `produce produce output output ${RECOVERY}`);
test('durability', staysViolated, observed.durability(), `${STORAGE} ${STORAGE} checkpoint back replay`);
test('atomicity', staysViolated, observed.atomicity(), `${STORAGE} ${STORAGE} checkpoint back replay`);
for (const level of LEVELS) {
  const extra = /serializable/.test(level) ? 'transact transact' : /release|entry/.test(level) ? 'lock lock' : 'read';
  test(
    level,
    staysViolated,
    observed.consistency(level, { uniqueValues: true }),
    `read read guess write write cut back ${extra}`,
    { unique: true, length: 10, count: 50 },
  );
}
test('linearizable with repeated values', staysViolated, observed.consistency('linearizable'), 'read guess write cut', {
  length: 8,
});
