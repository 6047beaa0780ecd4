// How full this thread's heap is. V8 aborts the process when the old generation fills up, but the only limit that it
// reports includes the young generation, whose size differs fourfold between versions of Node.

import { totalmem } from 'node:os';
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { resourceLimits } from 'node:worker_threads';

export const MEGABYTE = 2 ** 20;
/** Two semi-spaces, and as much again as one of them for large objects. */
const SEMI_SPACES = 3;
/** The most that any version of Node gives the young generation unasked, and a bound on its share of a small heap. */
const LARGEST_YOUNG_GENERATION = 192 * MEGABYTE;
const LARGEST_YOUNG_SHARE = 1 / 8;
/** A collection must bring the heap this far below the mark, or the search would do little but collect. */
const HEADROOM = 0.1;

let machine: number | undefined;
let capacity: number | undefined;
let collect: (() => void) | undefined;

/** The memory of the machine, or of the container. */
export function machineBytes(): number {
  return (machine ??= Math.min(totalmem(), process.constrainedMemory() || Infinity));
}

/** The size of the old generation, from the limit of the whole heap and the flags that Node was started with. */
export function oldGenerationBytes(heapLimit: number, flags: string, threadMegabytes?: number): number {
  const valueOf = (name: string): number => {
    const given = flags.replaceAll('_', '-').matchAll(new RegExp(`--${name}[= ]"?([\\d.]+)`, 'g'));
    return Number([...given].at(-1)?.[1] ?? 0);
  };
  const asked =
    (valueOf('max-old-space-size-percentage') / 100) * machineBytes() ||
    (valueOf('max-old-space-size') || threadMegabytes || 0) * MEGABYTE;
  const semiSpace = valueOf('max-semi-space-size');
  const young = semiSpace && SEMI_SPACES * 2 ** Math.ceil(Math.log2(semiSpace)) * MEGABYTE;
  // A program may have changed NODE_OPTIONS since it started, for its children.
  if (asked > 0 && asked < heapLimit && heapLimit - asked <= (young || LARGEST_YOUNG_GENERATION) + MEGABYTE)
    return asked;
  const isPlausible = young > 0 && young < heapLimit;
  return heapLimit - (isPlausible ? young : Math.min(LARGEST_YOUNG_GENERATION, heapLimit * LARGEST_YOUNG_SHARE));
}

/** Garbage counts too. So do young objects, since one collection may move them all to the old generation. */
export function heapShare(): number {
  return getHeapStatistics().used_heap_size / heapBytes();
}

/** The size of the heap if the user has set it, or else Infinity. */
export function askedHeapBytes(): number {
  return /--max[-_]old[-_]space[-_]size/.test(nodeFlags()) ? heapBytes() : Infinity;
}

function heapBytes(): number {
  const { maxOldGenerationSizeMb } = resourceLimits;
  return (capacity ??= oldGenerationBytes(getHeapStatistics().heap_size_limit, nodeFlags(), maxOldGenerationSizeMb));
}

function nodeFlags(): string {
  return [process.env.NODE_OPTIONS, ...process.execArgv].join(' ');
}

/** Whether the heap is past this share, for another reason than garbage. */
export function isHeapPast(share: number): boolean {
  if (heapShare() <= share) return false;
  collectGarbage();
  return heapShare() > share - HEADROOM;
}

export function collectGarbage(): void {
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
  }
  collect();
}
