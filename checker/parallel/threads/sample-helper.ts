// A helper thread of a sampling: loads the model for itself, and draws batches until something goes wrong in one.

import { Limits } from '../../search/limits.js';
import { Batches } from '../../testing/sampling/batches.js';
import { Randoms } from '../../testing/sampling/randoms.js';
import { RunArbitrary } from '../../testing/sampling/run-arbitrary.js';
import { Claims } from './claims.js';
import { joinParent } from './inside-thread.js';
import { loadInThread } from './same-model.js';
import type { Assignment, Report } from './sample-threads.js';

const { assignment, report } = joinParent<Assignment, Report>();

async function help({ origin, options, seed, runs, maxMemory, counters }: Assignment): Promise<void> {
  const limits = new Limits({ maxMemory });
  const batches = new Batches(
    new RunArbitrary(await loadInThread(origin), options, limits),
    new Randoms(seed),
    runs,
    limits,
  );
  const claims = new Claims(counters);

  for (let index = claims.claimNext(); index !== undefined && batches.has(index); index = claims.claimNext()) {
    const { tally, wrong, stopped } = await batches.draw(index);
    if (wrong || stopped !== undefined) claims.stopAfter(index);
    else report({ index, tally });
  }
}

void help(assignment);
