// What a CAUSp process stores and sends (§3.1), and the model's parameters.

import type { Node, NodeView } from '../../../checker/index.js';
import { param, programParam, type Access, type ParamsOf, type Vector } from '../../../checker/kit/index.js';

/** A process's copy of one object. An object of which it has none is in the paper's state INV. */
export interface Replica {
  /** The writable master, a read-only copy, a checkpoint, or a checkpoint that has been read. */
  status: 'WR' | 'RO' | 'C' | 'ROC';
  value: number;
  /** The paper's x.VT. */
  stamp: Vector;
}

export interface State {
  /** The paper's VT. */
  clock: Vector;
  replicas: Record<string, Replica>;
  /** The masters that were written since the last checkpoint. */
  dirty: Set<string>;
  /** The place of the current access in the program. */
  position: number;
  /** Set while that access waits. `asked` is null when it has yet to find the object's owner. */
  fault: { key: string; asked: string | null } | null;
}

export type Request = { type: 'R_REQ'; key: string } | { type: 'W_REQ'; key: string };
export type Update = { type: 'UPD'; key: string; value: number; stamp: Vector };
/** In Fig. 1 it has no stamp. */
export type Ack = { type: 'ACK'; key: string; stamp?: Vector };
/** Fig. 1 has no answer for a request that reaches a former owner. */
export type Moved = { type: 'MOVED' };

/** An object's entry in the reliable directory that §3 assumes. */
export interface Entry {
  owner: string;
  /** The paper's checkpoint copyset, CCS, in the order of election. */
  backups: readonly string[];
}

export type Directory = Record<string, Entry>;

export interface Causp {
  state: State;
  message: Request | Update | Ack | Moved;
  cells: Directory;
  operation: Access;
}

export type Process = Node<Causp>;
export type View = NodeView<Causp>;

/** With the last three off, the rules are those of Fig. 1. */
export const PARAMS = {
  nodes: param(3, 'Processes', { min: 2 }),
  objects: param(2, 'Shared objects', { min: 1 }),
  backups: param(1, "Checkpoint replicas of each object: the paper's nr_min"),
  operations: param(5, 'The most accesses of all processes together'),
  pattern: programParam(),
  links: param('fifo', 'Whether links keep order. The paper does not say', ['fifo', 'unordered']),
  recoverDuringFault: param(false, 'A backup may become an owner while one of its own requests is under way'),
  lemmas: param(false, 'Records clocks and copies in the history, and checks the lemmas on them'),
  initialValuesAreWrites: param(true, 'Off, a read of an initial value is never stale: Definition 3 to the letter'),
  invalidateConcurrent: param(false, 'Repair: also invalidate a copy whose stamp is concurrent with the one received'),
  tickOnTransfer: param(false, 'Repair: advance the clock on a write request, as on a read request'),
  fetchOnWrite: param(false, "Repair: a write fault learns the owner's clock and invalidates, as §3's prose suggests"),
};

export type Params = ParamsOf<typeof PARAMS>;
