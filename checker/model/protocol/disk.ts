// A node's storage: what is durable, what is only buffered, and what a crash leaves of that.

import { encode, show } from '../../../support/json-value.js';
import type { Choose } from '../choices.js';
import { attempt } from '../errors.js';
import { listOfItems } from '../slips.js';
import type { Layout, NodeLayout } from './layout.js';

export type Disk = Readonly<Record<string, unknown>>;

export interface Storage {
  readonly disk: Disk;
  /** The buffered writes, oldest first. */
  readonly unsynced: readonly (readonly [string, unknown])[];
}

/** The disk after a crash, and in words, how it could have been otherwise. */
export interface Remains {
  disk: Disk;
  details: string[];
}

export function storedAt(disk: Disk, key: string): unknown {
  return Object.hasOwn(disk, key) ? disk[key] : undefined;
}

function written(disk: Disk, key: string, value: unknown): Disk {
  const result = { ...disk, [key]: value };
  if (value === undefined) Reflect.deleteProperty(result, key);
  return result;
}

/** What the node reads. */
export function currentDisk({ disk, unsynced }: Storage): Disk {
  return unsynced.reduce((result, [key, value]) => written(result, key, value), disk);
}

export function afterWrite({ disk, unsynced }: Storage, key: string, value: unknown, durable: boolean): Storage {
  if (!durable) return { disk, unsynced: [...unsynced, [key, value]] };
  const others = unsynced.length === 0 ? unsynced : unsynced.filter(([other]) => other !== key);
  return { disk: written(disk, key, value), unsynced: others };
}

/** With no `keys`, all are flushed. */
export function afterSync({ disk, unsynced }: Storage, keys: readonly string[] | undefined): Storage {
  const isFlushed = (key: string): boolean => keys?.includes(key) ?? true;
  return {
    disk: currentDisk({ disk, unsynced: unsynced.filter(([key]) => isFlushed(key)) }),
    unsynced: unsynced.filter(([key]) => !isFlushed(key)),
  };
}

const [KEPT, LOST, FIRST_TORN] = [0, 1, 2];

export function afterCrash(storage: Storage, layout: Layout, node: NodeLayout, choose: Choose): Remains {
  const details: string[] = [];
  let { disk } = storage;
  let cutOff = false;
  for (const [key, value] of storage.unsynced) {
    const torn = cutOff ? [] : tornValues(layout, node, key, storedAt(disk, key), value);
    const fate: number = cutOff ? LOST : choose(FIRST_TORN + torn.length);
    if (fate === KEPT) disk = written(disk, key, value);
    else if (fate === LOST) details.push(`losing ${key}`);
    else {
      disk = written(disk, key, torn[fate - FIRST_TORN]);
      details.push(`tearing ${key} to ${show(encode(torn[fate - FIRST_TORN]))}`);
    }
    cutOff = fate !== KEPT && node.crashes.unsynced === 'suffix';
  }
  return { disk, details };
}

function tornValues(layout: Layout, node: NodeLayout, key: string, before: unknown, after: unknown): unknown[] {
  const { tear } = node.crashes;
  if (!tear) return [];
  const { values, places } = layout;
  return attempt('"tear"', tear, () => {
    const torn = tear(key, places.before.show(before), places.after.show(after));
    return values.canonical(listOfItems('what it returns', torn));
  });
}
