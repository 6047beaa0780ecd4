// Runs a worker's jobs on a thread of their own. However slow the model is, the worker then keeps its locks in Redis,
// and a new thread mends whatever a job has left behind: a loop, a full heap, or the modules of an old checkout.

import { Limits, unlessExhausted } from '../../search/limits.js';
import { Thread } from '../threads/thread.js';
import type { Answer, Job } from './messages.js';

const POLL_MILLISECONDS = 100;

type JobThread = Thread<number | undefined, Answer, Job>;

export class JobRunner {
  private thread: JobThread;
  private onAnswer: ((answer: Answer) => void) | undefined;
  private onStall: ((place: string) => void) | undefined;
  private isClosed = false;

  constructor(private readonly maxMemory: number | undefined) {
    this.thread = this.start();
  }

  /** There is no answer once the signal has said that none is needed. */
  async run(job: Job, signal: AbortSignal, onStall: (place: string) => void): Promise<Answer | undefined> {
    const { thread } = this;
    const limits = new Limits({ maxMemory: this.maxMemory, signal });
    let timer: NodeJS.Timeout | undefined;
    const answer = await new Promise<Answer>((resolve) => {
      const giveBack = (why: string): void => resolve({ kind: 'unfinished', index: job.index, why });
      [this.onAnswer, this.onStall] = [resolve, onStall];
      timer = setInterval(() => {
        if (thread.hasExited) giveBack(`its thread died (${thread.error?.message ?? 'the model ended it'})`);
        try {
          limits.enforce();
        } catch (thrown) {
          giveBack(unlessExhausted(thrown).message);
        }
      }, POLL_MILLISECONDS);
      thread.send(job);
    });
    clearInterval(timer);
    if (answer.kind === 'refused' || (answer.kind === 'unfinished' && answer.why !== undefined)) {
      await thread.end();
      if (!this.isClosed) this.thread = this.start();
    }
    return signal.aborted ? undefined : answer;
  }

  close(): Promise<void> {
    this.isClosed = true;
    return this.thread.end();
  }

  private start(): JobThread {
    return new Thread(new URL('job-thread', import.meta.url), this.maxMemory, {
      onReport: (answer) => this.onAnswer?.(answer),
      onStall: (place) => this.onStall?.(place),
    });
  }
}
