// The thread in which a worker searches the scenarios that it is sent, one at a time.

import { InputError } from '../../../support/input-error.js';
import { loadModel } from '../../model/load/load-model.js';
import { codeHash } from '../../model/load/origin.js';
import { Limits } from '../../search/limits.js';
import { Searcher } from '../../search/searcher.js';
import { tallyOf } from '../../search/tally.js';
import { searchHash } from '../progress/search-hash.js';
import { joinParent } from '../threads/inside-thread.js';
import { pathOfSource } from './job-source.js';
import type { Answer, Job } from './messages.js';

const { assignment: maxMemory, report, onOrder } = joinParent<number | undefined, Answer, Job>();
/** Kept from job to job, with its caches. */
let latest: { hash: string; searcher: Searcher } | undefined;

onOrder(async (job) => {
  try {
    report(await search(job));
  } catch (thrown) {
    if (!(thrown instanceof InputError)) throw thrown;
    report({ kind: 'refused', why: thrown.message });
  }
});

async function search(job: Job): Promise<Answer> {
  const { index, scenario, hash } = job;
  if (latest?.hash !== hash) latest = { hash, searcher: await searcherFor(job) };
  const { searcher } = latest;
  const { placement, program } = scenario;
  const result = await searcher.search({ placement, program }, new Limits({ maxMemory }));
  const { outcome } = result;
  if (outcome.status === 'holds')
    return { kind: 'held', held: { index, tally: tallyOf(result), coverage: searcher.coverage } };
  if (outcome.status !== 'incomplete') return { kind: 'violated', index };
  // Any other cause is the model's, and the coordinator will meet it too.
  return { kind: 'unfinished', index, why: outcome.isExhausted ? outcome.reason : undefined };
}

async function searcherFor({ source, setup, method, hash }: Job): Promise<Searcher> {
  const model = await loadModel(pathOfSource(source), { hashed: true });
  if (searchHash(codeHash(model), setup, method) !== hash)
    throw new InputError(`${source}, or crashpoint, differs from the coordinator's. Update this checkout.`);
  const { properties, program } = setup;
  return new Searcher({ ...setup, properties, program, model }, method);
}
