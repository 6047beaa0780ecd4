// The world's meaning, case by case, against outcomes worked out from the documentation.

import test from 'ava';
import { assertion, atEnd, check, consistency, cost, invariant, sometimes, terminates } from '../../checker/index.js';
import { endings, logOf, note, once, protocol } from './small-protocols.js';

const sender = {
  state: 0,
  crashes: false,
  actions: once((node) => ['a', 'b'].forEach((type) => node.send('R', { type }))),
};
const receiver = { state: 0, crashes: false, on: { a: (node) => note(node, 'a'), b: (node) => note(node, 'b') } };
const received = (definition, faults, S = {}, R = {}) =>
  endings({ nodes: { S: { ...sender, ...S }, R: { ...receiver, ...R } }, ...definition }, faults, logOf('R'));

test('links keep the order that they promise', async (t) => {
  t.deepEqual(await received({}), ['ab']);
  t.deepEqual(await received({ links: { order: 'unordered' } }), ['ab', 'ba']);
  const picky = { accepts: ({ disk }, { type }) => type === 'b' || disk.log === 'b' };
  t.deepEqual(await received({}, {}, {}, picky), ['']);
  t.deepEqual(await received({ links: { order: 'selective' } }, {}, {}, picky), ['ba']);
  t.deepEqual(await received({ links: { order: 'selective' } }), ['ab']);
});

test('network faults stay within their budgets', async (t) => {
  t.deepEqual(await received({}, { losses: 1 }), ['a', 'ab', 'b']);
  t.deepEqual(await received({ links: { faulty: ({ type }) => type === 'a' } }, { losses: 2 }), ['ab', 'b']);
  t.deepEqual(await received({}, { duplicates: 1 }), ['aab', 'ab', 'abb']);
  t.deepEqual(await received({ links: { corrupt: () => [{ type: 'b' }] } }, { corruptions: 1 }), ['ab', 'bb']);
  t.deepEqual(await received({}, { partitions: 1 }), ['ab']);
  t.deepEqual(await received({ partitions: { heals: false } }, { partitions: 1 }), ['', 'a', 'ab']);
  t.deepEqual(await received({ partitions: { messages: 'dropped' } }, { partitions: 1 }), ['', 'a', 'ab', 'b']);
});

test('a crash cuts a step after any prefix of its effects', async (t) => {
  const crashing = (crashes) => received({}, { crashes: 1 }, { crashes });
  t.deepEqual(await crashing({}), ['a', 'ab']);
  t.deepEqual(await crashing({ points: 'steps' }), ['ab']);
  t.deepEqual(await crashing({ points: 'steps', recovery: 'never' }), ['', 'ab']);
  t.deepEqual(await crashing({ points: 'steps', outbound: 'any' }), ['', 'a', 'ab']);
  const atomic = once((node) => node.atomically(() => sender.actions.go.run(node)));
  t.deepEqual(await received({}, { crashes: 1 }, { crashes: {}, actions: atomic }), ['ab']);
});

test('a crash loses the inbound messages, or keeps them', async (t) => {
  t.deepEqual(await received({}, { crashes: 1 }, {}, { crashes: {} }), ['', 'a', 'ab']);
  t.deepEqual(await received({}, { crashes: 1 }, {}, { crashes: { inbound: 'kept', points: 'steps' } }), ['ab']);
  t.deepEqual(await received({}, { crashes: 1 }, {}, { crashes: { inbound: 'kept' } }), ['a', 'ab', 'b']);
});

test('a crash wipes volatile state, and can fall inside a restart', async (t) => {
  const restart = (node) => [`(${node.state}`, ')'].forEach((text) => note(node, text));
  const nodes = { A: { state: 0, actions: once((node) => (node.state = 1)), restart } };
  t.deepEqual(await endings({ nodes }, { crashes: 2 }, logOf('A')), ['', '(0(0)', '(0)', '(0)(0)']);
  const apart = { nodes, crashes: { overlap: false } };
  t.deepEqual(await endings(apart, { crashes: 2 }, logOf('A')), ['', '(0)']);
});

test('unsynced writes may be lost or torn, and synced ones may not', async (t) => {
  const disks = (crashes, finish = () => {}) => {
    const write = (node) => node.atomically(() => [node.buffer('x', 'X'), node.buffer('y', 'Y'), finish(node)]);
    const nodes = { A: { state: 0, disk: { x: '-', y: '-' }, actions: once(write), crashes } };
    return endings({ nodes }, { crashes: 1 }, ({ nodes: [{ disk }] }) => disk.x + disk.y);
  };
  t.deepEqual(await disks({}), ['--', '-Y', 'X-', 'XY']);
  t.deepEqual(await disks({ unsynced: 'suffix' }), ['--', 'X-', 'XY']);
  t.deepEqual(await disks({ unsynced: 'suffix', tear: () => ['?'] }), ['--', '?-', 'X-', 'X?', 'XY']);
  t.deepEqual(await disks({}, (node) => node.sync()), ['XY']);
});

