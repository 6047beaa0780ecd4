// What a step is, as told by its edits and events.

import { FILL, type Filling } from '../../model/protocol/workload.js';
import type { Edit, Step } from '../../model/system.js';

/** The slot of the fault budget that the step spends, if any. Only budgets count down. */
export function budgetOf({ edits }: Step): number | undefined {
  return edits.find(({ operation, value }) => operation?.access === 'count' && (value as number) < 0)?.slot;
}

export function isFault(step: Step): boolean {
  return step.optional && budgetOf(step) !== undefined;
}

/** The edits by which the step chooses operations of a program. */
export function fillingsOf({ edits }: Step): (Edit & { value: Filling })[] {
  return edits.filter((edit): edit is Edit & { value: Filling } => edit.operation === FILL);
}

export function choosesOperation({ edits }: Step): boolean {
  return edits.some(({ operation }) => operation === FILL);
}

export function writesStably({ events }: Step): boolean {
  return events.some(({ kind }) => kind === 'store' || kind === 'sync' || kind === 'cell');
}

export function isPartOfRecovery({ events }: Step): boolean {
  return events.some(({ kind }) => kind === 'crash' || kind === 'restart' || kind === 'notice');
}
