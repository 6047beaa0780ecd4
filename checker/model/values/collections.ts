// The Sets and Maps that a model is handed. JavaScript finds a record in a Set by its identity, which a state does not
// keep, so ours find it by value. They stay plain Sets and Maps, with a few methods of their own that are not
// enumerable, since a subclass would be unequal to them in `isDeepStrictEqual`.

import { types } from 'node:util';

type Collection = Set<unknown> | Map<unknown, unknown>;

/** Whether two pieces of plain data are equal, whatever the order of keys and members. */
export function sameData(left: unknown, right: unknown): boolean {
  if (left === right || Object.is(left, right)) return true;
  if (!isObject(left) || !isObject(right) || Array.isArray(left) !== Array.isArray(right)) return false;
  if (Array.isArray(left) && left.length !== (right as unknown[]).length) return false;
  if (isCollection(left) || isCollection(right)) {
    if (types.isSet(left) !== types.isSet(right) || types.isMap(left) !== types.isMap(right)) return false;
    const [lefts, rights] = [[...(left as Collection)], [...(right as Collection)]];
    const covers = (all: unknown[], some: unknown[]): boolean => some.every((a) => all.some((b) => sameData(a, b)));
    return covers(lefts, rights) && covers(rights, lefts);
  }
  const keys = Object.keys(left);
  return (
    keys.every((key) => sameData(Reflect.get(left, key), Reflect.get(right, key)) && Object.hasOwn(right, key)) &&
    keys.length === Object.keys(right).length
  );
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

function isCollection(value: object): boolean {
  return Symbol.iterator in value && !Array.isArray(value);
}

function builtIn(collection: Collection): Collection {
  return collection instanceof Set ? Set.prototype : Map.prototype;
}

/** The collection's own keys that equal `wanted`. One that a step has just added may repeat another. */
function keysLike(collection: Collection, wanted: unknown): unknown[] {
  if (isObject(wanted)) return [...collection.keys()].filter((key) => sameData(key, wanted));
  return builtIn(collection).has.call(collection, wanted) ? [wanted] : [];
}

function has(this: Collection, wanted: unknown): boolean {
  return builtIn(this).has.call(this, wanted) || keysLike(this, wanted).length > 0;
}

function get(this: Map<unknown, unknown>, wanted: unknown): unknown {
  const keys = keysLike(this, wanted);
  return keys.length === 0 ? undefined : Map.prototype.get.call(this, keys.at(-1));
}

function remove(this: Collection, wanted: unknown): boolean {
  const keys = keysLike(this, wanted);
  for (const key of keys) builtIn(this).delete.call(this, key);
  return keys.length > 0;
}

const [HAS, GET, DELETE] = [has, get, remove].map((value): PropertyDescriptor => ({ value, configurable: true }));

export function findsByValue<Kind extends Collection>(collection: Kind): Kind {
  Object.defineProperty(collection, 'has', HAS);
  Object.defineProperty(collection, 'delete', DELETE);
  return collection instanceof Map ? Object.defineProperty(collection, 'get', GET) : collection;
}

const REFUSED: PropertyDescriptor = {
  value(): never {
    throw new TypeError('The collection is frozen');
  },
};

/** Freezing leaves the contents of a Set or a Map open, so hide the methods that change them. */
export function lock(collection: Collection): void {
  Object.defineProperty(collection, collection instanceof Set ? 'add' : 'set', REFUSED);
  Object.defineProperty(collection, 'delete', REFUSED);
  Object.defineProperty(collection, 'clear', REFUSED);
}
