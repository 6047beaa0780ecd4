import test from 'ava';
import { check, defineRole } from '../../checker/index.js';
import { accessBlocks, defineModel, overriding, param, programParam, replicas } from '../../checker/kit/index.js';
import { sandbox } from '../cli/sandbox.js';

const reader = defineRole({
  state: { next: 0 },
  actions: {
    run: { when: (node) => node.hasOperation(node.state.next), run: (node) => node.operation(node.state.next++) },
  },
});

/** A model that notes what its `build` was given. */
function spy(more) {
  const seen = {};
  const model = defineModel({
    name: 'spy',
    params: {},
    build(params, { rules, programs }) {
      Object.assign(seen, { params, rules, programs });
      return { nodes: replicas(2, reader), workload: { operations: accessBlocks(['x']), size: 1, programs } };
    },
    ...more,
  });
  return async (options) => ({ ...(await check(model, options)), ...seen, model });
}

test('a table of parameters gives defaults, ranges and descriptions', async (t) => {
  const run = spy({
    params: {
      nodes: param(3, 'Processes', { min: 2, shrinks: true }),
      links: param('fifo', 'Order', ['fifo', 'any']),
      fix: param(false, 'Repair'),
    },
    defaults: { links: 'any' },
  });
  const { params, model } = await run({ params: { fix: 'true' } });
  t.deepEqual(params, { nodes: 3, links: 'any', fix: true });
  t.like(model, { descriptions: { nodes: 'Processes', links: 'Order', fix: 'Repair' }, shrinks: ['nodes'] });
  await t.throwsAsync(run({ params: { nodes: 1 } }), { message: /from 2/ });
  await t.throwsAsync(run({ params: { links: 'lossy' } }), { message: /fifo, any/ });
});

test('each maker sets the kind, the repairs and the property, and settings override them', async (t) => {
  const { model } = await spy({
    params: { a: param(false, 'A'), b: param(false, 'B') },
    repairs: { a: true, b: true },
    variants: ({ published, repaired, finding, mutant, beyond }) => ({
      published: published('P'),
      broken: published('P', { breaks: 'safe' }),
      repaired: repaired('R'),
      finding: finding('safe', 'F', { params: { b: false } }),
      mutant: mutant('other', 'safe', 'M', { properties: undefined }),
      beyond: beyond('safe', 'B', { faults: { crashes: 2 } }),
    }),
  })();
  const rows = Object.values(model.variants).map((it) => [it.kind, it.params, it.violates, it.properties]);
  t.deepEqual(rows, [
    ['published', undefined, undefined, undefined],
    ['published', undefined, 'safe', ['safe']],
    ['repaired', { a: true, b: true }, undefined, undefined],
    ['published', { a: true, b: false }, 'safe', ['safe']],
    ['mutant', { a: true, b: true }, 'safe', undefined],
    ['beyond-assumptions', { a: true, b: true }, 'safe', ['safe']],
  ]);
  t.deepEqual(model.variants.beyond.faults, { crashes: 2 });
});

