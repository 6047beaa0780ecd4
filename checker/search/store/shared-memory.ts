// What the threads of one depth-first search have in common. Each walks the graph from its start in an order of its
// own, and skips the states that any of them has finished. No state ever passes from one thread to another.

/** The memory, as it is sent to a thread. */
export interface SharedMemory {
  control: Int32Array;
  /** Bare buffers, because a view of 4 GB or more loses its length on the way. */
  keys: SharedArrayBuffer;
  table: SharedArrayBuffer;
  /** The dictionary of slot values: a hash table, the entries, and how many values each slot has. */
  buckets: Int32Array;
  texts: Uint16Array;
  counts: Int32Array;
  /** `Packing.owners`. */
  bits: Int32Array;
}

/** The words of `control`. */
export const CONTROL = {
  /** The first thread has stopped. */
  abandoned: 0,
  /** The threads that use the store, plus `EXCLUSIVE` while one waits to reshape it, or does. */
  users: 1,
  /** The key numbers given out. */
  claimed: 2,
  mask: 3,
  words: 4,
  dictionaryLock: 5,
  entries: 6,
  textLength: 7,
  bitCount: 8,
  /** Some thread has met a cycle. */
  cyclic: 9,
};
export const EXCLUSIVE = 1 << 20;

/** The shared search cannot go on. The first thread then searches alone. */
export class SharingFailed extends Error {}

/** The arrays are as long as the memory limit allows. Only the pages that get used cost anything. */
export function allocate(slotCount: number, maxBytes: number): SharedMemory {
  const buckets = 2 ** Math.min(30, Math.floor(Math.log2(maxBytes / 8)));
  return {
    control: new Int32Array(shared(4 * Object.keys(CONTROL).length)),
    keys: shared(4 * Math.min(2 ** 31 - 1, Math.floor(maxBytes / 4))),
    table: shared(4 * buckets),
    buckets: new Int32Array(shared(4 * Math.min(2 ** 20, buckets / 8))),
    texts: new Uint16Array(shared(2 * Math.min(2 ** 27, 2 * buckets))),
    counts: new Int32Array(shared(4 * slotCount)),
    bits: new Int32Array(shared(4 * 32 * slotCount)),
  };
}

export function abandon({ control }: SharedMemory): void {
  Atomics.store(control, CONTROL.abandoned, 1);
}

export function isAbandoned({ control }: SharedMemory): boolean {
  return Atomics.load(control, CONTROL.abandoned) !== 0;
}

function shared(bytes: number): SharedArrayBuffer {
  try {
    return new SharedArrayBuffer(bytes);
  } catch {
    throw new SharingFailed();
  }
}
