// The comparison with the reference is only worth something if it notices a wrong reduction.

import test from 'ava';
import { SleepSets } from '../../checker/search/reduction/sleep-sets.js';
import { KEY, LEAF_FLAGS } from '../../checker/search/cache/step-cache.js';
import { compareMany } from '../support/compare-with-reference.js';

const NOTICED = { message: /^Seed \d+: the (reduction keeps every final state|verdict, with reduction true)/ };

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

test.serial('steps that never wake are caught', async (t) => {
  const { levelAfter } = SleepSets.prototype;
  t.teardown(() => (SleepSets.prototype.levelAfter = levelAfter));
  SleepSets.prototype.levelAfter = (step, sleeper, level) => level;
  await t.throwsAsync(compareMany(0, 1, 1000), NOTICED);
});
