// Counts what the runs covered, so that a search that found nothing can say how much that means.

import { emptyCoverage, mergeCoverage } from '../../search/coverage.js';
import type { Check } from '../../model/system.js';
import type { Drawn } from './draw.js';
import type { Stage } from './stages.js';

export interface Summary {
  steps: number;
  /** The properties that were checked, and those of the model's that were not. */
  properties: string[];
  unchecked: string[];
  /** Those that are judged only where a run ends or circles, if none did. */
  unjudged: string[];
  /** The `sometimes` properties that no run fulfilled. Unlike in `check`, that is no violation. */
  unmet: string[];
  /** The runs that hit the step limit. */
  cutOff: number;
  /** The runs that could not go on, by cause: a full link, or a property that gave up. */
  abandoned: Record<string, number>;
  neverFired: { rules: string[] };
}

export class Tally {
  readonly coverage = emptyCoverage();
  runs = 0;
  steps = 0;

  private readonly endings = new Map<Drawn['ending']['kind'], number>();
  private readonly abandoned = new Map<string, number>();
  /** Hidden, so that a tally can be sent to another thread. */
  readonly #met = new WeakSet<Stage>();
  private readonly kinds = new Map<string, Set<Check['kind']>>();
  private readonly properties = new Set<string>();
  private readonly rules = new Set<string>();

  add({ stage, ending, work }: Drawn): void {
    this.runs++;
    this.steps += work;
    increment(this.endings, ending.kind);
    if (ending.kind === 'gave-up') increment(this.abandoned, ending.reason);
    if (this.#met.has(stage)) return;
    this.#met.add(stage);
    const { checks, properties, rules } = stage.system;
    for (const { property, kind } of checks)
      this.kinds.set(property, (this.kinds.get(property) ?? new Set()).add(kind));
    for (const property of properties) this.properties.add(property);
    for (const rule of rules) this.rules.add(rule);
  }

  /** Adds the runs that came after these. `later` may be a copy from another thread, which has no methods. */
  merge(later: Tally): void {
    this.runs += later.runs;
    this.steps += later.steps;
    mergeCoverage(this.coverage, later.coverage);
    for (const [ending, count] of later.endings) increment(this.endings, ending, count);
    for (const [reason, count] of later.abandoned) increment(this.abandoned, reason, count);
    for (const [property, kinds] of later.kinds)
      this.kinds.set(property, new Set([...(this.kinds.get(property) ?? []), ...kinds]));
    for (const property of later.properties) this.properties.add(property);
    for (const rule of later.rules) this.rules.add(rule);
  }

  summary(): Summary {
    const { endings, coverage } = this;
    const having = (test: (kinds: Set<Check['kind']>) => boolean): string[] =>
      [...this.kinds].filter(([, kinds]) => test(kinds)).map(([property]) => property);
    const isUnjudged = (kinds: Set<Check['kind']>): boolean => {
      if (endings.has('ended') || endings.has('violated')) return false;
      return kinds.has('leads-to') ? !endings.has('circled') : kinds.has('at-end');
    };
    return {
      steps: this.steps,
      properties: [...this.kinds.keys()],
      unchecked: [...this.properties].filter((property) => !this.kinds.has(property)),
      unjudged: having(isUnjudged),
      unmet: having((kinds) => kinds.has('sometimes') || kinds.has('sometimes-at-end') || kinds.has('mark')).filter(
        (property) => !coverage.reached.has(property),
      ),
      cutOff: endings.get('step-limit') ?? 0,
      abandoned: Object.fromEntries(this.abandoned),
      neverFired: { rules: [...this.rules].filter((rule) => !coverage.covered.has(rule)).sort() },
    };
  }
}

function increment<Key>(counts: Map<Key, number>, key: Key, by = 1): void {
  counts.set(key, (counts.get(key) ?? 0) + by);
}
