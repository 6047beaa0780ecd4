// A "holds" states what it assumed and what it never tested, in text and in JSON.

import test from 'ava';
import { assertion, check, eventually, leadsTo, mutualExclusion } from '../../../checker/index.js';
import { resultText } from '../../../cli/result-text.js';
import { once, protocol } from '../small-protocols.js';

const B = { state: 0, on: { M() {} } };
const send = (node) => node.send('B', { type: 'M' });
const system = (rest, A) => ({ nodes: { A: { ...B, actions: once(send), ...A }, B }, cells: { c: 0 }, ...rest });
const doing = (run, rest) => system(rest, { actions: once(run) });
const crash = { crashes: 1 };
const DEFAULT_CRASH = [
  'messages: those to a crashed node are lost',
  'messages: those from it still arrive',
  'storage: a crash loses any subset of the unsynced writes',
  'storage: it tears none',
  'crashes: a restart follows',
];
const live = { properties: { live: eventually(() => true) } };

for (const [what, definition, faults, stated] of [
  [
    'the defaults with no fault',
    system(),
    {},
    ['links: in order (fifo)', 'links: no loss, no duplication, no corruption', 'crashes: none'],
  ],
  ['the defaults of a crash', system(), crash, ['crashes: between any two effects', ...DEFAULT_CRASH]],
  [
    'what a kill does, with no budget',
    doing((node) => node.kill('B')),
    {},
    ['crashes: none but kills', 'oracles: fencing', ...DEFAULT_CRASH],
  ],
  ['what happens to a node that stops itself', doing((node) => node.kill('A')), {}, DEFAULT_CRASH],
  [
    'the chosen crash options',
    system({
      crashes: {
        points: 'steps',
        recovery: 'never',
        inbound: 'kept',
        outbound: 'any',
        unsynced: 'suffix',
        overlap: false,
      },
    }),
    crash,
    [
      'crashes: only between steps',
      'crashes: no restart',
      'crashes: never before',
      'messages: those to a crashed node are kept',
      'messages: those from it may be lost',
      'storage: a crash loses any suffix',
    ],
  ],
  [
    "one role's options",
    system({}, { crashes: { when: () => true } }),
    crash,
    ['crashes: only where "when" allows (A)'],
  ],
  ['who cannot crash', system({}, { crashes: false }), crash, ['crashes: A cannot crash']],
  ['who is in no set', system({ crashes: { together: [['A']] } }), crash, ['crashes: B cannot crash']],
  [
    'the sets that crash',
    system({ crashes: { together: [['A', 'B']] } }),
    crash,
    ['crashes: only as these sets: A + B'],
  ],
  [
    'each order of links',
    system({ links: (from) => ({ order: from === 'A' ? 'unordered' : 'fifo' }) }),
    {},
    ['links: in any order (unordered) (A → A, A → B)', 'links: in order (fifo) (B → A, B → B)'],
  ],
  [
    'which messages fail',
    system({ links: { faulty: () => false } }),
    { losses: 1 },
    ['links: only "faulty" messages fail'],
  ],
  [
    'a corruption with nothing to do',
    system(),
    { corruptions: 1 },
    ['links: no corruption, as "corrupt" is not given'],
  ],
  [
    'the defaults of a partition',
    system(),
    { partitions: 1 },
    ['partitions: messages across it are held', 'partitions: it heals'],
  ],
  ['a timeout', system({}, { actions: once(send, { idle: true }) }), {}, ['timeouts: an idle step waits']],
  ['a symmetry', { nodes: { A: B, B }, symmetry: [['A', 'B']] }, {}, ['symmetry: A, B are alike']],
  ['a failure detector', doing((node) => node.isUp('B')), {}, ['oracles: a perfect failure detector']],
  [
    'a cell that only a guard reads',
    system({}, { actions: once(send, { when: (node) => node.cell('c') === 1 }) }),
    {},
    ['oracles: shared cells'],
  ],
  [
    'joint steps',
    doing((node) => node.at('B', () => node.peek('B'))),
    {},
    ['oracles: acting as another', 'oracles: reading another'],
  ],
  ['notices', system({}, { notice() {} }), crash, ['oracles: every live node is told of a crash, and never wrongly']],
  ['fairness', system(live), {}, ['fairness: a required step that stays enabled']],
])
  test(`a holds states ${what}`, async (t) => {
    const result = await check(protocol(definition, faults));
    const { verdict, assumptions } = JSON.parse(JSON.stringify(result));
    const printed = resultText(result).split('\n');
    t.is(verdict, 'holds');
    for (const line of stated) {
      const [, about, start] = /^(\w+): (.*)/.exec(line);
      t.true(
        assumptions.some((it) => it.about === about && it.text.startsWith(start)),
        `JSON lacks "${line}".`,
      );
      t.true(
        printed.some((it) => it.includes(`${about}: `) && it.includes(start)),
        `The text lacks "${line}".`,
      );
    }
  });

test('a holds claims no oracle, symmetry or fairness that it did not rely on', async (t) => {
  const definition = { nodes: { A: B, B }, symmetry: [['A', 'B']], ...live };
  const { assumptions } = await check(protocol(definition), { reduction: false, properties: ['deadlock'] });
  t.deepEqual([...new Set(assumptions.map(({ about }) => about))], ['links', 'crashes']);
});

test('a holds lists the properties that nothing put to the test, and no others', async (t) => {
  const properties = {
    asked: assertion(),
    unasked: assertion(),
    withdrawn: assertion(),
    met: leadsTo(
      () => true,
      () => true,
    ),
    unmet: leadsTo(
      () => false,
      () => false,
    ),
    unobserved: mutualExclusion(),
  };
  const actions = {
    ...once((node) => node.assert('asked', true)),
    never: { run: (node) => [node.assert('withdrawn', true), node.wait()] },
  };
  const result = await check(protocol(system({ properties }, { actions })));
  const untested = ['unasked', 'withdrawn', 'unmet', 'unobserved'];
  t.deepEqual(
    result.untested.map(({ property }) => property),
    untested,
  );
  for (const name of untested) t.regex(resultText(result), new RegExp(`Never asked.* ${name}: `));
});

test('a holds says how many states were visited and how many stored', async (t) => {
  const counts = { state: 0, actions: once((node) => node.state++, { limit: 9 }) };
  const model = protocol({ nodes: { A: counts, B: counts } });
  t.like(await check(model, { reduction: false }), { visited: 100, states: 100 });
  const result = await check(model);
  t.true(result.visited >= 19 && result.states <= result.visited);
  t.regex(resultText(result), new RegExp(`${result.visited} states visited, ${result.states} stored`));
});

test("an option that a role leaves undefined is the protocol's", async (t) => {
  const definition = system({ crashes: { inbound: 'kept' } }, { crashes: { inbound: undefined } });
  const { assumptions } = await check(protocol(definition, crash));
  t.true(assumptions.some(({ text }) => text === 'those to a crashed node are kept'));
});

test('a holds notes a partition that cuts nothing', async (t) => {
  const notes = async (sides) => (await check(protocol(system({ partitions: { sides } }), { partitions: 1 }))).notes;
  t.regex(String(await notes([['A', 'B']])), /No partition cuts a link/);
  t.deepEqual(await notes([['A'], ['B']]), []);
});
