// An application that shares words under locks and barriers. Each word has one lock, and nested locks are taken in one
// order, so every program made of whole sections is free of races and of deadlocks.

import type { Node, NodeView, Types, Workload } from '../../index.js';
import { byKey, keyNames } from '../names.js';
import { writtenValue } from './registers.js';

export interface Acquire {
  kind: 'acquire';
  lock: string;
  shared?: boolean;
}

export interface Release {
  kind: 'release';
  lock: string;
}

export interface Read {
  kind: 'read';
  key: string;
}

export interface Write {
  kind: 'write';
  key: string;
  /** `own` names the writer and the position; `next` is one more than the value last read. */
  value: number | 'own' | 'next';
}

export interface Barrier {
  kind: 'barrier';
}

export type LockOperation = Acquire | Release | Read | Write | Barrier;
type Blocks = Record<string, LockOperation[]>;

/** All of the application that a checkpoint has to save. */
export interface LockApplication {
  /** The position of the next operation in the program. */
  next: number;
  /** The value last read. */
  register: number;
}

export const INITIAL_LOCK_APPLICATION: LockApplication = { next: 0, register: 0 };

/** The types of a role that runs the application. */
export interface Locker extends Types {
  state: { application: LockApplication };
  operation: LockOperation;
}

/** Words x, y, z, …, locks A, B, … and pages p, q, … */
export interface Memory {
  words: readonly string[];
  locks: readonly string[];
  pages: readonly string[];
  lockOf: Readonly<Record<string, string>>;
  pageOf: Readonly<Record<string, string>>;
}

/** Neighbouring words share a page and take the locks in turn, so two locks on one page give false sharing. */
export function memoryOf(size: { words: number; locks: number; pages: number }): Memory {
  const words = keyNames(size.words);
  const locks = Array.from({ length: size.locks }, (_, index) => 'ABCD'[index] ?? `L${index + 1}`);
  const pages = Array.from({ length: size.pages }, (_, index) => 'pq'[index] ?? `p${index + 1}`);
  return {
    words,
    locks,
    pages,
    lockOf: byKey(words, (word) => locks[words.indexOf(word) % locks.length]),
    pageOf: byKey(words, (word) => pages[Math.floor((words.indexOf(word) * pages.length) / words.length)]),
  };
}

export function wordsOn(memory: Memory, page: string): string[] {
  return memory.words.filter((word) => memory.pageOf[word] === page);
}

export type SectionKind = 'read' | 'write' | 'increment' | 'nested' | 'carry' | 'reset' | 'empty';

const read = (key: string): Read => ({ kind: 'read', key });
const write = (key: string, value: Write['value']): Write => ({ kind: 'write', key, value });
const increment = (key: string): LockOperation[] => [read(key), write(key, 'next')];

function under(lock: string, body: LockOperation[], shared = false): LockOperation[] {
  return [{ kind: 'acquire', lock, ...(shared && { shared }) }, ...body, { kind: 'release', lock }];
}

/**
 * Whole critical sections, by kind. With x under A and y under B:
 *
 * - read, `r x`; write, `w x`; increment, `inc x`; reset, `reset x`, which writes the initial 0 back; empty, `pass A`.
 * - nested, `inc x y`: A{ x++; B{ y++ } x++ }, which writes on both sides of the inner section. Under one lock it is
 *   A{ x++; y++ }.
 * - carry, `carry x y`: A{ read x } B{ y = x + 1 }, so a value crosses from one section to the next.
 *
 * With `sharedReads`, a section that only reads takes its lock in shared mode.
 */
function sectionBlocks(memory: Memory, kinds: readonly SectionKind[], sharedReads = false): Blocks {
  const { words, locks, lockOf } = memory;
  const reading = (key: string): LockOperation[] => under(lockOf[key], [read(key)], sharedReads);
  const pairs = words.flatMap((a) => words.flatMap((b) => (a === b ? [] : [[a, b]])));
  const nested = (a: string, b: string): LockOperation[] =>
    lockOf[a] === lockOf[b]
      ? under(lockOf[a], [...increment(a), ...increment(b)])
      : under(lockOf[a], [...increment(a), ...under(lockOf[b], increment(b)), ...increment(a)]);
  const rank = (key: string): number => locks.indexOf(lockOf[key]) * words.length + words.indexOf(key);
  const sections: Record<SectionKind, [string, LockOperation[]][]> = {
    read: words.map((key) => [`r ${key}`, reading(key)]),
    write: words.map((key) => [`w ${key}`, under(lockOf[key], [write(key, 'own')])]),
    increment: words.map((key) => [`inc ${key}`, under(lockOf[key], increment(key))]),
    nested: pairs.filter(([a, b]) => rank(a) < rank(b)).map(([a, b]) => [`inc ${a} ${b}`, nested(a, b)]),
    carry: pairs.map(([a, b]) => [`carry ${a} ${b}`, [...reading(a), ...under(lockOf[b], [write(b, 'next')])]]),
    reset: words.map((key) => [`reset ${key}`, under(lockOf[key], [write(key, 0)])]),
    empty: locks.map((lock) => [`pass ${lock}`, under(lock, [])]),
  };
  return Object.fromEntries(kinds.flatMap((kind) => sections[kind]));
}

