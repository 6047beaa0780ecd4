// A write that fails beside a verdict does not take the verdict's place. But a command that has lost one must not exit 0.

import { printable } from './printable.js';

let hasFailed = false;

/** Without a message, for a failure that has been reported already, or cannot be. */
export function noteFailedWrite(message?: string): void {
  hasFailed = true;
  if (message !== undefined) process.stderr.write(`${printable(message)}\n`);
}

export function hasFailedWrite(): boolean {
  return hasFailed;
}
