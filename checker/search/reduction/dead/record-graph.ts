// How each node's record can change, as far as the step cache knows. A record is a slot and a number there.

import { ABSENT, IntList, PairTable, withRoom } from '../../tables.js';

// An edge, in `edges`.
export const FROM = 0;
export const TO = 1;
/** 1 if it is a crash that empties the links to the node. */
export const EMPTIES = 2;
/** The next edge from the same record, or -1. */
export const NEXT = 3;
export const EDGE_SIZE = 4;

/** Of one node. */
export class RecordGraph {
  readonly edges = new IntList();
  /** By record: its latest edge plus one. */
  private latest: Int32Array = new Int32Array(64);
  private readonly known = new PairTable();

  add(from: number, to: number, empties: boolean): void {
    const kind = 2 * to + Number(empties);
    if (from === to || this.known.get(from, kind) !== ABSENT) return;
    this.known.add(from, kind, 1);
    const edge = this.edges.length;
    for (const field of [from, to, Number(empties), this.firstEdge(from)]) this.edges.push(field);
    (this.latest = withRoom(this.latest, from + 1))[from] = edge + 1;
  }

  /** -1 if there is none. */
  firstEdge(record: number): number {
    return record < this.latest.length ? this.latest[record] - 1 : -1;
  }
}
