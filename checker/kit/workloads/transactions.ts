// Programs made of transactions. One item of a program is one whole transaction, so a protocol can lock ahead, run it
// again after a conflict, or keep several open. A transaction is named by its accesses: `r x w x`, `w x w y abort`.

import type { Types, Workload } from '../../index.js';
import type { Access } from './registers.js';

export interface Transaction {
  accesses: Access[];
  /** What the program asks for after the last access. */
  end: 'commit' | 'abort';
}

/** The types of a role that runs transactions. */
export interface Transactor extends Types {
  operation: Transaction;
}

/** An `update` is a read-modify-write: a read and then a write of one key. */
export type Use = 'read' | 'write' | 'update';

export interface TransactionShapes {
  keys: readonly string[];
  /** The most uses in one transaction. None reads a key twice, or writes one twice. */
  length: number;
  /** By default, all three. */
  uses?: readonly Use[];
  /** Whether each transaction that writes also comes in a form that aborts itself. By default it does. */
  aborts?: boolean;
  /** By default a transaction takes its keys in the order of `keys`, which rules out deadlock between locks. */
  anyOrder?: boolean;
  /** Leaves out what the protocol's programming model forbids. */
  allows?(transaction: Transaction): boolean;
}

export interface TransactionPrograms extends TransactionShapes {
  /** The most transactions that the stars of all nodes stand for together. */
  size: number;
  nodes?: readonly string[];
  /** Patterns such as `w x w y, * | r x r y`. They may name transactions of any shape. */
  programs?: readonly string[];
  /** More transactions, of any shape, that `--program` may name. */
  named?: readonly string[];
  interchangeable?: boolean;
}

const ACCESSES: Record<Use, Access['kind'][]> = { read: ['read'], write: ['write'], update: ['read', 'write'] };

export function transactionName({ accesses, end }: Transaction): string {
  const words = accesses.map(({ kind, key }) => `${kind[0]} ${key}`);
  return (end === 'abort' ? [...words, end] : words).join(' ');
}

export function parseTransaction(name: string, keys: readonly string[]): Transaction {
  const words = name.trim().split(/\s+/);
  const end = words.at(-1) === 'abort' ? 'abort' : 'commit';
  if (end === 'abort') words.pop();
  const accesses: Access[] = [];
  do {
    const [letter, key] = words.splice(0, 2);
    if ((letter !== 'r' && letter !== 'w') || !keys.includes(key))
      throw new Error(`"${name}" is no transaction on ${keys.join(', ')}. Write one like "r x w x" or "w x abort".`);
    accesses.push({ kind: letter === 'r' ? 'read' : 'write', key });
  } while (words.length > 0);
  return { accesses, end };
}

/** Every transaction of these shapes, once each, the shortest first. */
export function allTransactions(shapes: TransactionShapes): Transaction[] {
  const { keys, length, uses = ['read', 'write', 'update'], aborts = true, anyOrder = false } = shapes;
  const steps = keys.flatMap((key) => uses.map((use) => ACCESSES[use].map((kind): Access => ({ kind, key }))));
  const mayFollow = (earlier: Access, later: Access): boolean =>
    earlier.key === later.key
      ? earlier.kind !== later.kind
      : anyOrder || keys.indexOf(earlier.key) < keys.indexOf(later.key);
  const found = new Map<string, Transaction>();
  let bodies: Access[][] = [[]];
  for (let used = 0; used < length; used++) {
    bodies = bodies.flatMap((body) =>
      steps
        .filter((step) => step.every((later) => body.every((earlier) => mayFollow(earlier, later))))
        .map((step) => [...body, ...step]),
    );
    for (const accesses of bodies) {
      const ends: Transaction['end'][] = aborts && !isReadOnly({ accesses }) ? ['commit', 'abort'] : ['commit'];
      for (const end of ends) found.set(transactionName({ accesses, end }), { accesses, end });
    }
  }
  return [...found.values()].filter((transaction) => shapes.allows?.(transaction) ?? true);
}

/** Every program of up to `size` transactions in all. */
export function transactionWorkload<T extends Transactor>(options: TransactionPrograms): Workload<T> {
  const { keys, size, nodes, programs, named = [], interchangeable } = options;
  const operations = Object.fromEntries(allTransactions(options).map((it) => [transactionName(it), [it]]));
  const chosen = [...named, ...(programs ?? []).flatMap((pattern) => pattern.split(/[|,]/))]
    .map((name) => name.trim())
    .filter((name) => !['', '?', '*'].includes(name) && !Object.hasOwn(operations, name));
  const fixed = Object.fromEntries(chosen.map((name) => [name, [parseTransaction(name, keys)]]));
  return { operations, fixed, size, nodes, programs, interchangeable };
}

/** The keys that it reads, or writes, or by default either, in the order of their first use. */
export function keysOf({ accesses }: Pick<Transaction, 'accesses'>, kind?: Access['kind']): string[] {
  return [...new Set(accesses.filter((access) => kind === undefined || access.kind === kind).map(({ key }) => key))];
}

export function isReadOnly(transaction: Pick<Transaction, 'accesses'>): boolean {
  return keysOf(transaction, 'write').length === 0;
}
