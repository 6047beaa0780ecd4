// A slip is an error with the user's file and line, never a silent pass.

import test from 'ava';
import crypto from 'node:crypto';
import * as api from '../../../checker/index.js';
import { once, protocol } from '../small-protocols.js';

const { assertion, atEnd, check, copy, cost, eventually, invariant, leadsTo, sample, sometimes } = api;

let slips = 0;

/** The error must point at a line of the call that makes the test. */
function slip(name, message, model) {
  const line = Number(/slips\.ts:(\d+)/.exec(new Error().stack.split('\n')[2])[1]);
  // Both searches call a model through the same code, so a share of the slips will do for the second.
  const searches = slips++ % 5 === 0 ? 2 : 1;
  test(`an error names ${name}`, async (t) => {
    for (const search of [() => check(model), () => sample(model, { seed: 1, runs: 20 })].slice(0, searches)) {
      const { location } = await t.throwsAsync(search, { name: 'ModelError', message });
      const found = Number(/slips\.ts:(\d+)$/.exec(location)?.[1]);
      t.true(found >= line && found <= line + 6, `${location} is not near line ${line}.`);
    }
  });
}

const B = { state: { n: 0 }, disk: { list: [] }, on: { M() {} }, timers: { tick: { run() {} } } };
const system = (A, rest) => ({
  nodes: { A: { ...B, ...A }, B },
  cells: { list: [] },
  properties: { sure: assertion() },
  ...rest,
});
const handler = (run, rest, faults) => protocol(system({ actions: once(run) }, rest), faults);
const guard = (when) => protocol(system({ actions: once(() => {}, { when }) }));
const role = (members, faults) =>
  protocol(system({ actions: once((node) => node.send('A', { type: 'M' })), ...members }), faults);
const claim = (property) => handler((node) => node.send('B', { type: 'M' }), { properties: { property } });
const built = (build) => ({ name: 'case', params: { replicas: 2 }, build });
const machine = (members) => ({ name: 'case', initial: [{ n: 0 }], next: () => [], done: () => true, ...members });
const M = { type: 'M' };

// Data that would be dropped or flattened.
for (const [what, message, make] of [
  ['a Date', /instance of Date/, () => new Date(0)],
  ['a RegExp', /instance of RegExp/, () => /x/],
  ['a Buffer', /instance of Buffer/, () => Buffer.from('x')],
  ['a WeakMap', /instance of WeakMap/, () => new WeakMap()],
  ['an iterator', /instance of/, () => new Map().keys()],
  ['a subclass of Set', /instance of Ids/, () => new (class Ids extends Set {})()],
  ['inherited members', /instance of/, () => Object.create({ n: 1 })],
  ['a method', /is a function/, () => ({ next() {} })],
  ['a symbol', /is a symbol/, () => [Symbol('none')]],
  ['a symbol as a key of an array', /symbol as a key/, () => Object.assign([], { [Symbol('k')]: 1 })],
  ['an index of -1', /named key "-1"/, () => Object.assign([1], { [-1]: 2 })],
  ['a named key beside a hole', /named key "k"/, () => Object.assign(new Array(1), { k: 2 })],
  ['a Map that is used as a record', /Map with the property "k"/, () => Object.assign(new Map(), { k: 1 })],
  ['a hidden key', /hides its key "k"/, () => Object.defineProperty({}, 'k', { value: 1 })],
  [
    'a getter inside a Set',
    /getter "k"/,
    () => new Set([Object.defineProperty({}, 'k', { get: () => 1, enumerable: true })]),
  ],
]) {
  slip(
    `${what} in a state`,
    message,
    handler((node) => void (node.state.n = make())),
  );
  slip(
    `${what} in a message`,
    message,
    handler((node) => node.send('B', { ...M, value: make() })),
  );
}
slip(
  'a Date on a disk',
  /instance of Date/,
  handler((node) => node.buffer('k', new Date(0))),
);
slip(
  'a Date in a cell',
  /instance of Date/,
  handler((node) => node.setCell('list', [new Date(0)])),
);
slip(
  'a Date in a copy',
  /instance of Date/,
  handler(() => copy({ at: new Date(0) })),
);
slip('a Date that is watched', /instance of Date/, claim(invariant({ watch: () => new Date(0), holds: () => true })));
slip('a Date in a machine', /instance of Date/, machine({ next: () => [{ action: 'go', state: new Date(0) }] }));
slip(
  'a cycle',
  /cycle/,
  handler((node) => void (node.state.n = node.state)),
);

