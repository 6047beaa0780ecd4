import { types } from 'node:util';
import type { Trace } from '../../counterexamples/trace/trace.js';
import { InputError } from '../../support/input-error.js';
import { kindOf } from '../../support/kind-of.js';
import { enterModel, leaveModel } from './outside-world.js';

/** One of the user's functions, kept so that an error can point at its source. */
export type UserFunction = (...args: never[]) => unknown;

/** The model broke its contract: a handler threw, changed its input, or produced something that is not data. */
export class ModelError extends InputError {
  override name = 'ModelError';
  /** The run that leads to the error. */
  trace?: Trace;
  /** The user's `file:line`. */
  location?: string;

  constructor(
    message: string,
    readonly culprit?: UserFunction,
    cause?: unknown,
  ) {
    super(message, { cause });
  }
}

/** The search cannot go on, through no fault of the model. The verdict is then `incomplete`. */
export class LimitReached extends Error {
  override name = 'LimitReached';
}

const FROZEN_WRITE = /read.only property|not extensible|Cannot delete property|Cannot (re)?define property|is frozen/;

/** Wraps what the user's function `culprit`, known as `what`, threw. */
export function blame(what: string, culprit: UserFunction | undefined, thrown: unknown): Error {
  if (thrown instanceof ModelError || thrown instanceof LimitReached) return thrown;
  if (thrown instanceof InputError) return new ModelError(`In ${what}: ${thrown.message}`, culprit, thrown);
  if (types.isNativeError(thrown) && thrown.name === 'TypeError' && FROZEN_WRITE.test(thrown.message)) {
    const fix = 'Its input is read-only: change a copy(value) instead.';
    return new ModelError(`${capitalise(what)} mutates its input (${thrown.message}). ${fix}`, culprit, thrown);
  }
  const detail = types.isNativeError(thrown) ? `${thrown.name}: ${thrown.message}` : String(thrown);
  return new ModelError(`${capitalise(what)} threw ${detail}`, culprit, thrown);
}

/** Calls into the model. */
export function attempt<Result>(what: string, culprit: UserFunction | undefined, call: () => Result): Result {
  let result: Result;
  enterModel();
  try {
    result = call();
  } catch (thrown) {
    throw blame(what, culprit, leaveModel() ?? thrown);
  }
  const slip = leaveModel();
  if (slip) throw blame(what, culprit, slip);
  return result;
}

export function expectBoolean(result: unknown): boolean {
  if (typeof result === 'boolean') return result;
  throw new InputError(`it must return true or false, but it returned ${kindOf(result)}.`);
}

export { kindOf };

function capitalise(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
