// What happens around a long job: a live line on a terminal, Ctrl-C, and the watchdog if a model runs on this thread.

import type { LimitOptions } from '../checker/search/limits.js';
import { abort } from './process-end.js';
import { Interruption } from './signals.js';
import { Watchdog } from './watchdog.js';

const REDRAW_MILLISECONDS = 200;
const CLEAR_LINE = '\r\x1b[K';

export interface Watch {
  /** Aborted by Ctrl-C, so that the search can say what it covered. */
  signal: AbortSignal;
  show(describe: (seconds: number) => string): void;
}

export interface SearchWatch extends Watch {
  /** The model has loaded. */
  onStart(): void;
}

let watchdog: Watchdog | undefined;

export async function watched<Result>(
  job: (watch: Watch) => Promise<Result>,
  interruption = new Interruption(),
): Promise<Result> {
  const started = Date.now();
  let drawn = started;
  const show: Watch['show'] = (describe) => {
    if (!process.stderr.isTTY || Date.now() - drawn < REDRAW_MILLISECONDS) return;
    drawn = Date.now();
    process.stderr.write(CLEAR_LINE + describe((drawn - started) / 1000).slice(0, (process.stderr.columns || 80) - 1));
  };
  try {
    return await job({ signal: interruption.signal, show });
  } finally {
    interruption.close();
    if (drawn !== started) process.stderr.write(CLEAR_LINE);
  }
}

/** For a job that loads a model and searches it. */
export function watchedSearch<Result>(
  limits: LimitOptions,
  job: (watch: SearchWatch) => Promise<Result>,
): Promise<Result> {
  const interruption = new Interruption();
  return (watchdog ??= new Watchdog({ giveUp: abort })).guard(limits, interruption, (onStart) =>
    watched((watch) => job({ ...watch, onStart }), interruption),
  );
}

/** For a short job that runs a model's code. A signal simply ends it, and a loop that never ends is named. */
export function guarded<Result>(job: () => Promise<Result>): Promise<Result> {
  return (watchdog ??= new Watchdog({ giveUp: abort })).guard({}, undefined, job);
}
