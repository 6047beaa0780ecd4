// Runs checks side by side, and hands their outcomes over in the order of the list.

import { setMaxListeners } from 'node:events';
import { availableParallelism } from 'node:os';
import { defaultMaxMemory } from '../../checker/search/limits.js';
import type { Watch } from '../progress.js';
import { unanswered, type GateCheck, type Outcome } from '../../gate/types.js';
import { WorkerProcess } from './worker-process.js';

const PROGRESS_MILLISECONDS = 250;

interface PoolOptions {
  workers?: number;
  watch: Watch;
  /** Called exactly once for each check. */
  onOutcome(check: GateCheck, outcome: Outcome): void;
}

export async function runChecks(checks: GateCheck[], { workers, watch, onOutcome }: PoolOptions): Promise<void> {
  const cores = workers ?? availableParallelism();
  const lanes = Math.min(cores, checks.length);
  const outcomes: Outcome[] = [];
  let taken = 0;
  let done = 0;
  let handedOver = 0;

  // Even a single check gets a worker, so that a model that hangs or ends its process cannot take the gate with it.
  const lane = async (): Promise<void> => {
    const worker = new WorkerProcess(Math.floor(cores / lanes));
    try {
      while (taken < checks.length) {
        const index = taken++;
        outcomes[index] = watch.signal.aborted
          ? unanswered('not-run', 'The gate was interrupted first.')
          : await worker.run(withMemoryShare(checks[index], lanes), watch.signal);
        done++;
        for (; outcomes[handedOver]; handedOver++) onOutcome(checks[handedOver], outcomes[handedOver]);
      }
    } finally {
      worker.close();
    }
  };

  setMaxListeners(0, watch.signal);
  const describe = (seconds: number): string => `${done} of ${checks.length} checks done, ${seconds.toFixed(0)} s`;
  const ticker = setInterval(() => watch.show(describe), PROGRESS_MILLISECONDS);
  try {
    await Promise.all(Array.from({ length: lanes }, lane));
  } finally {
    clearInterval(ticker);
  }
}

/** The workers together get what one search gets by default: half of the machine's memory. */
function withMemoryShare(check: GateCheck, lanes: number): GateCheck {
  return { ...check, options: { maxMemory: Math.floor(defaultMaxMemory() / lanes), ...check.options } };
}
