// Failure-free behaviour (§4.2): entry consistency over probable owners, and the logging that rides on it.

import { match } from 'ts-pattern';
import { copy } from '../../../checker/index.js';
import { byKey, type Memory } from '../../../checker/kit/index.js';
import { dueOperation, pointOf, processOf, runOn, samePoint } from './threads.js';
import type { Coherence, Dummy, Grant, Invalidate, Invalidated, LocalDependency, LogEntry, Mode } from './types.js';
import type { Params, Point, Process, Queued, Reader, RemoteDependency, Request } from './types.js';

export function dummyOf({ object, mode, epAcq, localDep, version }: LocalDependency): Dummy {
  return { object, mode, epAcq, localDep, version };
}

export function readerOf({ epAcq, incarnation }: RemoteDependency): Reader {
  return { ...epAcq, incarnation };
}

export function newEntry(object: string, version: number, data: number, released: Point): LogEntry {
  return { object, version, data, released, nextOwner: null, threadSet: [] };
}

export function lastEntry({ state }: Process, object: string): LogEntry | undefined {
  const { version } = state.objects[object];
  return state.log.find((entry) => entry.object === object && entry.version === version);
}

export class FailureFree {
  constructor(
    readonly params: Params,
    private readonly memory: Memory,
  ) {}

  /** A thread's next acquire or release. */
  step(node: Process, thread: string): void {
    const operation = dueOperation(node, thread);
    if (operation?.kind === 'acquire') this.acquire(node, thread, operation.lock, operation.shared ? 'read' : 'write');
    else if (operation?.kind === 'release') this.release(node, thread, operation.lock);
    else return node.wait();
    this.settle(node);
  }

  // Acquire and release

  protected acquire(node: Process, thread: string, object: string, mode: Mode): void {
    const { probOwner, valid } = node.state.objects[object];
    if (probOwner === node.id || (valid && mode === 'read')) return this.acquireLocally(node, thread, object, mode);
    // A process asks for an object once at a time.
    if (Object.values(node.state.threads).some(({ waitObj }) => waitObj?.object === object)) return node.wait();
    node.state.threads[thread].lt++;
    node.state.threads[thread].waitObj = { object, mode, awaited: null };
    this.request(node, thread);
  }

  /** Step 1 of a non-local acquire. */
  protected request(node: Process, thread: string): void {
    const { waitObj } = node.state.threads[thread];
    if (!waitObj) return;
    const { object, mode } = waitObj;
    const acquisition = { object, mode, epAcq: pointOf(node, thread), incarnation: node.disk.incarnation };
    this.send(node, node.state.objects[object].probOwner, { type: 'REQUEST', ...acquisition });
  }

  /** Step 1 of a local acquire. Its dependency stands for the dummy entry until a message takes that away. */
  private acquireLocally(node: Process, thread: string, object: string, mode: Mode): void {
    if (!this.isFreeFor(node, object, mode)) return node.wait();
    const { epDep, version, copySet } = node.state.objects[object];
    const state = node.state.threads[thread];
    state.lt++;
    state.localDeps.push({ object, mode, epAcq: pointOf(node, thread), localDep: epDep, version, loggedAt: null });
    this.take(node, thread, object, mode, mode === 'write' ? copySet : []);
  }

  /** The process has the object. The thread resumes once these readers have given up their copies. */
  protected take(node: Process, thread: string, object: string, mode: Mode, readers: Reader[], more?: string[]): void {
    const awaited = byKey<Reader[]>(more ?? [], () => []);
    for (const reader of readers) (awaited[processOf(reader.thread)] ??= []).push(reader);
    delete awaited[node.id];
    node.state.threads[thread].waitObj = { object, mode, awaited };
    if (mode === 'read') return;
    node.state.objects[object].copySet = [];
    const entry = lastEntry(node, object);
    if (entry) entry.nextOwner = node.id;
    for (const id of Object.keys(awaited)) this.invalidate(node, thread, id);
  }

  protected invalidate(node: Process, thread: string, reader: string): void {
    const { waitObj } = node.state.threads[thread];
    const after = waitObj?.awaited?.[reader];
    if (!waitObj || !after) return;
    const { object } = waitObj;
    const { version } = node.state.objects[object];
    this.send(node, reader, { type: 'INVALIDATE', object, version, after, writer: node.id });
  }

  /** Step 4: a write release logs the new version in the producer's memory. */
  private release(node: Process, thread: string, object: string): void {
    const state = node.state.objects[object];
    const released = pointOf(node, thread);
    if (state.probOwner === node.id) state.epDep = { ...released, release: true };
    if (state.holders[thread] === 'write') node.state.log.push(newEntry(object, ++state.version, state.data, released));
    delete state.holders[thread];
    runOn(node, thread, { kind: 'release', lock: object }, this.memory);
  }

  /** Concurrent read, exclusive write. A thread that is about to resume counts as a holder. */
  protected isFreeFor({ state }: Process, object: string, mode: Mode): boolean {
    const resuming = Object.values(state.threads).flatMap(({ waitObj }) =>
      waitObj?.object === object && waitObj.awaited ? [waitObj.mode] : [],
    );
    return [...Object.values(state.objects[object].holders), ...resuming].every(
      (held) => held === 'read' && mode === 'read',
    );
  }

  // Messages