// Changes and effects that would be forgotten.
slip(
  'a change to the node',
  /node\.n would be forgotten/,
  handler((node) => (node.n = 1)),
);
slip(
  'a change to the other node',
  /node\.n would be forgotten/,
  handler((node) => node.at('B', (other) => (other.n = 1))),
);
slip(
  "a change to the node's name",
  /mutates its input/,
  handler((node) => (node.id = 'B')),
);
slip(
  'a change to the disk',
  /mutates its input/,
  handler((node) => node.disk.list.push(1)),
);
slip(
  'a new disk',
  /read-only/,
  handler((node) => (node.disk = {})),
);
slip(
  'a change to a cell',
  /mutates its input/,
  handler((node) => node.cell('list').push(1)),
);
slip(
  'a change to a peer',
  /mutates its input/,
  handler((node) => node.peek('B').state.n++),
);
slip('a change to a message', /mutates its input/, role({ on: { M: (_, message) => (message.hops = 1) } }));
slip(
  'a change in a guard',
  /mutates its input/,
  guard((node) => node.state.n++ === 0),
);
slip(
  'an effect in a guard',
  /guard may only look/,
  guard((node) => node.store('k', 1) ?? true),
);
slip('a change in a property', /mutates its input/, claim(atEnd((world) => world.node('A').disk.list.push(1) > 0)));
slip(
  'a change after a joint step',
  /outside node\.at/,
  handler((node) => node.at('B', (other) => other.state).n++),
);
slip(
  'a timer after a joint step',
  /outside node\.at/,
  handler((node) => node.at('B', (other) => other).setTimer('tick')),
);
slip(
  'a state that is returned',
  /returns is ignored/,
  handler((node) => ({ ...node.state, n: 1 })),
);
slip('a state that a restart returns', /returns is ignored/, role({ restart: () => ({ n: 1 }) }, { crashes: 1 }));
slip(
  'a state that a killed node returns',
  /returns is ignored/,
  protocol({
    nodes: { A: { ...B, restart: () => ({ n: 1 }), actions: once((node) => node.kill('A')) } },
    crashes: { recovery: 'instant', points: 'steps' },
  }),
);
slip(
  'a change to the input of next',
  /mutates its input/,
  machine({ next: (state) => [{ action: 'go', state: state.n++ }] }),
);
slip(
  'an async handler',
  /async/,
  handler(async (node) => node.send('B', M)),
);
slip(
  'an async joint step',
  /async/,
  handler((node) => void node.at('B', async (other) => other.state.n++)),
);
slip(
  'an async callback',
  /async/,
  handler((node) => ['B'].forEach(async (id) => node.send(await id, M))),
);
slip(
  'a generator',
  /generator/,
  handler(function* (node) {
    yield node.send('B', M);
  }),
);
slip(
  'setImmediate',
  /for later/,
  handler((node) => void setImmediate(() => node.id)),
);
slip(
  'a microtask',
  /for later/,
  handler((node) => queueMicrotask(() => node.id)),
);
slip(
  'nextTick',
  /for later/,
  handler((node) => process.nextTick(() => node.id)),
);
slip(
  'a promise',
  /for later/,
  handler((node) => void Promise.resolve().then(() => node.id)),
);
slip(
  'a state that is returned with effects',
  /returns is ignored/,
  handler(() => ({ state: { n: 1 }, send: [] })),
);

// The clock and random numbers, also where they seldom matter.
slip(
  'Date.now',
  /Date\.now/,
  guard(() => Date.now() > 0),
);
slip(
  'new Date',
  /new Date/,
  handler(() => new Date().getFullYear()),
);
slip('performance.now', /performance\.now/, claim(atEnd(() => performance.now() >= 0)));
slip(
  'hrtime',
  /hrtime/,
  handler(() => process.hrtime.bigint()),
);
slip('Math.random in next', /Math\.random/, machine({ next: () => (Math.random() < 0 ? [{}] : []) }));
slip(
  'Math.random in build',
  /Math\.random/,
  built(() => system({ state: Math.random() < 0 })),
);
slip(
  'a random id',
  /randomUUID/,
  handler(() => globalThis.crypto.randomUUID()),
);
slip(
  'a random integer',
  /randomInt/,
  handler(() => crypto.randomInt(9)),
);
slip(
  'Math.random, though its error is caught',
  /Math\.random/,
  handler(() => {
    try {
      Math.random();
    } catch {
      /* A model's own error handling must not hide it. */
    }
  }),
);

