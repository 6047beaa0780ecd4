// The loader's record of all that a model is made from: the text of its files, and what their code read from outside.
// A model is a function of these, so two loads with the same record behave alike.

import { inspect } from 'node:util';
import { digest } from '../../../support/digest.js';
import { ModelError } from '../errors.js';
import { userFrame } from '../frames.js';

const IN_FULL = { depth: null, maxArrayLength: null, maxStringLength: null, breakLength: Infinity };

export class Inputs {
  /** In the order of reading. */
  private readonly record: string[] = [];
  /** The hash of each value, by where it was read from. */
  private readonly known = new Map<string, string>();
  private final: string | undefined;
  private firstGap: ModelError | undefined;

  /**
   * Notes that the model read `value` from `what`. `where` tells two reads of one kind apart, and stays out of the hash,
   * so that two checkouts of the same files agree.
   */
  read(what: string, value: unknown, where = ''): void {
    const [key, hash] = [`${what}\n${where}`, digest(bytesOf(value))];
    if (this.isLoading) {
      this.known.set(key, hash);
      this.record.push(digest(what, hash));
    } else if (this.known.get(key) !== hash) {
      this.gap(`reads ${what} after it has loaded`, 'Do that at the top of the file, or use a parameter');
    }
  }

  /** Notes that the model does something whose outcome no hash can stand for. */
  gap(does: string, fix = 'Use a parameter, or read a file at the top of the model', location?: string): void {
    if (this.firstGap) return;
    this.firstGap = new ModelError(
      `The model ${does}, so saved progress or a worker's answer could be about another model. ${fix}; or leave out --resume and --queue.`,
    );
    this.firstGap.location = location ?? userFrame(deepStack());
  }

  get isLoading(): boolean {
    return this.final === undefined;
  }

  /** The first call ends the loading. */
  hash(): string {
    return (this.final ??= digest(this.record.join('')));
  }

  /** It is thrown here and not where the model made its read, since the model might catch it there. */
  requireComplete(): void {
    if (this.firstGap) throw this.firstGap;
  }
}

function bytesOf(value: unknown): string | Uint8Array {
  if (typeof value === 'string') return `"${value}`;
  return ArrayBuffer.isView(value) ? (value as Uint8Array) : inspect(value, IN_FULL);
}

/** The user's frame may lie below many of a package's. */
function deepStack(): Error {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 50;
  const error = new Error();
  Error.stackTraceLimit = stackTraceLimit;
  return error;
}
