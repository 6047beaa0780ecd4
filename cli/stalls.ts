// A handler that never returns blocks the event loop, so neither Ctrl-C nor a time limit would be noticed. A second
// thread sees that, and interrupts this one to find out where it is.

import { closeSync } from 'node:fs';
import { extname } from 'node:path';
import { Worker } from 'node:worker_threads';
import { LimitReached } from '../checker/model/errors.js';
import { userFrame } from '../checker/model/frames.js';
import { printable } from '../support/printable.js';
import { abort } from './process-end.js';
import { nearby } from './report-error.js';
import { print } from './terminal.js';

export interface StallWatch {
  /** Rises while the event loop runs. */
  beats: Int32Array;
  milliseconds: number;
  /** For the watched thread to evaluate, whenever it has missed a beat. */
  expression: string;
}

const KEY = 'crashpoint.stalled';
const MILLISECONDS_BETWEEN_LOOKS = 400;
/** The search blocks the loop too at times, so the model is blamed only if it is found running so often in a row. */
const LOOKS = 8;
const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

export function watchForStalls(maxSeconds = Infinity): void {
  const beats = new Int32Array(new SharedArrayBuffer(4));
  let looks = 0;
  let restoreSignals: (() => void) | undefined;
  setInterval(() => {
    Atomics.add(beats, 0, 1);
    looks = 0;
    restoreSignals?.();
    restoreSignals = undefined;
  }, MILLISECONDS_BETWEEN_LOOKS / 2).unref();

  const look = (): void => {
    const frame = userFrame(new Error());
    looks = frame === undefined ? 0 : looks + 1;
    if (frame === undefined || looks < LOOKS) return;
    const finding = `The model has been busy at ${nearby(frame)} for some seconds. Look there for a loop that never ends.`;
    if (process.uptime() > maxSeconds) {
      // Node would add a line about waiting for a debugger, which is the other thread.
      process.once('exit', () => closeSync(process.stderr.fd));
      abort(new LimitReached(`The time limit has passed. ${finding}`));
    }
    if (restoreSignals) return;
    restoreSignals = releaseSignals();
    print(printable(`${finding} Ctrl-C now ends the process at once.`), process.stderr);
  };
  Object.defineProperty(globalThis, Symbol.for(KEY), { value: look });

  // The source's name keeps the expression's own frame from being taken for the model's.
  const expression = `globalThis[Symbol.for('${KEY}')]() //# sourceURL=node:${KEY}`;
  const workerData: StallWatch = { beats, milliseconds: MILLISECONDS_BETWEEN_LOOKS, expression };
  // The search does not depend on this thread, so its failure is no error.
  new Worker(new URL(`stall-watcher${extname(import.meta.url)}`, import.meta.url), { workerData })
    .on('error', () => undefined)
    .unref();
}

/** With no listener, a signal ends the process without the event loop's help. Returns how to undo this. */
function releaseSignals(): () => void {
  const removed = SIGNALS.flatMap((signal) => process.listeners(signal).map((listener) => ({ signal, listener })));
  for (const { signal, listener } of removed) process.off(signal, listener);
  return () => removed.forEach(({ signal, listener }) => process.once(signal, listener));
}
