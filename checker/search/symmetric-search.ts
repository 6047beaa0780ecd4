// Settles a scenario by its symmetry, if that can be done. The search that does so may imagine crashes, so it covers more
// runs than there are. That is good enough for "holds", but whatever it finds must be found again in a real run.

import { mergeCoverage, type Coverage } from './coverage.js';
import { initialStates, type Engines } from './engines.js';
import { asymmetryNote, ORDER_MATTERS_NOTE, unlikeNote } from './notes.js';
import type { Job, Pass, Passes } from './passes.js';

export class SymmetricSearch {
  /** By placement: why its symmetry cannot be used. */
  private readonly asymmetries = new Map<string, string>();

  constructor(
    private readonly engines: Engines,
    private readonly passes: Passes,
    private readonly coverage: Coverage,
  ) {}

  /** Undefined if only a search without symmetry can settle the scenario. */
  async run(job: Job, notes: string[]): Promise<Pass | undefined> {
    const { scenario } = job;
    const placement = JSON.stringify(scenario.placement);
    const known = this.asymmetries.get(placement);
    if (known !== undefined) return void notes.push(known);
    const reduced = this.engines.for(scenario, 'reduced');
    const { symmetries } = reduced;
    if (symmetries?.unlike) notes.push(unlikeNote(symmetries.unlike));
    if (!symmetries?.from(initialStates(reduced, scenario)[0])) return undefined;

    const proof = await this.passes.run(job, 'audited');
    const { outcome } = proof;
    const { coverage, system } = proof.engine.cache;
    if (outcome.status === 'asymmetric') {
      this.engines.discard(scenario, 'symmetric');
      this.asymmetries.set(placement, asymmetryNote(outcome.culprit));
      return void notes.push(asymmetryNote(outcome.culprit));
    }
    const isAllReal = outcome.status === 'holds' && !system.imagines;
    mergeCoverage(this.coverage, isAllReal ? coverage : { ...coverage, reached: new Set() });
    const isExhausted = outcome.status === 'incomplete' && outcome.isExhausted;
    if (!system.imagines || outcome.status === 'needs-full-graph' || isExhausted) return proof;
    if (outcome.status === 'holds') return this.withRealExamples(job, proof);
    if (outcome.status === 'violated' && !proof.isImagined) return proof;
    const hunt = await this.passes.run(job, 'hunting');
    return hunt.outcome.status === 'holds' ? void notes.push(ORDER_MATTERS_NOTE) : hunt;
  }

  /** What happened only where crashes were imagined does not count as having happened. */
  private async withRealExamples(job: Job, proof: Pass): Promise<Pass> {
    const { coverage, system } = proof.engine.cache;
    const wanted = system.checks.map(({ property }) => property).filter((name) => coverage.reached.has(name));
    const until = (): boolean => wanted.every((name) => this.coverage.reached.has(name));
    for (const approach of ['hunting', 'exact'] as const) {
      const pass = until() ? proof : await this.passes.run(job, approach, until);
      if (pass.outcome.status !== 'holds') return pass;
    }
    return proof;
  }
}
