/** What the search has seen happen, over all scenarios. It can be sent between threads. */
export interface Coverage {
  /** The rules and crash points that fired. */
  covered: Set<string>;
  /** The crash points that exist. */
  offered: Set<string>;
  /** The `sometimes` properties that came true. */
  reached: Set<string>;
  /** The properties that something put to the test. */
  asked: Set<string>;
  /** What steps have used beyond their own nodes and messages. */
  oracles: Set<string>;
  /** The largest amount of each cost. */
  costs: Map<string, number>;
}

export const COVERED_NAMES = ['covered', 'offered', 'reached', 'asked', 'oracles'] as const;

export function emptyCoverage(): Coverage {
  return {
    covered: new Set(),
    offered: new Set(),
    reached: new Set(),
    asked: new Set(),
    oracles: new Set(),
    costs: new Map(),
  };
}

export function mergeCoverage(target: Coverage, other: Coverage): void {
  for (const part of COVERED_NAMES) for (const name of other[part]) target[part].add(name);
  for (const [name, amount] of other.costs) target.costs.set(name, Math.max(amount, target.costs.get(name) ?? 0));
}