// The wrong type.
slip(
  'a number as a guard',
  /true or false/,
  guard((node) => node.state.n),
);
slip('a guard that returns nothing', /true or false/, role({ accepts() {} }));
slip('a sentence as "done"', /true or false/, role({ done: () => 'yes' }));
slip(
  'a list as a condition',
  /true or false/,
  handler((node) => node.assert('sure', node.disk.list)),
);
slip(
  'a missing condition',
  /true or false/,
  handler((node) => node.assert('sure')),
);
slip('a property that returns nothing', /true or false/, claim(atEnd(() => {})));
slip(
  'a property that returns a list',
  /true or false/,
  claim(invariant((world) => world.nodes.filter(({ up }) => !up))),
);
slip('an async property', /async|true or false/, claim(invariant({ watch: () => 0, holds: async () => false })));
slip('a sentence as a goal', /true or false/, claim(eventually(() => 'not yet')));
slip(
  'a number as a trigger',
  /true or false/,
  claim(
    leadsTo(
      () => 0,
      () => false,
    ),
  ),
);
slip('a number as an example', /true or false/, claim(sometimes(() => 1)));
slip('a bound that is no number', /must return a number/, claim(cost({ messages: true, atMost: () => undefined })));
slip('a filter that returns nothing', /true or false/, claim(cost({ messages() {}, atMost: 0 })));
slip('a judge that returns a sentence', /a judge must return/, claim({ kind: 'history', judge: () => 'wrong' }));
slip("a sentence from a machine's invariant", /true or false/, machine({ invariants: { safe: () => 'wrong' } }));
slip(
  'one name in place of a list',
  /must be a list/,
  handler((node) => node.broadcast(M, 'B')),
);
slip(
  'a list of keys to sync',
  /key of the disk/,
  handler((node) => node.sync(['a', 'b'])),
);
slip(
  'no option',
  /nothing to choose/,
  handler((node) => node.choose([])),
);

// Misspelt names.
slip(
  'a misspelt call',
  /Did you mean "broadcast"/,
  handler((node) => node.broadcst(M)),
);
slip(
  'a misspelt node',
  /Unknown node "b"/,
  guard((node) => node.isUp('b')),
);
slip(
  'a misspelt message',
  /Unknown message type/,
  handler((node) => node.send('B', { type: 'N' })),
);
slip(
  'a misspelt timer',
  /Did you mean "tick"/,
  handler((node) => node.clearTimer('tik')),
);
slip('a misspelt cell', /Did you mean "list"/, claim(atEnd((world) => world.cell('lsit') !== 1)));
slip(
  'a misspelt assertion',
  /Did you mean "sure"/,
  handler((node) => node.assert('sur', true)),
);
slip('a misspelt member of the world', /Did you mean "done"/, claim(atEnd((world) => !world.don)));
slip('a field outside .state', /member of a node: "n"/, claim(atEnd((world) => world.node('A').n !== 1)));
slip(
  'a watched field outside .state',
  /member of a node: "n"/,
  claim(invariant({ watch: (node) => node.n, holds: () => true })),
);
slip(
  'a misspelt member of a peer',
  /member of a node: "isUp"/,
  guard((node) => !node.peek('B').isUp),
);
slip(
  'a misspelt watched node',
  /Did you mean "A"/,
  claim(invariant({ watch: () => true, holds: ({ a, b }) => !(a && b) })),
);
slip(
  'a node that is not watched',
  /watched node "B"/,
  claim(invariant({ nodes: ['A'], watch: () => 0, holds: ({ B }) => !B })),
);
slip('a misspelt count of faults', /Did you mean "crashes"/, claim(atEnd((world) => world.faults.crash !== 0)));
slip(
  'a misspelt budget',
  /Did you mean "losses"/,
  built((_, { faults }) => system({ state: faults.loses > 0 })),
);
slip(
  'a misspelt parameter',
  /Did you mean "replicas"/,
  built(({ replica }) => system({ state: replica > 1 })),
);
slip('a misspelt identity', /identity: "peers"/, role({ state: ({ peers }) => new Set(peers) }));
slip(
  'a misspelt member of a role',
  /Did you mean "restart"/,
  built(() => system({ restarts() {} })),
);
slip(
  'a misspelt member of an action',
  /Did you mean "when"/,
  built(() => system({ actions: once(() => {}, { wen: () => false }) })),
);
slip(
  'a misspelt option of a link',
  /Did you mean "unordered"/,
  built(() => system({}, { links: () => ({ order: 'unorderd' }) })),
);
slip(
  'a misspelt node to watch',
  /Unknown node "a"/,
  built(() => claim(invariant({ nodes: ['a'], watch() {}, holds() {} })).build()),
);
slip(
  'a misspelt side',
  /Unknown node "a"/,
  built(() => system({}, { partitions: { sides: [['a']] } })),
);
slip(
  'a test in place of a property',
  /Make it with invariant/,
  built(() => system({}, { properties: { safe: () => false } })),
);
slip(
  'a field outside .state, in an invariant',
  /member of a node: "n"/,
  claim(invariant((world) => world.node('A').n !== 1)),
);
slip(
  'a list as the name of a node',
  /must be a string/,
  handler((node) => node.send(['B'], M)),
);
slip(
  'a watch with no return',
  /has no return/,
  claim(
    invariant({
      watch: (node) => {
        String(node.up);
      },
      holds: ({ A }) => !A,
    }),
  ),
);
slip(
  'an inherited property',
  /inherits "safe"/,
  built(() => system({}, { properties: Object.create({ safe: assertion() }) })),
);
slip(
  'an inherited action',
  /inherits "go"/,
  built(() => system({ actions: Object.create(once(() => {})) })),
);