test('notices come at any time, or after the messages, or wrongly', async (t) => {
  const noticing = { notice: (node) => note(node, '!') };
  const dying = { crashes: { recovery: 'never', points: 'steps' } };
  t.deepEqual(await received({}, { crashes: 1 }, dying, noticing), ['!', '!ab', 'a!b', 'ab', 'ab!']);
  t.deepEqual(await received({ crashes: { notices: 'after-messages' } }, { crashes: 1 }, dying, noticing), [
    '!',
    'ab',
    'ab!',
  ]);
  t.deepEqual(await received({}, { suspicions: 1 }, {}, noticing), ['!ab', 'a!b', 'ab', 'ab!']);
});

test('an idle timer fires only when nothing else must happen', async (t) => {
  const timed = (idle) => ({
    on: { ...receiver.on, a: (node) => [note(node, 'a'), node.setTimer('alarm')] },
    timers: { alarm: { idle, run: (node) => note(node, 't') } },
  });
  t.deepEqual(await received({}, {}, {}, timed(false)), ['abt', 'atb']);
  t.deepEqual(await received({}, {}, {}, timed(true)), ['abt']);
});

test('nodes crash together, are fenced, and act jointly', async (t) => {
  const ups = (world) => world.nodes.map(({ up }) => Number(up)).join('');
  const nodes = { A: { state: 0 }, B: { state: 0 } };
  t.deepEqual(await endings({ nodes, crashes: { recovery: 'never', together: [['A', 'B']] } }, { crashes: 1 }, ups), [
    '00',
    '11',
  ]);
  const fencing = { ...nodes, A: { state: 0, actions: once((node) => node.kill('B')) } };
  t.deepEqual(await endings({ nodes: fencing, crashes: { recovery: 'never' } }, {}, ups), ['10']);
  const add = once((node) => node.at('B', (other) => [other.state++, node.setCell('count', node.cell('count') + 1)]));
  const joint = { nodes: { A: { state: 0, actions: add }, B: { state: 0, actions: add } }, cells: { count: 0 } };
  t.deepEqual(await endings(joint, {}, (world) => `${world.node('B').state} ${world.cell('count')}`), ['2 2']);
});

const runner = {
  state: 0,
  actions: {
    next: { when: (node) => node.hasOperation(node.state), run: (node) => note(node, node.operation(node.state++)) },
  },
  done: (node) => !node.hasOperation(node.state),
};
const logs = (world) => world.nodes.map(({ disk }) => disk.log ?? '').join('|');

test('a workload stands for every program up to its size', async (t) => {
  const run = (workload) => endings({ nodes: { A: runner, B: runner }, workload }, {}, logs);
  const operations = { r: ['r'], pair: ['[', ']'] };
  t.deepEqual(await run({ operations, size: 1 }), ['[]|', 'r|', '|', '|[]', '|r']);
  t.deepEqual(await run({ operations, size: 1, interchangeable: true }), ['[]|', 'r|', '|']);
  t.deepEqual(await run({ operations, fixed: { b: ['b'] }, size: 1, programs: ['*, b | b'] }), [
    '[]b|b',
    'b|b',
    'rb|b',
  ]);
  t.is((await run({ operations, size: 3 })).length, 1 + 2 * 2 + 3 * 4 + 4 * 8);
});

test('a restarted node meets the same program', async (t) => {
  const definition = { nodes: { A: runner }, workload: { operations: { r: ['r'], w: ['w'] }, size: 1 } };
  t.deepEqual(await endings(definition, { crashes: 1 }, logs), ['', 'r', 'rr', 'w', 'ww']);
});

test('a program that blocks is a deadlock, though other programs do not', async (t) => {
  const run = (node) => (node.operation(node.state++) === 'block' ? node.wait() : undefined);
  const nodes = { A: { ...runner, actions: { next: { ...runner.actions.next, run } } } };
  const { counterexample } = await check(
    protocol({ nodes, workload: { operations: { go: ['go'], block: ['block'] }, size: 1 } }),
  );
  t.is(counterexample.property, 'deadlock');
});

test('placements are enumerated up to renaming', async (t) => {
  const seen = new Set();
  const build = (_, { place }) => {
    const owners = ['x', 'y', 'z'].map((question) => place.node(question, ['A', 'B', 'C'])).join('');
    const collect = atEnd(() => Boolean(seen.add(owners)));
    return { nodes: { A: { state: 0 }, B: { state: 0 }, C: { state: 0 } }, properties: { collect } };
  };
  t.is((await check({ name: 'placed', build })).scenarios, 5);
  t.deepEqual([...seen].sort(), ['AAA', 'AAB', 'ABA', 'ABB', 'ABC']);
});