test("a variant's rules replace a class whole, and a record part by part", async (t) => {
  class Base {}
  class Other extends Base {}
  const given = async (rules, own, variant) => {
    const variants = ({ published }) => ({ plain: published('P'), own: published('O', { rules: own }) });
    return (await spy({ rules, variants })({ variant })).rules;
  };
  t.is(await given(Base, Other, 'plain'), Base);
  t.is(await given(Base, Other, 'own'), Other);
  t.deepEqual(await given({ Client: Base, Server: Base }, { Server: Other }, 'own'), { Client: Base, Server: Other });
  class Further extends Other {}
  t.deepEqual(await given({ Client: Base, Server: Other }, Further, 'own'), { Client: Base, Server: Further });
  for (const rules of [{ Client: Base, Server: Base }, { Client: class {} }])
    await t.throwsAsync(given(rules, Other, 'own'), { message: /Name the part, as in \{ Client/ });
});

test('overriding replaces methods and fields, leaves the class alone, and refuses a misspelt name', (t) => {
  class Base {
    step = 1;
    constructor(start) {
      this.start = start;
    }
    sign() {
      return 1;
    }
    next() {
      return this.start + this.sign() * this.step;
    }
  }
  const Changed = overriding(Base, { step: 3, sign: () => -1 });
  t.deepEqual([new Changed(10).next(), new Base(10).next()], [7, 11]);
  const Doubled = overriding(Changed, (base) => ({ sign: () => 2 * base.sign(), next: () => base.next() + base.step }));
  t.is(new Doubled(10).next(), 10 - 2 * 3 + 3);
  t.throws(() => new (overriding(Base, { sing: () => 0 }))(), { message: /Base has no member "sing"/ });
  t.throws(() => overriding(undefined, {}), { message: /takes a class/ });
});

const CHOSEN = ({ published }) => ({ all: published('All'), chosen: published('One', { program: 'w x | r x' }) });

test("a variant's program runs in place of the workload's, and the user's in place of that", async (t) => {
  const run = spy({ variants: CHOSEN });
  t.like(await run(), { programs: undefined, scenarios: 3 });
  t.like(await run({ variant: 'chosen' }), { programs: ['w x | r x'], scenarios: 1, bounds: { program: 'w x | r x' } });
  t.like(await run({ variant: 'chosen', program: '* |' }), { scenarios: 2, bounds: { program: '* |' } });
});

test("a program parameter takes the variant's program, and can still be set", async (t) => {
  const run = spy({ params: { programs: programParam('all') }, variants: CHOSEN });
  t.like(await run(), { programs: undefined, scenarios: 3 });
  t.like(await run({ variant: 'chosen' }), { params: { programs: 'w x | r x' }, scenarios: 1 });
  t.like(await run({ variant: 'chosen', params: { programs: 'all' } }), { programs: undefined, scenarios: 3 });
  t.like(await run({ variant: 'chosen', params: { programs: 'r x;w x' } }), { programs: ['r x', 'w x'], scenarios: 2 });
});

test('a slip in a definition is refused, with its fix', async (t) => {
  const one = (settings) => ({ variants: ({ published }) => ({ one: published('P', settings) }) });
  for (const [more, message] of [
    [{ params: { nodes: 3 } }, /declare the parameter "nodes" with param\(/],
    [{ params: undefined }, /Add "params"/],
    [{ build: undefined }, /Add a function "build"/],
    [{ params: { fix: param(false, 'F') }, repairs: { fixed: true } }, /"fixed" in "repairs"\. Use one of: fix/],
    [{ params: { fix: param(false, 'F') }, defaults: { fixed: true } }, /"fixed" in "defaults"/],
    [{ params: { n: param(1, 'N', { minimum: 1 }) } }, /"minimum" in the parameter "n"/],
    [{ params: { n: param(1) } }, /declare the parameter "n"/],
    [{ params: { a: programParam(), b: programParam() } }, /only one programParam/],
    [{ variants: {} }, /"variants" is a function/],
    [{ rules: { Server: 1 }, ...one({ rules: { Sever: 2 } }) }, /"Sever" in the "rules" of a variant/],
    [{ variants: ({ mutant }) => ({ one: mutant(undefined, 'safe', 'M') }) }, /The mutant "M" has no rules/],
    [{ variants: ({ finding }) => ({ one: finding('safe', { params: {} }) }) }, /"description" in the variant "one"/],
    [one({ break: 'safe' }), /"break"/],
    [{ fault: {} }, /"fault"/],
    [{ choices: { n: [1] } }, /"choices" says belongs in param\(/],
  ])
    await t.throwsAsync(async () => spy(more)(), { message });
});

test('a description of a parameter that the model lacks is refused', async (t) => {
  const model = { name: 'm', params: { nodes: 2 }, descriptions: { node: 'N' }, build: () => ({ nodes: { reader } }) };
  await t.throwsAsync(check(model), { message: /"descriptions".*"node".*nodes/ });
});

test("an error in a kit model is placed in the author's file, also where the package is not installed", async (t) => {
  const model = (guard, links) => `import { defineModel, roleOf } from 'crashpoint/kit';
class Rules {
  initialState() { return null; }
  actions() { return { go: { limit: 1, when: this.may, run() {} } }; }
  may() { return ${guard}; }
}
export default defineModel({ name: 'm', params: {},
  build: () => ({ nodes: { a: roleOf(new Rules()) }, ${links}: {} }) });`;
  const box = sandbox(t, { 'guard.mjs': model('1', 'links'), 'build.mjs': model('true', 'link') });
  t.regex((await box.run('check guard.mjs')).errors, /true or false[^]*guard\.mjs:5/);
  t.regex((await box.run('check build.mjs')).errors, /"link"[^]*build\.mjs:8/);
});
