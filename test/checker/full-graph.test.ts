// Helpers in the breadth-first search of a protocol. The generated protocols hold that search to the reference.

import test from 'ava';
import { check, cost, defineProtocol, invariant, leadsTo, sometimes } from '../../checker/index.js';
import { randomProtocol } from '../support/random-protocol.js';
import { checkWithHelpers } from '../support/team-helpers.js';

async function compare(t, model, twin, seed, options) {
  const alone = await check(model, options);
  const { result, invitations } = await checkWithHelpers(model, twin, seed, options);
  t.deepEqual({ ...result, seconds: 0 }, { ...alone, seconds: 0 }, `seed ${seed}`);
  return { ...result, invitations };
}

test('helpers change nothing in the result of a generated protocol that needs its full graph', async (t) => {
  let helped = 0;
  for (let seed = 0; helped < Number(process.env.GRAPHS ?? 10); seed++) {
    const { model, property, kind } = randomProtocol(seed);
    if (!['terminates', 'leads-to', 'eventually'].includes(kind)) continue;
    const options = { properties: [property], reduction: false };
    const { verdict, notes } = await check(model, { ...options, maxStates: 1000 });
    if (verdict === 'incomplete' || !notes.some((note) => note.includes('full graph'))) continue;
    helped += Math.sign((await compare(t, model, model, seed, options)).invitations);
  }
});

/** Three dials that turn for ever. Once all stand at 5, C may ring once, which changes no dial. */
function dials(properties, onGuard = () => {}) {
  const dial = { state: 0, actions: { turn: { run: (node) => void (node.state = (node.state + 1) % 6) } } };
  const ring = {
    when: (node) => (onGuard(), node.state === 5 && ['A', 'B'].every((id) => node.peek(id).state === 5)),
    run: (node) => node.send('A', { type: 'RING', far: new Set([{ at: 5n }]) }),
    limit: 1,
  };
  const nodes = { A: { ...dial, on: { RING() {} } }, B: dial, C: { ...dial, actions: { ...dial.actions, ring } } };
  return defineProtocol({ name: 'dials', build: () => ({ nodes, properties }) });
}

const at = (world, places) => ['A', 'B', 'C'].map((id) => world.node(id).state).join('') === places;
const turns = leadsTo(
  (world) => at(world, '345'),
  (world) => world.node('B').state === 0,
);
const CASES = [
  ['holds', { turns, far: sometimes((world) => at(world, '454')), rings: cost({ messages: true, atMost: 1 }) }],
  ['violated', { turns, near: invariant((world) => !at(world, '544')) }],
  [
    'violated',
    {
      turns,
      meets: leadsTo(
        (world) => at(world, '444'),
        (world) => at(world, '030'),
      ),
    },
  ],
];

test('what only a late state covers, or breaks, is not lost with the helper that met it', async (t) => {
  let helperCalls = 0;
  for (let seed = 0; seed < 6; seed++) {
    const [verdict, properties] = CASES[seed % 3];
    const twin = dials(properties, () => helperCalls++);
    t.like(await compare(t, dials(properties), twin, seed, { reduction: false }), { verdict });
  }
  t.true(helperCalls > 200);
});