// Extra arguments.
slip(
  'a second message',
  /no more arguments/,
  handler((node) => node.send('B', M, M)),
);
slip(
  'a delay',
  /no more arguments/,
  handler((node) => node.setTimer('tick', 100)),
);
slip(
  'options that are not in a list',
  /no more arguments/,
  handler((node) => node.choose([1], [2])),
);
slip(
  'a condition to wait for',
  /no more arguments/,
  handler((node) => node.wait(() => true)),
);
slip(
  'a condition to reach',
  /no more arguments/,
  handler((node) => node.reach('rare', false)),
);
slip(
  'a second victim',
  /no more arguments/,
  handler((node) => node.kill('A', 'B')),
);
slip(
  'a second test',
  /no more arguments/,
  built(() =>
    claim(
      atEnd(
        () => true,
        () => false,
      ),
    ),
  ),
);
slip(
  'a second role',
  /no more arguments/,
  built(() => system(api.defineRole(B, { crashes: false }))),
);
slip(
  'a second level',
  /no more arguments/,
  built(() => claim(api.consistency('causal', {}, 'sequential'))),
);

test('the entry points refuse extra arguments, but can be passed to map', async (t) => {
  const message = /no more arguments/;
  for (const define of [api.defineProtocol, api.defineMachine]) t.throws(() => define({}, { faults: {} }), { message });
  for (const search of [check, sample]) await t.throwsAsync(search(machine(), {}, { crashes: 1 }), { message });
  t.deepEqual([B].map(api.defineRole), [B]);
});

test('a model may ask for a parameter or a watched node that it does not have, if that is no slip', async (t) => {
  const holds = (seen) => seen.P2 === undefined && seen.nobody === undefined;
  const properties = { alone: invariant({ watch: () => 0, holds }) };
  const model = built(({ verbose = false }) => ({ nodes: { P1: { state: verbose } }, properties }));
  t.is((await check(model)).verdict, 'holds');
});

for (const [what, run] of Object.entries({
  'a message with a state that it keeps': (node, message) => (node.state.last = message),
  'a copy of one': (node, message) => (node.state.last = copy(message)),
  'an entry that it takes from a queue': (node) => node.state.queue.shift(),
  'an older state that it keeps': (node) => (node.state.last = { ...node.state }),
  'a peer': (node) => node.peek('B'),
}))
  test(`an arrow function may happen to return ${what}`, async (t) => {
    const state = { last: null, queue: [{ state: 'open' }] };
    const actions = once((node) => node.send('A', { ...M, state: 1 }), { limit: 2 });
    t.is((await check(role({ state, actions, on: { M: run } }))).verdict, 'holds');
  });

test('a watch may give undefined', async (t) => {
  const watch = (node) => node.state.leader && { name: node.state.leader };
  t.is((await check(claim(invariant({ watch, holds: () => true })))).verdict, 'holds');
});

test("the methods of a class are not taken for a machine's invariants", async (t) => {
  class Invariants {
    safe() {
      return false;
    }
  }
  await t.throwsAsync(check(machine({ invariants: new Invariants() })), { message: /inherits "safe"/ });
});
