// The ways in which a message that is ignored now may matter after all. In each protocol S sends LATE and then GO to R,
// and what is wrong can only happen if LATE is kept.

import test from 'ava';
import { checkWith } from '../../checker/check.js';
import { assertion, atEnd, cost, defineProtocol, invariant, sometimes, terminates } from '../../checker/index.js';
import { resolveSetup } from '../../checker/model/setup.js';
import { replay } from '../../checker/replay/replay.js';
import { Limits } from '../../checker/search/limits.js';
import { Searcher } from '../../checker/search/searcher.js';

const EAGER = { method: { isEager: true, nearestWithin: 0 } };
const wrong = (node) => node.assert('fine', false, 'LATE was acted on');

/** S first sends a LATE that R surely ignores, so that the search has learnt to drop its kind. */
function protocol({ receiver, sender, faults, ...rest }) {
  return defineProtocol({
    name: 'late',
    faults,
    build: () => ({
      nodes: {
        S: {
          state: 0,
          crashes: false,
          actions: { start: { limit: 1, run: (node) => node.send('R', { type: 'LATE', n: 0 }) } },
          ...sender,
          on: {
            READY(node) {
              node.send('R', { type: 'LATE', n: 1 });
              node.send('R', { type: 'GO' });
            },
            ...sender?.on,
          },
        },
        R: {
          state: 0,
          disk: { gone: false },
          ...receiver,
          actions: {
            ready: { limit: 1, idle: true, run: (node) => node.send('S', { type: 'READY' }) },
            ...receiver.actions,
          },
          on: { GO: (node) => node.store('gone', true), ...receiver.on },
        },
      },
      links: { order: 'unordered' },
      cells: { gone: false },
      properties: { fine: assertion() },
      ...rest,
    }),
  });
}

const ignoring = { on: { LATE() {} } };
const lateIsIn = (world) => world.inFlight('S', 'R').some(({ n }) => n === 1);

const ALIVE = {
  'at a later record': { receiver: { on: { LATE: (node) => node.disk.gone && wrong(node) } } },
  'after a restart, on a link that keeps it': {
    faults: { crashes: 1 },
    receiver: {
      crashes: { inbound: 'kept' },
      restart: (node) => void (node.state = Number(node.disk.gone)),
      on: { LATE: (node) => node.state === 1 && wrong(node) },
    },
  },
  'when a cell changes': {
    receiver: { on: { GO: (node) => node.setCell('gone', true), LATE: (node) => node.cell('gone') && wrong(node) } },
  },
  'when another node changes': {
    receiver: {
      on: {
        GO: (node) => node.at('S', (other) => void (other.state = 1)),
        LATE: (node) => node.peek('S').state && wrong(node),
      },
    },
  },
  'when another node changes its receiver': {
    sender: { on: { BACK: (node) => node.at('R', (other) => void (other.state = 1)) } },
    receiver: {
      on: { GO: (node) => node.send('S', { type: 'BACK' }), LATE: (node) => node.state === 1 && wrong(node) },
    },
  },
  'when a guard comes to refuse it': {
    receiver: { ...ignoring, accepts: (node, { type }) => type === 'GO' || !node.disk.gone },
  },
  'by one of its choices': {
    receiver: { on: { LATE: (node) => node.choose([false, node.disk.gone]) && wrong(node) } },
  },
  'when it is corrupted': {
    faults: { corruptions: 1 },
    links: { order: 'unordered', corrupt: ({ n }) => (n === 1 ? [{ type: 'LATE', n: 2 }] : []) },
    receiver: { on: { LATE: (node, { n }) => n === 2 && wrong(node) } },
  },
  'by a later reply': {
    sender: { on: { ECHO: (node, { gone }) => gone && wrong(node) } },
    receiver: { on: { LATE: (node) => node.send('S', { type: 'ECHO', gone: node.disk.gone }) } },
  },
  'by a reply to a sender that has moved on': {
    sender: { on: { BACK: (node) => void (node.state = 1), ECHO: (node) => node.state === 1 && wrong(node) } },
    receiver: {
      on: { GO: (node) => node.send('S', { type: 'BACK' }), LATE: (node) => node.send('S', { type: 'ECHO' }) },
    },
  },
  'by a sync that comes to flush something': {
    properties: { fine: atEnd((world) => world.node('R').state !== 2) },
    faults: { crashes: 1 },
    receiver: {
      restart: (node) => void (node.state = node.disk.gone && node.disk.mark === undefined ? 2 : 0),
      on: { GO: (node) => node.atomically(() => node.buffer('gone', true)), LATE: (node) => node.sync() },
    },
  },
  'to an invariant that looks at the link': {
    receiver: ignoring,
    properties: { fine: invariant((world) => !(world.node('R').disk.gone && lateIsIn(world))) },
  },
  'to an invariant that first looks at the link when it is false': {
    sender: { on: { READY: (node) => (node.send('R', { type: 'LATE', n: 1 }), void (node.state = 1)) } },
    receiver: ignoring,
    properties: { fine: invariant((world) => world.node('S').state === 0 || lateIsIn(world)) },
  },
  'to a property of the end, behind a partition': {
    faults: { partitions: 1 },
    partitions: { heals: false },
    receiver: ignoring,
    properties: { fine: atEnd((world) => !(world.node('R').disk.gone && lateIsIn(world))) },
  },
  'to a property that counts losses': {
    faults: { losses: 1 },
    links: { order: 'unordered', faulty: ({ n }) => n === 1 },
    receiver: ignoring,
    properties: { fine: atEnd((world) => world.faults.losses === 0) },
  },
  'to a cost, by its reply': {
    sender: { on: { ECHO() {} } },
    receiver: { on: { LATE: (node) => node.send('S', { type: 'ECHO' }) } },
    properties: { fine: cost({ messages: ({ type }) => type === 'ECHO', atMost: 1 }) },
  },
};

