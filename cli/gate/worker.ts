// A child process that runs the checks it is sent, one at a time.

import { hasFailedWrite } from '../../support/failed-writes.js';
import { collectGarbage } from '../../checker/search/heap.js';
import { runCheck } from '../check-command.js';
import { nearby } from '../report-error.js';
import { Interruption } from '../signals.js';
import { watchOutput } from '../terminal.js';
import { Watchdog } from '../watchdog.js';
import { runGateCheck } from '../../gate/run-check.js';
import { unanswered, type GateCheck, type Outcome } from '../../gate/types.js';

export type Request = GateCheck | 'stop';

export interface Reply {
  outcome: Outcome;
  hasFailedWrite: boolean;
  /** This process can run no further check. */
  isStuck?: boolean;
}

const WORTH_COLLECTING_BYTES = 160 * 2 ** 20;

const [threads, parent] = process.argv.slice(2).map(Number);
let running: { interruption: Interruption; started: number } | undefined;

const watchdog = new Watchdog({
  parent,
  giveUp({ message }): void {
    reply(unanswered('incomplete', message, process.uptime() - (running?.started ?? 0)), true);
    // The model must not go on, and the gate ends this process once it has read the reply.
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  },
});

function reply(outcome: Outcome, isStuck = false): void {
  // A reply that cannot be sent means that the gate is gone, and then so is this process.
  process.send?.({ outcome, hasFailedWrite: hasFailedWrite(), isStuck } satisfies Reply, () => undefined);
}

async function run(check: GateCheck): Promise<void> {
  // A signal often reaches every process of the group, and the running check should still say what it covered.
  const interruption = new Interruption();
  running = { interruption, started: process.uptime() };
  const { signal } = interruption;
  const { place, ...outcome } = await watchdog.guard(check.options, interruption, (onStart) =>
    runGateCheck(check, async (source, options) => {
      await releaseMemory();
      return runCheck(source, { ...options, workers: threads }, { signal, onStart, show: () => undefined });
    }),
  );
  reply({ ...outcome, place: place && { ...place, file: nearby(place.file) } });
  interruption.close();
}

/** The memory limit is on the whole process, so the tables of an earlier check must not count against this one. */
async function releaseMemory(): Promise<void> {
  if (process.memoryUsage.rss() < WORTH_COLLECTING_BYTES) return;
  collectGarbage();
  // Typed arrays are freed in the background, and the next collection waits for that.
  await new Promise(setImmediate);
  collectGarbage();
}

watchOutput();
process.on('disconnect', () => process.exit());
process.on(
  'message',
  (request: Request) => void (request === 'stop' ? running?.interruption.interrupt() : run(request)),
);
