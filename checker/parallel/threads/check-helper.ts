// A helper thread of a check: loads the model for itself, searches scenarios until one does not hold, and then waits to
// be invited to the first thread's.

import { instancesOf, scenariosOf } from '../../model/scenarios.js';
import { Limits } from '../../search/limits.js';
import { Searcher } from '../../search/searcher.js';
import type { Invitation } from '../../search/sharing.js';
import { tallyOf } from '../../search/tally.js';
import { Claims } from './claims.js';
import type { Assignment, Report } from './helper-threads.js';
import { joinParent } from './inside-thread.js';
import { loadInThread } from './same-model.js';

const { assignment, report, onOrder } = joinParent<Assignment, Report, Invitation>();

async function help(): Promise<void> {
  const { maxMemory } = assignment;
  const setup = { ...assignment.setup, model: await loadInThread(assignment.origin) };
  const searcher = new Searcher(setup, assignment.method);
  const claims = new Claims(assignment.counters);

  let index = 0;
  const signal = {
    get aborted(): boolean {
      return !claims.isNeeded(index);
    },
  };
  const limits = new Limits({ maxMemory, signal });
  const instances = instancesOf({ ...setup, properties: undefined }, () => limits.enforce());

  for (const scenario of scenariosOf(setup, instances)) {
    const answer = claims.claimAs(assignment.helper, index);
    if (answer === 'stop') break;
    if (answer === 'yours' && !assignment.resumed.has(index)) {
      const result = await searcher.search(scenario, limits);
      if (result.outcome.status !== 'holds') {
        claims.stopAfter(index);
        break;
      }
      report({ kind: 'held', held: { index, tally: tallyOf(result), coverage: searcher.coverage } });
    }
    index++;
  }

  onOrder(async (invitation) => {
    report({ kind: 'helped', help: await searcher.help(invitation, new Limits({ maxMemory })) });
  });
  report({ kind: 'idle' });
}

void help();