for (const [how, parts] of Object.entries(ALIVE)) {
  test(`a message that comes alive ${how} is not dropped`, async (t) => {
    const model = protocol(parts);
    const { verdict, counterexample } = await checkWith(model, {}, EAGER);
    t.is(verdict, 'violated');
    t.is((await replay(model, counterexample)).verdict, 'violated');
  });
}

test('an example that needs a dead message in flight is still found', async (t) => {
  const properties = { waits: sometimes((world) => world.node('R').disk.gone && lateIsIn(world)) };
  t.like(await checkWith(protocol({ receiver: ignoring, properties }), {}, EAGER), { verdict: 'holds', unmet: [] });
});

test('a node that sends dead messages for ever does not terminate', async (t) => {
  const beat = (node) => ((node.state = 1 - node.state), node.send('R', { type: 'LATE', n: 0 }));
  const model = protocol({
    sender: { actions: { beat: { when: () => true, run: beat } } },
    receiver: ignoring,
    links: { capacity: 2 },
    properties: { ends: terminates() },
  });
  t.not((await checkWith(model, {}, EAGER)).verdict, 'holds');
});

test("one thread's claim is checked on another thread's edges", async (t) => {
  const next = (node) => void (node.state = node.operation(0));
  const model = protocol({
    receiver: {
      actions: { next: { when: (node) => node.disk.gone && node.state === 0, run: next } },
      on: { LATE: (node) => void (node.state === 2 && (node.state = 3)) },
    },
    workload: { nodes: ['R'], size: 1, operations: { one: [1], two: [2] } },
  });
  const droppingAfter = async (program) => {
    const searcher = new Searcher(resolveSetup(model, {}), { reduction: true, isEager: true });
    await searcher.search({ placement: {}, program }, new Limits({}));
    return searcher.current.dropping;
  };
  const lessonsOf = async (program) => structuredClone((await droppingAfter(program)).lessons(true));
  t.true((await droppingAfter('one')).learn(await lessonsOf('one')));
  t.false((await droppingAfter('one')).learn(await lessonsOf('two')));
  t.false((await droppingAfter('two')).learn(await lessonsOf('one')));
});

function quorum({ replicas, order = 'unordered', isPlanted = false }) {
  const ids = Array.from({ length: replicas }, (_, index) => `R${index + 1}`);
  const ask = (node) => node.broadcast({ type: 'ASK', round: ++node.state.round }, ids);
  const leader = {
    state: { round: 0 },
    actions: { start: { limit: 1, run: ask } },
    on: {
      TELL(node, { round }) {
        if (round !== node.state.round) return;
        node.assert('fine', !isPlanted || round < 3, 'the third round ends');
        if (round < 3) ask(node);
        else node.state.round++;
      },
    },
  };
  const replica = { state: 0, on: { ASK: (node, { round }, from) => node.send(from, { type: 'TELL', round }) } };
  const nodes = { L: leader, ...Object.fromEntries(ids.map((id) => [id, replica])) };
  return defineProtocol({
    name: 'quorum',
    build: () => ({ nodes, links: { order }, properties: { fine: assertion() } }),
  });
}

for (const order of ['unordered', 'fifo']) {
  test(`late replies and late requests are dropped on ${order} links`, async (t) => {
    const model = quorum({ replicas: 3, order });
    const [reduced, full] = [await checkWith(model, {}, EAGER), await checkWith(model, { reduction: false }, {})];
    t.deepEqual([reduced.verdict, full.verdict], ['holds', 'holds']);
    t.true(reduced.visited * 8 < full.visited, `${reduced.visited} against ${full.visited}`);
  });

  test(`a counterexample found past dropped messages replays, on ${order} links`, async (t) => {
    const model = quorum({ replicas: 3, order, isPlanted: true });
    const { counterexample } = await checkWith(model, {}, EAGER);
    t.is((await replay(model, counterexample)).verdict, 'violated');
    t.is(counterexample.steps.length, 7);
  });
}
