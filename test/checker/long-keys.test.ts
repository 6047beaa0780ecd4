// The generated protocols are too small to outgrow a key's first two words, or a slot's first 64 values. This one does
// both in mid-search, and its graph is a grid whose size is known.

import test from 'ava';
import { check } from '../../checker/index.js';
import { Limits } from '../../checker/search/limits.js';
import { Searcher } from '../../checker/search/searcher.js';
import { resolveSetup } from '../../checker/model/setup.js';
import { interleavedHelpers } from '../support/interleaved-helpers.js';

const STEPS = 70;
const GRID = { states: (STEPS + 1) ** 2, transitions: 2 * STEPS * (STEPS + 1) };
const names = (id) => Array.from({ length: STEPS }, (_, step) => `${id}${step}`);

/** A counts in its state. B's progress shows only in its cells, so a key that lost one would merge two states. */
const model = {
  name: 'grid',
  build: () => ({
    nodes: {
      A: { state: 0, actions: { count: { when: ({ state }) => state < STEPS, run: (node) => void node.state++ } } },
      B: {
        state: null,
        actions: {
          mark: {
            when: (node) => !node.cell(`B${STEPS - 1}`),
            run: (node) =>
              node.setCell(
                names('B').find((name) => !node.cell(name)),
                true,
              ),
          },
        },
      },
    },
    cells: Object.fromEntries(names('B').map((name) => [name, false])),
  }),
};
const setup = resolveSetup(model, {});

test('every search counts a grid exactly while its keys grow', async (t) => {
  const searcher = new Searcher(setup, { reduction: false });
  t.like(await searcher.shortest({ placement: {}, program: undefined }, new Limits({})), GRID);
  t.true(searcher.current.store.words > 2);
  for (const fingerprints of [false, true]) {
    t.like(await check(model, { reduction: false, fingerprints }), { verdict: 'holds', ...GRID });
    const helpers = interleavedHelpers(setup, { reduction: false, fingerprints }, 3);
    t.like((await helpers.sweep(undefined)).totals, GRID);
    t.true(helpers.helpedStates > 0);
  }
});
