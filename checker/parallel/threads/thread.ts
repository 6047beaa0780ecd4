// A thread that runs a model, as its parent sees it. The model may loop, throw or end the thread, and none of that
// reaches the parent but as an exit.

import { extname } from 'node:path';
import { Worker } from 'node:worker_threads';
import { placeOfThread } from './place-of-thread.js';

export interface ThreadData<Assignment> {
  assignment: Assignment;
  /** Rises while the thread's event loop runs, and with each call into the model. */
  beats: Int32Array;
}

export interface ThreadHooks<Report> {
  onReport(report: Report): void;
  /** Told once of the model's `file:line`, if the thread stays there for some seconds. */
  onStall?: (place: string) => void;
}

export const MILLISECONDS_BETWEEN_BEATS = 250;
const MILLISECONDS_BETWEEN_LOOKS = 1000;
const LOOKS_BEFORE_STALL = 3;

let started = 0;

export class Thread<Assignment, Report, Order = never> {
  /** Every report has been delivered by then. */
  readonly exited: Promise<void>;
  hasExited = false;
  /** What the thread died of, if it threw. */
  error: Error | undefined;
  private readonly worker: Worker;
  private readonly name = `crashpoint-${++started}`;

  /**
   * `entry` has no extension. It must not `await` at its top level: Node 26 aborts the whole process if a thread is
   * ended just as such a module finishes.
   */
  constructor(entry: URL, assignment: Assignment, { onReport, onStall }: ThreadHooks<Report>) {
    const beats = new Int32Array(new SharedArrayBuffer(4));
    const workerData: ThreadData<Assignment> = { assignment, beats };
    // A thread inherits Node's flags, and under `--input-type` it cannot start from a file.
    const script = `import ${JSON.stringify(entry.href + extname(import.meta.url))}`;
    const url = new URL(`data:text/javascript,${encodeURIComponent(script)}`);
    this.worker = new Worker(url, { workerData, name: this.name, stdout: true });
    // What a model prints must not mix with our results.
    this.worker.stdout.on('data', (text: Buffer) => process.stderr.write(text));
    this.worker.on('message', onReport).on('error', (error) => (this.error = error));
    const timer = onStall && this.watch(beats, onStall);
    this.exited = new Promise((resolve) => this.worker.once('exit', resolve)).then(() => {
      clearInterval(timer);
      this.hasExited = true;
    });
  }

  send(order: Order): void {
    this.worker.postMessage(order);
  }

  /** Works in a loop too. */
  end(): Promise<void> {
    void this.worker.terminate();
    return this.exited;
  }

  private watch(beats: Int32Array, onStall: (place: string) => void): NodeJS.Timeout {
    let [seen, missed] = [0, 0];
    const timer = setInterval(async () => {
      const before = seen;
      seen = Atomics.load(beats, 0);
      missed = seen === before ? missed + 1 : 0;
      if (missed < LOOKS_BEFORE_STALL) return;
      missed = 0;
      const place = await placeOfThread(this.name);
      if (place === undefined) return;
      clearInterval(timer);
      onStall(place);
    }, MILLISECONDS_BETWEEN_LOOKS);
    return timer.unref();
  }
}
