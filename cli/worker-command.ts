// The `worker` command: searches scenarios from a queue, with the models of its own checkout.

import { serveQueue } from '../checker/parallel/queue/worker.js';
import { printable } from '../support/printable.js';
import { watched } from './progress.js';
import { counted, print } from './terminal.js';

export interface WorkerFlags {
  queue: string;
  maxMemory?: number;
}

export async function workerCommand({ queue, maxMemory }: WorkerFlags): Promise<number> {
  const covered = await watched(({ signal }) =>
    serveQueue(queue, {
      maxMemory,
      signal,
      onReady: (address) => print(`Waiting for scenarios from ${address}. Ctrl-C stops this worker.`),
      onWarning: (message) => print(printable(message), process.stderr),
    }),
  );
  print(`Covered ${counted(covered, 'scenario')}.`);
  return 0;
}
