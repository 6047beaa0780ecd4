import { InputError } from './input-error.js';
import { kindOf } from './kind-of.js';

/** An argument that was ignored could have been meant to make a check stricter. `signature` shows the right call. */
export function refuseExtra(signature: string, extra: readonly unknown[]): void {
  if (extra.length === 0 || extra.every((value) => value === undefined)) return;
  // `map` and `forEach` pass a key and their collection.
  if (extra.length === 2 && Array.isArray(extra[1]) && typeof extra[0] === 'number') return;
  if (extra.length === 2 && typeof (extra[1] as Set<unknown> | undefined)?.has === 'function') return;
  const ignored = kindOf(extra.find((value) => value !== undefined));
  throw new InputError(`${signature} takes no more arguments, and would ignore ${ignored}. Remove it.`);
}
