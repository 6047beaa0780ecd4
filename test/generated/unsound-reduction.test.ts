// The comparison with the reference is only worth something if it notices a wrong reduction.

import test from 'ava';
import { KEY, LEAF_FLAGS } from '../../checker/search/cache/step-cache.js';
import { compareMany } from '../support/compare-with-reference.js';
import { plant, PLANTED } from '../support/planted-faults.js';
import { randomQuorum } from '../support/random-quorum.js';

const NOTICED = {
  message: /^Seed \d+: the (reduction keeps every final state|verdict, with reduction true)|gives different results/,
};

test.serial('a reduction that never looks ahead is caught', async (t) => {
  const firstNodeWithAStep = (cache) => ({
    choose({ groups, leaves, count }) {
      const at = leaves.subarray(0, count).findIndex((leaf) => cache.code.items[leaf + LEAF_FLAGS] & KEY);
      const owner = at < 0 ? -1 : cache.system.groups[groups[at]].owner;
      return owner < 0 ? 0 : 1 << owner;
    },
  });
  await t.throwsAsync(compareMany(0, 1, 1000, { reducer: firstNodeWithAStep }), NOTICED);
});

for (const [name, { suits, ...fault }] of Object.entries(PLANTED)) {
  test.serial(`it is caught if ${name}`, async (t) => {
    t.teardown(plant(fault));
    const { message } = await t.throwsAsync(compareMany(0, 1, 60, { generate: randomQuorum, suits }), NOTICED);
    t.log(message.split('\n')[0]);
  });
}
