// A helper thread: loads the model for itself, searches scenarios until one does not hold, and then waits to be
// invited to the first thread's.

import { parentPort, workerData } from 'node:worker_threads';
import { instancesOf, scenariosOf } from '../../model/scenarios.js';
import { Limits } from '../../search/limits.js';
import { Searcher } from '../../search/searcher.js';
import { tallyOf } from '../../search/tally.js';
import { loadSameModel } from '../../model/load/load-model.js';
import { claim, isNeeded, stopAfter, type Assignment, type Order, type Report } from './helper-threads.js';

const { origin, method, counters, ...assignment } = workerData as Assignment;
const setup = { ...assignment.setup, model: await loadSameModel(origin) };
const searcher = new Searcher(setup, method);

function report(news: Report): void {
  parentPort?.postMessage(news);
}

let index = 0;
const signal = {
  get aborted(): boolean {
    return !isNeeded(counters, index);
  },
};
const limits = new Limits({ ...assignment.limits, signal }, assignment.started);

for (const scenario of scenariosOf(setup, instancesOf({ ...setup, properties: undefined }))) {
  const answer = claim(counters, index);
  if (answer === 'stop') break;
  if (answer === 'yours' && !assignment.resumed.has(index)) {
    const result = await searcher.search(scenario, limits);
    if (result.outcome.status !== 'holds') {
      stopAfter(counters, index);
      break;
    }
    report({ kind: 'held', held: { index, tally: tallyOf(result), coverage: searcher.coverage } });
  }
  index++;
}

parentPort?.on('message', async (order: Order) => {
  if (order === null) return parentPort?.close();
  report({ kind: 'helped', help: await searcher.help(order, new Limits(assignment.limits, assignment.started)) });
});
report({ kind: 'idle' });
