// Vector clocks, indexed by `node.index`. No function changes its arguments, so a vector can be shared freely.

export type Vector = readonly number[];

export function zeroVector(length: number): Vector {
  return Array<number>(length).fill(0);
}

export function increment(vector: Vector, index: number): Vector {
  return vector.with(index, vector[index] + 1);
}

/** The componentwise maximum. */
export function merge(a: Vector, b: Vector): Vector {
  return a.map((count, index) => Math.max(count, b[index]));
}

/** a ≤ b: no component of `a` is larger. */
export function atMost(a: Vector, b: Vector): boolean {
  return a.every((count, index) => count <= b[index]);
}

/** a < b: no component of `a` is larger, and one is smaller. */
export function precedes(a: Vector, b: Vector): boolean {
  return atMost(a, b) && !atMost(b, a);
}

export function formatVector(vector: Vector): string {
  return `[${vector.join(',')}]`;
}
