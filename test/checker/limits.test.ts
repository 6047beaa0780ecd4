// Limits, in a program that has no watchdog. The models sleep where they are slow, which costs no processor time.

import test from 'ava';
import { atEnd, check, invariant, sample } from '../../checker/index.js';
import { resolveSetup } from '../../checker/model/setup.js';
import { MEGABYTE, oldGenerationBytes } from '../../checker/search/heap.js';
import { Limits } from '../../checker/search/limits.js';
import { Searcher } from '../../checker/search/searcher.js';
import { sweep } from '../../checker/search/sweep.js';
import { parseTrace, renderTrace } from '../../counterexamples/index.js';

const hang = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);

/** Two nodes count to 3. `visit` is told of each call into the model. */
const counters = (visit, limit = 9) => ({
  name: 'counters',
  build(_, { place }) {
    visit('build');
    const k = place.pick('k', [0, 1]);
    const count = { when: ({ state }) => state < 3, run: (node) => void (visit('handler'), node.state++) };
    const role = { state: 0, actions: { count } };
    const small = invariant(({ nodes }) => (visit('invariant'), k === 0 || nodes[0].state <= limit));
    return { nodes: { A: role, B: role }, properties: { small, end: atEnd(() => (visit('end'), true)) } };
  },
});

for (const place of ['build', 'handler', 'invariant']) {
  test.serial(`an endless ${place} is cut off, and the next check is not the worse for it`, async (t) => {
    const stuck = counters((at) => at === place && hang());
    const { verdict, reason } = await check(stuck, { maxSeconds: 0.2 });
    t.is(verdict, 'incomplete');
    t.regex(reason, /limit of 0\.2 seconds/);

    // If the engine still took itself to be inside the model, it would blame the model for this clock.
    const next = check(counters(() => {}));
    for (let turn = 0; turn < 20; turn++) await Promise.resolve(Date.now());
    t.is((await next).verdict, 'holds');
  });
}

test.serial('a sampling that is cut off does not pass', async (t) => {
  const stuck = counters((at) => at === 'end' && hang());
  await t.throwsAsync(sample(stuck, { maxSeconds: 0.2 }), {
    name: 'LimitReached',
    message: /^The search stopped: .*cut off/,
  });
});

test.serial('with a time limit, no handler or property runs where it could not be cut off', async (t) => {
  const { stackTraceLimit } = Error;
  t.teardown(() => void (Error.stackTraceLimit = stackTraceLimit));
  Error.stackTraceLimit = 100;
  const [inside, outside] = [new Set(), new Set()];
  const visit = (at) => (new Error().stack.includes('node:crashpoint') ? inside : outside).add(at);
  for (const limit of [9, 1]) {
    await check(counters(visit, limit), { maxSeconds: 600 });
    await sample(counters(visit, limit), { maxSeconds: 600, runs: 10, seed: 1 });
  }
  t.is(inside.size, 4);
  // A placement is built again for its search, once it has been built within the limit.
  t.deepEqual([...outside], ['build']);
});

test.serial('a limit that comes while a run is shrunk gives the run so far, which opens and says so', async (t) => {
  for (const search of [check, (model, options) => sample(model, { ...options, seed: 1 })]) {
    const signal = { aborted: false };
    const role = { state: 0, actions: { count: { when: ({ state }) => state < 3, run: (node) => void node.state++ } } };
    const never = atEnd(() => !(signal.aborted = true));
    const model = { name: 'late', build: () => ({ nodes: { A: role, B: role }, properties: { never } }) };
    const { verdict, counterexample } = await search(model, { signal });
    t.deepEqual([verdict, counterexample.minimality, counterexample.steps.length], ['violated', 'unfinished', 6]);
    t.regex(renderTrace(parseTrace(JSON.stringify(counterexample))), /a limit stopped the\s+shrinking/);
  }
});

test.serial("a violation is not lost when a limit stops a helper's earlier scenario", async (t) => {
  const signal = { aborted: false };
  const helpers = {
    begin() {},
    claim: (index) => (index === 0 ? 'taken' : 'yours'),
    stopAfter() {},
    tick() {},
    finish: async () => void (signal.aborted = true),
  };
  const broken = counters(() => {}, 1);
  const searcher = new Searcher(resolveSetup(broken, {}), { reduction: true });
  const scenarios = () => [0, 1].map((k) => ({ placement: { k }, program: undefined }));
  const { stop } = await sweep(searcher, scenarios, new Limits({ signal }), { helpers });
  t.like(stop, { scenario: { placement: { k: 1 } }, result: { outcome: { status: 'violated' } } });
});

test('the size of the old generation does not depend on that of the young one', (t) => {
  for (const [heap, flags, thread, old] of [
    [128 + 48, '--max-old-space-size=128', undefined, 128],
    [128 + 192, '--max-old-space-size=128', undefined, 128],
    [128 + 384, '--max_old_space_size=64 --max-old-space-size=128 --max-semi-space-size=100', undefined, 128],
    [256 + 192, '', 256, 256],
    [4096 + 192, '', undefined, 4096],
    // The program has changed NODE_OPTIONS since it started.
    [4096 + 192, '--max-old-space-size=64', undefined, 4096],
  ])
    t.is(oldGenerationBytes(heap * MEGABYTE, flags, thread) / MEGABYTE, old, flags);
});
