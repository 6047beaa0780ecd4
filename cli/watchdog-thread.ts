// The watchdog's own thread, which runs while the main one is blocked.

import { Session } from 'node:inspector';
import { constants } from 'node:os';
import { workerData } from 'node:worker_threads';
import type { WatchdogData } from './watchdog.js';

interface SignalHandle {
  onsignal: () => void;
  start(signal: number): void;
  close(): void;
}

const { beats, milliseconds, look, signals, parent } = workerData as WatchdogData;
let seen = Atomics.load(beats, 0);

setInterval(() => {
  // An orphan is given another parent. Nobody is left to read its answer.
  if (parent !== undefined && process.ppid !== parent) process.kill(process.pid, 'SIGKILL');
  const before = seen;
  seen = Atomics.load(beats, 0);
  if (seen === before) interruptMainThread();
}, milliseconds);
hearOneSignal();

/** An inspector session within the process, which opens no port, is the only way to interrupt running JavaScript. */
function interruptMainThread(signal?: NodeJS.Signals): void {
  const session = new Session();
  session.connectToMainThread();
  // The source's name keeps the expression's own frame from being taken for the model's.
  session.post('Runtime.evaluate', { expression: `${look}(${JSON.stringify(signal)}) //# sourceURL=node:crashpoint` });
  session.disconnect();
}

/**
 * A signal waits for the main thread's event loop, and Node has no public way for another thread to hear it. Where this
 * private one is gone, a signal that comes in the first seconds of an endless loop has to be sent again.
 */
function hearOneSignal(): void {
  process.noDeprecation = true;
  const handles: SignalHandle[] = [];
  try {
    const internals = process as unknown as { binding(name: string): { Signal: new () => SignalHandle } };
    const { Signal } = internals.binding('signal_wrap');
    for (const signal of signals) {
      const handle = new Signal();
      handles.push(handle);
      handle.onsignal = (): void => {
        for (const open of handles) open.close();
        interruptMainThread(signal);
      };
      handle.start(constants.signals[signal]);
    }
  } catch {
    for (const open of handles) open.close();
  }
}
