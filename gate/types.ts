// What the gate is asked, and what it answers. Both are plain data, because they pass between processes.

import type { CheckOptions, CheckResult } from '../checker/check.js';
import type { ReplayResult } from '../checker/replay/replay.js';
import type { Trace } from '../counterexamples/trace/trace.js';

export interface Place {
  file: string;
  line?: number;
}

/** Its paths are relative to the working folder. */
export interface GateCheck {
  id: string;
  /** A catalogue id or a path. */
  model: string;
  options: Omit<CheckOptions, 'signal'>;
  expect: 'holds' | 'violated';
  violates?: string;
  traces: string[];
  /** Where the config lists it. */
  place?: Place;
}

/** Only `passed` passes. An `error` is bad input, a faulty model or a dead worker; Ctrl-C leaves checks `not-run`. */
export const STATUSES = ['passed', 'failed', 'incomplete', 'error', 'not-run'] as const;
export type Status = (typeof STATUSES)[number];

export interface Replayed {
  file: string;
  verdict: ReplayResult['verdict'];
  /** What a reader should know of a trace that does not break its property. */
  note?: string;
}

export interface Outcome {
  status: Status;
  /** Why it did not pass. */
  message?: string;
  /** The place in the model, for an error there. */
  place?: Place;
  /** Undefined if no search ended. */
  search?: Omit<CheckResult, 'counterexample'>;
  /** The property that was found broken. */
  property?: string;
  /** The run that shows why it did not pass. */
  evidence?: Trace;
  replayed: Replayed[];
  /** For the replays and the search together. */
  seconds: number;
}

export interface Finished extends Outcome {
  check: GateCheck;
  /** The files that were written for the evidence. */
  reports: string[];
}

/** The outcome of a check that gave no answer of its own. */
export function unanswered(status: 'incomplete' | 'error' | 'not-run', message: string, seconds = 0): Outcome {
  return { status, message, replayed: [], seconds };
}
