import test from 'ava';
import { assertion, atEnd, check, defineProtocol, invariant, sometimes } from '../../checker/index.js';
import { replay } from '../../checker/replay/replay.js';

/** A leader that may crash tells `count` interchangeable followers, which answer. */
function broadcast({ count, crashes = 1, tell, properties = {}, follower }) {
  const ids = Array.from({ length: count }, (_, index) => `F${index + 1}`);
  const leader = {
    state: new Set(),
    actions: { tell: { limit: 1, run: tell ?? ((node) => node.broadcast({ type: 'NEWS' })) } },
    on: { SEEN: (node, _, from) => void node.state.add(from) },
  };
  const role = {
    state: false,
    crashes: false,
    on: { NEWS: (node) => ((node.state = true), node.send('L', { type: 'SEEN' })) },
    ...follower,
  };
  const nodes = { L: leader, ...Object.fromEntries(ids.map((id) => [id, role])) };
  return defineProtocol({
    name: 'broadcast',
    faults: { crashes },
    build: () => ({ nodes, symmetry: [ids], properties }),
  });
}

const knowing = (world) => world.nodes.filter(({ state }) => state === true).map(({ id }) => id);

test('symmetry survives a broadcast that a crash cuts, at seven nodes', async (t) => {
  const model = broadcast({ count: 7 });
  const [reduced, full] = [await check(model), await check(model, { reduction: false })];
  t.like(reduced, { verdict: 'holds', notes: [] });
  t.true(reduced.visited * 50 < full.visited, `${reduced.visited} against ${full.visited}`);
});

test('what only an imagined crash would break holds, and what only it would bring about does not happen', async (t) => {
  const isOutOfOrder = (world) => knowing(world).join() === 'F2';
  t.is(
    (await check(broadcast({ count: 3, properties: { prefix: atEnd((world) => !isOutOfOrder(world)) } }))).verdict,
    'holds',
  );

  // The first half of one broadcast and the second of another: symmetric to ask, but no real run has it.
  const properties = { apart: sometimes(), fine: assertion() };
  const [leader, follower] = [
    {
      state: 0,
      actions: Object.fromEntries(
        ['a', 'b'].map((name) => [
          name,
          { limit: 1, run: (node) => node.broadcast({ type: 'NEWS', name }, ['F1', 'F2']) },
        ]),
      ),
    },
    { state: new Set(), crashes: false, on: { NEWS: (node, { name }) => void node.state.add(name) } },
  ];
  const modelThat = (judge) =>
    defineProtocol({
      name: 'twice',
      faults: { crashes: 2 },
      build() {
        const look = (node) => {
          const [one, other] = ['F1', 'F2'].map((id) => [...node.peek(id).state].join());
          if ([one, other].sort().join(' ') === 'a b') judge(node);
        };
        const judging = { state: 0, crashes: false, actions: { look: { limit: 1, idle: true, run: look } } };
        return { nodes: { L: leader, F1: follower, F2: follower, J: judging }, symmetry: [['F1', 'F2']], properties };
      },
    });
  const reaching = await check(
    modelThat((node) => node.reach('apart')),
    { properties: ['apart'] },
  );
  t.like(reaching, { verdict: 'violated', unmet: ['apart'] });
  const asserting = await check(
    modelThat((node) => node.assert('fine', false, 'apart')),
    { properties: ['fine'] },
  );
  t.is(asserting.verdict, 'holds');
  t.regex(asserting.notes[0], /order in which a broadcast/);
});

test('a violation behind a cut broadcast has a real trace', async (t) => {
  const model = broadcast({ count: 4, properties: { all: atEnd((world) => knowing(world).length !== 2) } });
  const { counterexample } = await check(model);
  t.is((await replay(model, counterexample)).verdict, 'violated');
});

test('where symmetry is dropped, the note names the step and the cure', async (t) => {
  const notesOf = async (parts) => (await check(broadcast({ count: 3, ...parts }))).notes.join(' ');
  t.regex(
    await notesOf({ tell: (node) => node.send(node.others[0], { type: 'NEWS' }) }),
    /the step "L: tell".*node\.choose/,
  );
  const inPairs = (node) => node.others.forEach((id) => (node.send(id, { type: 'NEWS' }), node.store(id, true)));
  t.regex(await notesOf({ tell: inPairs }), /the step "L: tell, and crashes after \d of 6 effects".*node\.atomically/);
  t.regex(
    await notesOf({ follower: { disk: ({ index }) => ({ index }) } }),
    /F\d and F\d .* differ before the first step/,
  );
});

for (const count of [3, 5, 6]) {
  test(`a property about two of ${count} interchangeable nodes is judged for those two`, async (t) => {
    const [last, other] = [`F${count}`, `F${count - 2}`];
    for (const kind of [invariant, atEnd]) {
      const follower = { on: { NEWS: (node) => void (node.state = node.choose([true, 'no'])) } };
      const properties = { pair: kind((world) => knowing(world).join() !== [other, last].join()) };
      t.is((await check(broadcast({ count, crashes: 0, follower, properties }))).verdict, 'violated');
    }
  });
}

test('a handler that treats one pair of six nodes apart is found out', async (t) => {
  const follower = {
    on: {
      NEWS: (node) => node.send(node.choose(node.others.slice(1)), { type: 'PASS' }),
      PASS: (node, _, from) => node.assert('fine', !(node.id === 'F5' && from === 'F3'), 'the odd pair'),
    },
  };
  const tell = (node) => node.send(node.choose(node.others), { type: 'NEWS' });
  t.is(
    (await check(broadcast({ count: 6, crashes: 0, tell, follower, properties: { fine: assertion() } }))).verdict,
    'violated',
  );
});