test('a program that tells nodes apart runs on every placement', async (t) => {
  const build = (_, { place }) => {
    const owner = place.node('owner', ['A', 'B']);
    const properties = { 'owner rests': atEnd((world) => logOf(owner)(world) === '') };
    return { nodes: { A: runner, B: runner }, workload: { operations: { w: ['w'] }, size: 0 }, properties };
  };
  const { counterexample } = await check({ name: 'placed', build }, { program: '| w' });
  t.deepEqual(counterexample.setup.placement, { owner: 'B' });
});

test('a result names what never fired, what was spent, and what never happened', async (t) => {
  const nodes = {
    S: { ...sender, actions: { ...sender.actions, never: { when: () => false, run() {} } } },
    R: receiver,
  };
  const properties = {
    messages: cost({ messages: true, atMost: 2 }),
    writes: cost({ stableWrites: true, atMost: Infinity }),
  };
  t.like(await check(protocol({ nodes, properties })), {
    verdict: 'holds',
    costs: { messages: 2, writes: 2 },
    neverFired: { rules: ['never'] },
  });
  t.like(await check(protocol({ nodes, properties: { rare: sometimes() } })), { verdict: 'violated', unmet: ['rare'] });
  const guarded = { S: { ...sender, crashes: { when: () => false } }, R: receiver };
  t.deepEqual((await check(protocol({ nodes: guarded }, { crashes: 1 }))).neverFired, {
    rules: ['crash of S', 'restart'],
    crashPoints: ['go, after effect 1', 'go, after effect 2'],
  });
});

test('a recovery that never ends gives a lasso, and a bounded search does not pass it', async (t) => {
  const bounce = (node, _, from) => node.send(from, { type: 'retry' });
  const nodes = {
    A: { state: 0, restart: (node) => node.send('B', { type: 'retry' }), on: { retry: bounce } },
    B: { state: 0, crashes: false, on: { retry: bounce } },
  };
  const model = protocol({ nodes, properties: { progress: terminates() } }, { crashes: 1 });
  const { counterexample } = await check(model);
  t.like(counterexample, { property: 'progress', loop: 2 });
  t.is(counterexample.steps.length, 4);
  t.is((await check(model, { maxStates: 2 })).verdict, 'incomplete');
});

test('a history that is wrong for good is caught in a system that never comes to rest', async (t) => {
  const actions = {
    ...once((node) => node.observe({ kind: 'read', key: 'x', value: 7 })),
    beat: { run: (node) => (node.state ^= 1) },
  };
  const definition = {
    nodes: { A: { state: 0, actions }, B: { state: 0 } },
    rollsBack: true,
    properties: { causal: consistency('causal') },
  };
  t.is((await check(protocol(definition))).counterexample.property, 'causal');
});

test('a node that spins does not make the reduction ignore the others', async (t) => {
  const nodes = {
    A: { state: 0, actions: { spin: { run: (node) => (node.state ^= 1) } } },
    B: { state: 0, actions: once((node) => node.assert('quiet', false, 'B moved')) },
  };
  t.is((await check(protocol({ nodes, properties: { quiet: assertion() } }))).reason, 'B moved');
});

test('the reduction keeps the orders that an invariant can tell apart', async (t) => {
  const role = { state: 0, actions: once((node) => (node.state = 1)) };
  for (const [first, second] of ['AB', 'BA']) {
    const ordered = invariant({ watch: ({ state }) => state, holds: (states) => states[first] >= states[second] });
    t.is((await check(protocol({ nodes: { A: role, B: role }, properties: { ordered } }))).verdict, 'violated');
  }
});

test('an instant restart sees what the crash, and the restarts before it, have done', async (t) => {
  const A = {
    state: 'wiped',
    actions: once((node) => (node.state = 'old')),
    restart: (node) => node.setCell('seen', 'A'),
  };
  const B = { state: 0, restart: (node) => note(node, `${node.peek('A').state} ${node.cell('seen')}`) };
  const crashes = { recovery: 'instant', points: 'steps', together: [['A', 'B']] };
  t.deepEqual(await endings({ nodes: { A, B }, cells: { seen: '' }, crashes }, { crashes: 1 }, logOf('B')), [
    '',
    'wiped A',
  ]);
});

test('a node that cycles on its own does not put the others off for ever', async (t) => {
  const A = { state: 0, actions: { spin: { run: (node) => (node.state = 1 - node.state) } } };
  const B = { state: 0, actions: once((node) => (node.state = 1)) };
  // B's step is visible, so only A's can be a key step, and only the cycle proviso ever takes B's.
  const properties = { still: invariant({ nodes: ['B'], watch: ({ state }) => state, holds: (seen) => seen.B === 0 }) };
  t.is((await check(protocol({ nodes: { A, B }, properties }))).counterexample?.property, 'still');
});