  /** Step 3 of a local acquire: the next coherence message carries the dummy entries away. */
  protected send(node: Process, to: string, message: Coherence): void {
    const unshipped = this.unshipped(node);
    for (const dependency of unshipped) dependency.loggedAt = to;
    node.send(to, copy(unshipped.length > 0 ? { ...message, dummies: unshipped.map(dummyOf) } : message));
  }

  unshipped({ state }: Process): LocalDependency[] {
    return Object.values(state.threads).flatMap(({ localDeps }) =>
      localDeps.filter(({ loggedAt }) => loggedAt === null),
    );
  }

  receive(node: Process, received: Coherence, from: string): void {
    const { dummies = [], ...message } = copy(received);
    this.keepDummies(node, dummies);
    match(message)
      .with({ type: 'REQUEST' }, { type: 'INVALIDATE' }, (queued) => node.state.queue.push(queued))
      .with({ type: 'GRANT' }, (grant) => this.onGrant(node, grant))
      .with({ type: 'INVALIDATED' }, (answer) => this.onInvalidated(node, answer, from))
      .exhaustive();
    this.settle(node);
  }

  protected keepDummies({ state }: Process, dummies: readonly Dummy[]): void {
    const others = state.dummies.filter((kept) => !dummies.some(({ epAcq }) => samePoint(epAcq, kept.epAcq)));
    state.dummies = [...others, ...dummies];
  }

  /** Resumes the threads, and serves the queued messages, that need wait no longer. */
  protected settle(node: Process): void {
    for (const [thread, state] of Object.entries(node.state.threads)) {
      const { waitObj } = state;
      if (!waitObj?.awaited || Object.keys(waitObj.awaited).length > 0) continue;
      const { object: lock, mode } = waitObj;
      const { holders } = node.state.objects[lock];
      if (mode === 'write' && Object.keys(holders).length > 0) continue;
      state.waitObj = null;
      holders[thread] = mode;
      runOn(node, thread, { kind: 'acquire', lock, ...(mode === 'read' && { shared: true }) }, this.memory);
    }
    node.state.queue = node.state.queue.filter((message) => !this.serve(node, message));
  }

  /** Returns whether the message is done with. */
  protected serve(node: Process, message: Queued): boolean {
    return message.type === 'REQUEST' ? this.serveRequest(node, message) : this.serveInvalidate(node, message);
  }

  /** Step 2. */
  private serveRequest(node: Process, request: Request): boolean {
    const { object, mode, epAcq, incarnation } = request;
    const state = node.state.objects[object];
    const requester = processOf(epAcq.thread);
    if (incarnation < (node.state.incarnations[requester] ?? 0)) return true;
    const granted = node.cell(epAcq.thread);
    if (granted.incarnation === incarnation && granted.lt >= epAcq.lt) return true;
    if (state.probOwner !== node.id) {
      this.send(node, state.probOwner, request);
      return true;
    }
    const entry = lastEntry(node, object);
    if (!entry || !this.isFreeFor(node, object, mode)) return false;

    const dependency = { object, mode, epAcq, epPrd: pointOf(node, entry.released.thread), incarnation };
    const { data, version } = state;
    const copySet = mode === 'write' ? state.copySet : [];
    entry.threadSet.push(dependency);
    if (mode === 'read') state.copySet = [...state.copySet, readerOf(dependency)];
    else {
      Object.assign(state, { probOwner: requester, valid: false, copySet: [], epDep: null });
      entry.nextOwner = requester;
    }
    node.atomically(() => {
      node.setCell(epAcq.thread, { incarnation, lt: epAcq.lt });
      this.send(node, requester, { type: 'GRANT', ...dependency, data, version, copySet });
    });
    return true;
  }

  /** Step 3. A grant to an earlier incarnation is in its sender's log, and is replayed from there. */
  private onGrant(node: Process, { object, mode, epAcq, epPrd, incarnation, data, version, copySet }: Grant): void {
    if (incarnation !== node.disk.incarnation) return;
    const state = node.state.objects[object];
    Object.assign(state, { data, version, valid: true, epDep: epAcq });
    if (mode === 'write') state.probOwner = node.id;
    node.state.threads[epAcq.thread].remoteDeps.push({ object, mode, epAcq, epPrd, incarnation });
    this.take(node, epAcq.thread, object, mode, copySet);
  }

  /** An invalidation waits for the copy that it is meant for, and then until no thread holds that. */
  private serveInvalidate(node: Process, { object, version, after, writer }: Invalidate): boolean {
    const state = node.state.objects[object];
    const isAwaited = (reader: Reader): boolean => {
      const { lt, waitObj } = node.state.threads[reader.thread];
      return reader.incarnation === node.disk.incarnation && lt === reader.lt && waitObj?.object === object;
    };
    if (after.some(isAwaited)) return false;
    if (state.version <= version && state.probOwner !== node.id) {
      if (Object.keys(state.holders).length > 0) return false;
      state.valid = false;
    }
    this.send(node, writer, { type: 'INVALIDATED', object, version });
    node.reach('copy-is-invalidated');
    return true;
  }

  private onInvalidated({ state }: Process, { object, version }: Invalidated, from: string): void {
    if (state.objects[object].version !== version) return;
    for (const { waitObj } of Object.values(state.threads))
      if (waitObj?.object === object) delete waitObj.awaited?.[from];
  }
}
