// Mistakes in calling us that JavaScript would pass over.

import { InputError } from '../../support/input-error.js';
import { kindOf } from '../../support/kind-of.js';
import { unknownName } from '../../support/unknown-name.js';

/** `signature` shows the right call. */
export function refuseExtra(signature: string, extra: readonly unknown[]): void {
  if (extra.length === 0 || extra.every((value) => value === undefined)) return;
  // `map` and `forEach` pass a key and their collection.
  if (extra.length === 2 && Array.isArray(extra[1]) && typeof extra[0] === 'number') return;
  if (extra.length === 2 && typeof (extra[1] as Set<unknown> | undefined)?.has === 'function') return;
  throw new InputError(`${signature} takes no more arguments, and would ignore ${kindOf(extra[0])}. Remove it.`);
}

/** A string is iterable too, but nobody means its letters. */
export function listOfItems<Item>(what: string, items: Iterable<Item>): Item[] {
  if (typeof items === 'object' && items !== null && Symbol.iterator in items) return [...items];
  throw new InputError(`${what} must be a list, but it is ${kindOf(items)}.`);
}

/** Throws if a function of the user's returned something that has yet to run. */
export function refuseUnfinished(result: unknown): void {
  if (typeof result !== 'object' || result === null || !(Symbol.toStringTag in result)) return;
  const tag = result[Symbol.toStringTag];
  if (tag === 'Promise') {
    (result as Promise<unknown>).catch(() => undefined);
    throw new InputError('a handler cannot be async. Model the wait as another step.');
  }
  if (tag === 'Generator' || tag === 'AsyncGenerator')
    throw new InputError('a handler cannot be a generator, since its body would never run. Remove the "*".');
}

/** What libraries look for on any object that they print or compare. */
const PROBED = /^(then|toJSON|inspect|length|size|nodeType|tagName|hasAttribute|asymmetricMatch|[$_@].*)$/;

/**
 * Makes it an error to read or set a member that the class's instances lack, also in sloppy mode. It costs nothing,
 * since only a look-up that fails gets to the end of the prototype chain.
 */
export function refuseUnknownMembers(kind: { prototype: object }, name: string, hint: string): void {
  const unknown = (key: string, instance: object): string => {
    const members = [...Object.keys(instance), ...Object.getOwnPropertyNames(kind.prototype)];
    return unknownName(
      `member of ${name}:`,
      key,
      members.filter((member) => member !== 'constructor'),
    ).message;
  };
  const end = new Proxy(
    {},
    {
      get(target, key, instance: object) {
        if (typeof key === 'symbol' || key in target || PROBED.test(key)) return Reflect.get(target, key, instance);
        throw new InputError(`${unknown(key, instance)} ${hint}`.trim());
      },
      set(_, key) {
        throw new InputError(`${name}.${String(key)} would be forgotten. ${hint}`.trim());
      },
    },
  );
  Object.setPrototypeOf(kind.prototype, end);
}
