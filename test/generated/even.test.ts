// Half of the thousand generated protocols. The halves are two files so that they run side by side.

import test from 'ava';
import { compareMany } from '../support/compare-with-reference.js';
import { randomQuorum } from '../support/random-quorum.js';

test.serial('350 generated protocols agree with the reference, however they are searched', async (t) => {
  t.timeout(240_000);
  const seen = await compareMany(0, 2, 350);
  t.log(seen);
  t.true(seen.violated > 70 && seen.violated < 280, 'some are violated and some hold');
  t.true(seen.crashes > 175 && seen.cyclic > 17 && seen.pruned > 175 && seen.symmetric > 28 && seen.shared > 175);
});

test.serial('so do 150 quorum protocols', async (t) => {
  t.timeout(240_000);
  const seen = await compareMany(0, 2, 150, { generate: randomQuorum });
  t.log(seen);
  t.true(seen.violated > 30 && seen.violated < 120, 'some are violated and some hold');
  t.true(seen.crashes > 40 && seen.dropped > 50 && seen.symmetric > 40 && seen.shared > 75);
});
