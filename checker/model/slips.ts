// Mistakes in calling us that JavaScript would pass over.

import { InputError } from '../../support/input-error.js';
import { kindOf } from '../../support/kind-of.js';
import { nearMiss, unknownName } from '../../support/unknown-name.js';
import type { UserFunction } from './errors.js';
import { countAsRecord } from './values/data.js';

/** A string is iterable too, but nobody means its letters. */
export function listOfItems<Item>(what: string, items: Iterable<Item>): Item[] {
  if (typeof items === 'object' && items !== null && Symbol.iterator in items) return [...items];
  throw new InputError(`${what} must be a list, but it is ${kindOf(items)}.`);
}

/** A table such as `properties` is read by its own keys, so the methods of a class would be passed over. */
export function refuseInherited(tables: Record<string, object | undefined>): void {
  for (const [name, table] of Object.entries(tables)) {
    for (let base = table && baseOf(table); base && baseOf(base); base = baseOf(base)) {
      const member = Object.getOwnPropertyNames(base).find((key) => key !== 'constructor');
      if (member !== undefined)
        throw new InputError(`"${name}" inherits "${member}", which would be ignored. Give a plain object.`);
    }
  }
}

function baseOf(object: object): object | null {
  return Object.getPrototypeOf(object) as object | null;
}

/** `undefined` is a value like any other, but not from a function that cannot give another. */
export function refuseNoReturn(name: string, source: UserFunction, result: unknown): void {
  if (result !== undefined) return;
  const text = String(source);
  if (/(=>|\))\s*\{.*\}$/s.test(text) && !/\breturn\b|\[native code\]/.test(text))
    throw new InputError(`"${name}" has no return, so it always gives undefined. Return what it should give.`);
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

/** Whether a key that a record lacks is a slip. It is given the keys that the record has. */
type IsSlip = (key: string, keys: string[]) => boolean;

/** Names that differ only in a number are not slips for each other: `P4` may be asked for to see whether it exists. */
export const isMisspelt: IsSlip = (key, keys) => {
  const letters = (name: string): string => name.replace(/\d/g, '');
  const meant = nearMiss(key, keys);
  return meant !== undefined && letters(meant) !== letters(key);
};

/**
 * A prototype for records whose keys we chose, such as a node's `state` and `disk`. A misspelt key would read as
 * `undefined`, which passes most tests, so it is an error. In all else they are plain data, and can be cloned.
 */
export function strictPrototype(what: string, isSlip: IsSlip = () => true, hint = ''): object {
  const prototype = new Proxy(
    {},
    {
      get(target, key, record: object) {
        if (typeof key === 'symbol' || key in target || PROBED.test(key) || !isSlip(key, Object.keys(record)))
          return Reflect.get(target, key, record);
        throw new InputError(`${unknownName(what, key, Object.keys(record)).message} ${hint}`.trim());
      },
    },
  );
  countAsRecord(prototype);
  return prototype;
}

/** A read-only copy with a `strictPrototype`. */
export function strictCopy<Members extends object>(record: Members, prototype: object): Members {
  return Object.freeze(Object.setPrototypeOf({ ...record }, prototype) as Members);
}

export const FAULT_COUNTS = strictPrototype('kind of fault');
