// Where a node is in its program of transactions, and the names and values of its attempts.

import type { Node, NodeView } from '../../../checker/index.js';
import { writtenValue, type Access, type Transaction, type Transactor } from '../../../checker/kit/index.js';

/** Where a node is in one transaction of its program. No function changes a cursor. */
export interface Cursor {
  /** The transaction's place in the program, from 0. */
  readonly position: number;
  /** How many of its accesses are done. */
  readonly done: number;
  /** How often it has been started over. */
  readonly attempt: number;
}

export function cursorAt(position: number): Cursor {
  return { position, done: 0, attempt: 0 };
}

export function afterAccess(cursor: Cursor): Cursor {
  return { ...cursor, done: cursor.done + 1 };
}

export function startedOver({ position, attempt }: Cursor): Cursor {
  return { position, done: 0, attempt: attempt + 1 };
}

export function hasTransaction<T extends Transactor>(node: NodeView<T>, { position }: Cursor): boolean {
  return node.hasOperation(position);
}

/** The next access, or after the last one, what the program asks for. */
export function nextStep<T extends Transactor>(node: Node<T>, { position, done }: Cursor): Access | Transaction['end'] {
  const { accesses, end } = node.operation(position);
  return accesses[done] ?? end;
}

/**
 * What this attempt writes, to every key: 21 for P2's first transaction, and 1021 when that runs again. Each attempt
 * has a value of its own, so that a read of an aborted write cannot pass for a read of the repeated one.
 */
export function attemptValue(node: { readonly index: number }, { position, attempt }: Cursor): number {
  return 1000 * attempt + writtenValue(node, position);
}

/** A name for this attempt, for `begin` and for an outcome that another node reports: `P2.1`, and then `P2.1'`. */
export function attemptName(node: { readonly id: string }, { position, attempt }: Cursor): string {
  return `${node.id}.${position + 1}${"'".repeat(attempt)}`;
}
