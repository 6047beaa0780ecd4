import assert from 'node:assert/strict';
import { checkWith } from '../../checker/check.js';
import { replay } from '../../checker/replay/replay.js';
import { instantiateAt } from '../../checker/model/instance.js';
import { Limits } from '../../checker/search/limits.js';
import { Searcher } from '../../checker/search/searcher.js';
import { resolveSetup } from '../../checker/model/setup.js';
import { serialiseTrace } from '../../counterexamples/trace/serialise-trace.js';
import { parseTrace } from '../../counterexamples/trace/parse-trace.js';
import { interleavedHelpers } from './interleaved-helpers.js';
import { randomProtocol } from './random-protocol.js';
import { breaksLiveness, explore, keyOf, missesSometimes, namesViolate, shortestViolation } from './reference.js';

const MOST_STATES = Number(process.env.CRASHPOINT_REFERENCE_STATES ?? 500);

/** These searches are far too small for a reduction that waits to see what it earns. */
const EAGER = { isEager: true };

async function storedStates(setup, program, method, order = 'search') {
  const searcher = new Searcher(setup, method);
  const { outcome, states, transitions } = await searcher[order]({ placement: {}, program }, new Limits({}));
  assert.equal(outcome.status, 'holds');
  const { store, cache, symmetry, dropping } = searcher.current;
  const hasDropped = dropping?.dead.drops > 0;
  const stored = Array.from({ length: states }, (_, index) => {
    const state = new Int32Array(cache.system.slots.length);
    cache.slots.packing.unpack(store.keys, index * store.words, store.words, state);
    return state;
  });
  const decoded = stored.map((state) => cache.slots.decode(state));
  const images = (symmetry?.renamings.all ?? []).flatMap((places) =>
    stored.map((state) => cache.slots.decode(symmetry.images.rename(state, places))),
  );
  // Where a run ends, dead messages may be left on links that deliver nothing, and faults may have been spent on them.
  const { mail, slots } = cache.system;
  const isBlurred = (slot) => hasDropped && (slots[slot].isCounter || mail.links.some((link) => link.slot === slot));
  const blurredKeyOf = (state) => keyOf(state.filter((_, slot) => !isBlurred(slot)));
  const kept = new Set([...decoded, ...images].map(blurredKeyOf));
  return { keys: decoded.map(keyOf), keeps: (state) => kept.has(blurredKeyOf(state)), images, hasDropped, transitions };
}

async function checkCounterexample(model, trace, program, graphFor) {
  const saved = parseTrace(serialiseTrace(trace), 'trace');
  assert.equal((await replay(model, saved)).verdict, 'violated', 'the counterexample replays');
  const graph = graphFor({
    crashes: 0,
    losses: 0,
    duplicates: 0,
    corruptions: 0,
    partitions: 0,
    suspicions: 0,
    ...trace.setup.faults,
  });
  assert.equal(trace.setup.program.replace(/ /g, ''), program.replace(/ /g, ''));
  const names = trace.steps.map(({ action }) => action);
  if (trace.loop === undefined) assert.ok(namesViolate(graph, names), 'the reference agrees with the counterexample');
  if (trace.minimality === 'shortest') assert.equal(names.length, shortestViolation(graph), 'it is a shortest one');
  for (const index of names.keys()) {
    const loop = trace.loop > index ? trace.loop - 1 : trace.loop;
    const violates =
      loop === undefined
        ? namesViolate(graph, names.toSpliced(index, 1))
        : (await replay(model, { ...trace, loop, steps: trace.steps.toSpliced(index, 1) })).verdict === 'violated';
    assert.ok(!violates, `step ${index + 1} is needed`);
  }
}

