// The gate's end of a worker. It is a process, not a thread, so that its memory is its own and its death is no one else's.

import { fork, type ChildProcess } from 'node:child_process';
import { extname } from 'node:path';
import { noteFailedWrite } from '../../support/failed-writes.js';
import { SIGNALS } from '../signals.js';
import { unanswered, type GateCheck, type Outcome } from '../../gate/types.js';
import type { Reply, Request } from './worker.js';

const ENTRY = new URL(`worker${extname(import.meta.url)}`, import.meta.url);
/** A worker stops itself, unless it is stuck outside JavaScript. These are the waits after Ctrl-C and after a time limit. */
const STOPPING_SECONDS = 4;
const OVERTIME_SECONDS = 30;
const LONGEST_TIMER = 2 ** 31 - 1;
const STANDARD_ERROR = 2;

export class WorkerProcess {
  private child: ChildProcess | undefined;

  constructor(private readonly threads: number) {}

  /** Never rejects. After a death, the next check gets a new process. */
  run(check: GateCheck, signal: AbortSignal): Promise<Outcome> {
    const child = this.child?.connected ? this.child : this.start();
    const started = Date.now();
    return new Promise((resolve) => {
      const timers: NodeJS.Timeout[] = [];
      const settle = (outcome: Outcome): void => {
        timers.forEach(clearTimeout);
        signal.removeEventListener('abort', stop);
        child.off('message', answer).off('exit', died).off('error', failed);
        resolve(outcome);
      };
      const abandon = (status: 'incomplete' | 'error', message: string): void => {
        this.close();
        settle(unanswered(status, message, (Date.now() - started) / 1000));
      };
      const giveUpAfter = (seconds: number, message: string): void => {
        timers.push(setTimeout(() => abandon('incomplete', message), Math.min(seconds * 1000, LONGEST_TIMER)));
      };
      // A message that cannot be sent means a death, which `died` reports.
      const send = (request: Request): void => void child.send?.(request, () => undefined);
      const stop = (): void => {
        send('stop');
        giveUpAfter(STOPPING_SECONDS, 'It was interrupted, and did not stop in time to say what it covered.');
      };
      // A model may send messages of its own.
      const answer = (reply: Partial<Reply> | null): void => {
        if (!reply?.outcome) return;
        if (reply.hasFailedWrite) noteFailedWrite();
        if (reply.isStuck) this.close();
        settle(reply.outcome);
      };
      const failed = ({ message }: Error): void =>
        abandon('error', `Cannot start a worker (${message}). Try --workers 1.`);
      const died = (code: number | null, killer: string | null): void => {
        if (SIGNALS.some((name) => name === killer) || signal.aborted)
          return abandon('incomplete', 'It was interrupted.');
        const causes = 'The machine may be out of memory, or the model may end the process.';
        abandon('error', `Its worker died (${killer ?? `exit code ${code}`}) before it had a verdict. ${causes}`);
      };

      child.on('message', answer).on('exit', died).on('error', failed);
      signal.addEventListener('abort', stop);
      const { maxSeconds } = check.options;
      if (maxSeconds !== undefined) {
        const message = `It ran far past its limit of ${maxSeconds} seconds. Look for a handler that never returns.`;
        giveUpAfter(maxSeconds + OVERTIME_SECONDS, message);
      }
      send(check);
    });
  }

  close(): void {
    this.child?.kill('SIGKILL');
    this.child = undefined;
  }

  private start(): ChildProcess {
    // What a model prints must not mix with our results.
    return (this.child = fork(ENTRY, [this.threads, process.pid].map(String), {
      stdio: ['ignore', STANDARD_ERROR, STANDARD_ERROR, 'ipc'],
    }));
  }
}