const ALL_SECTIONS: readonly SectionKind[] = ['read', 'write', 'increment', 'nested', 'carry', 'reset', 'empty'];

/**
 * Single operations for chosen programs, whose author has to keep them free of races: `acq A`, `acq shared A`, `rel A`,
 * `read x`, `write x`, `x=r+1`, `x=0` to `x=4`, and `barrier`, which all nodes must pass equally often. `audit` is a
 * barrier and then a read of every word: as each node's last block, it brings any lost update to light.
 */
function singleOperations({ words, locks }: Memory): Blocks {
  const blocks: Blocks = { barrier: [{ kind: 'barrier' }], audit: [{ kind: 'barrier' }, ...words.map(read)] };
  for (const lock of locks) {
    blocks[`acq ${lock}`] = [{ kind: 'acquire', lock }];
    blocks[`acq shared ${lock}`] = [{ kind: 'acquire', lock, shared: true }];
    blocks[`rel ${lock}`] = [{ kind: 'release', lock }];
  }
  for (const key of words) {
    blocks[`read ${key}`] = [read(key)];
    blocks[`write ${key}`] = [write(key, 'own')];
    blocks[`${key}=r+1`] = [write(key, 'next')];
    for (let value = 0; value <= 4; value++) blocks[`${key}=${value}`] = [write(key, value)];
  }
  return blocks;
}

export interface LockWorkloadOptions extends Pick<Workload<Locker>, 'size' | 'nodes' | 'programs' | 'interchangeable'> {
  /** What `*` and `?` stand for. A pattern can name the other sections, and the single operations. */
  kinds?: readonly SectionKind[];
  sharedReads?: boolean;
}

/** It fits any role whose operations are these. */
export interface LockWorkload extends Omit<LockWorkloadOptions, 'kinds' | 'sharedReads'> {
  operations: Blocks;
  fixed: Blocks;
}

export function lockWorkload(memory: Memory, options: LockWorkloadOptions): LockWorkload {
  const { kinds = ['read', 'write', 'increment', 'nested'], sharedReads, ...rest } = options;
  const others = ALL_SECTIONS.filter((kind) => !kinds.includes(kind));
  return {
    ...rest,
    operations: sectionBlocks(memory, kinds, sharedReads),
    fixed: { ...sectionBlocks(memory, others, sharedReads), ...singleOperations(memory) },
  };
}

/** The pattern in which each of so many nodes runs `part`, such as `*, audit`. */
export function everyNode(nodes: number, part: string): string {
  return Array<string>(nodes).fill(part).join(' | ');
}

export function hasNext<T extends Locker>(node: NodeView<T>): boolean {
  return node.hasOperation(node.state.application.next);
}

/** The operation that is due. It stays due until the protocol completes it with one of the functions below. */
export function nextOperation<T extends Locker>(node: Node<T>): LockOperation {
  return node.operation(node.state.application.next);
}

/** An own value is a multiple of ten, so that increments do not turn one into another. */
export function valueToWrite(
  writer: { readonly index: number },
  application: LockApplication,
  { value }: Write,
): number {
  if (value === 'own') return 10 * writtenValue(writer, application.next);
  return value === 'next' ? application.register + 1 : value;
}

export function completeRead<T extends Locker>(node: Node<T>, key: string, value: number): void {
  node.state.application = { next: node.state.application.next + 1, register: value };
  node.observe({ kind: 'read', key, value });
}

/** Returns the value, for the protocol to put in its memory. */
export function completeWrite<T extends Locker>(node: Node<T>, operation: Write): number {
  const value = valueToWrite(node, node.state.application, operation);
  node.state.application.next++;
  node.observe({ kind: 'write', key: operation.key, value });
  return value;
}

/** Call it once the lock is held. */
export function completeAcquire<T extends Locker>(node: Node<T>, lock: string, shared = false): void {
  node.state.application.next++;
  node.observe({ kind: 'acquire', lock, ...(shared && { shared }) });
}

/** Call it before the lock can pass on. */
export function completeRelease<T extends Locker>(node: Node<T>, lock: string): void {
  node.state.application.next++;
  node.observe({ kind: 'release', lock });
}

/** Call it before any other node can learn of the arrival. The barrier stays due until `completeBarrier`. */
export function arriveAtBarrier<T extends Locker>(node: Node<T>): void {
  node.observe({ kind: 'arrive', barrier: 'barrier' });
}

export function completeBarrier<T extends Locker>(node: Node<T>): void {
  node.state.application.next++;
  node.observe({ kind: 'depart', barrier: 'barrier' });
}