/** Throws where the fast search differs from the reference. Undefined if the protocol is too large to compare. */
export async function compareWithReference(seed, { reducer, generate = randomProtocol, suits = () => true } = {}) {
  const { model, property, program, kind } = generate(seed);
  if (!suits({ model, kind })) return undefined;
  const setupWith = (name, faults) => resolveSetup(model, { properties: [name], faults });
  const graphOf = (name, faults) => explore(instantiateAt(setupWith(name, faults), {}).system, program, MOST_STATES);
  const graph = graphOf(property);
  if (!graph) return undefined;

  // A history or a meter adds to the state, and a broken assertion cuts a step short, so those change the graph.
  const bare = ['history', 'cost', 'assertion'].includes(kind) ? graphOf('harmless') : graph;
  if (!bare) return undefined;
  const harmless = setupWith('harmless');
  const keys = bare.nodes.map(({ key }) => key);
  const transitions = bare.nodes.flatMap(({ edges }) => edges).length;
  const wide = await storedStates(harmless, program, { reduction: false }, 'shortest');
  assert.deepEqual([wide.keys, wide.transitions], [keys, transitions], 'the same graph, breadth first and in order');
  const deep = await storedStates(harmless, program, { reduction: false });
  assert.deepEqual([deep.keys.sort(), deep.transitions], [keys.sort(), transitions], 'the same graph, depth first');
  const reduced = await storedStates(harmless, program, { reduction: true, reducer, ...EAGER });
  const isLost = ({ state, isFinal }) => isFinal && !reduced.keeps(state);
  assert.ok(!bare.nodes.some(isLost), 'the reduction keeps every final state');

  const violated = shortestViolation(graph) < Infinity || breaksLiveness(graph) || missesSometimes(graph);
  const expected = violated ? 'violated' : 'holds';
  let helpedStates = 0;
  for (const reduction of [true, false]) {
    const options = { properties: [property], reduction, fingerprints: seed % 5 === 0 };
    // Half of the time the counterexample comes from the depth-first search alone.
    const method = { reducer, ...EAGER, ...(seed % 4 < 2 ? { nearestWithin: 0 } : {}) };
    const alone = await checkWith(model, options, { method });
    assert.equal(alone.verdict, expected, `the verdict, with reduction ${reduction}`);
    if (alone.counterexample)
      await checkCounterexample(model, alone.counterexample, program, (faults) => graphOf(property, faults));

    const helpers = interleavedHelpers(
      setupWith(property),
      { reduction, fingerprints: options.fingerprints, isEager: true },
      seed,
    );
    const { totals, stop } = await helpers.sweep(program);
    helpedStates += helpers.helpedStates;
    assert.equal(
      stop !== undefined,
      alone.counterexample !== undefined,
      `the verdict with helpers, reduction ${reduction}`,
    );
    if (!stop && !reduction)
      assert.deepEqual(
        [totals.states, totals.transitions],
        [alone.states, alone.transitions],
        'the counts with helpers',
      );
    if (stop) continue;
    const resumed = await checkWith(model, options, { ledger: () => helpers.ledger });
    assert.deepEqual([resumed.resumed, resumed.verdict], [1, expected], `the resumed verdict, reduction ${reduction}`);
  }
  const cyclic = graph.nodes.some(({ edges, depth }) =>
    edges.some(({ step, to }) => step.name.endsWith('spin') && to.depth <= depth),
  );
  return {
    violated,
    cyclic,
    crashes: model.faults.crashes > 0,
    pruned: reduced.transitions < transitions,
    symmetric: reduced.images.length > 0,
    dropped: reduced.hasDropped,
    shared: helpedStates > 0,
    states: keys.length,
  };
}

/** Compares `count` protocols, taking every `stride`-th seed from `seed`, and counts what they were like. */
export async function compareMany(seed, stride, count, options) {
  const seen = { violated: 0, cyclic: 0, crashes: 0, pruned: 0, symmetric: 0, dropped: 0, shared: 0, states: 0 };
  for (let done = 0; done < count; seed += stride) {
    const facts = await compareWithReference(seed, options).catch((error) => {
      error.message = `Seed ${seed}: ${error.message}`;
      throw error;
    });
    if (!facts) continue;
    done++;
    for (const name of Object.keys(seen)) seen[name] += Number(facts[name]);
  }
  return seen;
}
