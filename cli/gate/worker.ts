// A child process that runs the checks it is sent, one at a time.

import { hasFailedWrite } from '../../support/failed-writes.js';
import { Interruption } from '../signals.js';
import { watchOutput } from '../terminal.js';
import { Watchdog } from '../watchdog.js';
import { runGateCheck } from './run-check.js';
import { unanswered, type GateCheck, type Outcome } from './types.js';

export type Request = GateCheck | 'stop';

export interface Reply {
  outcome: Outcome;
  hasFailedWrite: boolean;
  /** This process can run no further check. */
  isStuck?: boolean;
}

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
  reply(
    await watchdog.guard(check.options, interruption, (onStart) =>
      runGateCheck(check, { signal, onStart, show: () => undefined }, threads),
    ),
  );
  interruption.close();
}

watchOutput();
process.on('disconnect', () => process.exit());
process.on(
  'message',
  (request: Request) => void (request === 'stop' ? running?.interruption.interrupt() : run(request)),
);
