// Failure recovery (§4.3), and the detection of multiple failures (§4.5).

import { copy } from '../../../checker/index.js';
import { countRestart } from '../../../checker/kit/index.js';
import { ckpSetOf } from './checkpoints.js';
import { dummyOf, FailureFree, lastEntry, readerOf } from './coherence.js';
import { dueOperation, holdsAny, observeAs, otherProcesses, processOf, samePoint } from './threads.js';
import type { CkpSet, Collect, LocalEvent, LogEntry, LogRecord, Mode, Point, Process, Queued } from './types.js';
import type { Recovery, RemoteDependency, Reply } from './types.js';

export class VolatileLog extends FailureFree {
  // Data collection (§4.3.1)

  restart(node: Process): void {
    const { id, ...saved } = copy(node.disk.checkpoint);
    const recovery: Recovery = {
      awaited: new Set(otherProcesses(node)),
      repliedAs: {},
      logList: [],
      dependList: [],
      dummySet: [],
      invalidSet: {},
      parked: new Set(),
      overlapped: false,
    };
    Object.assign(node.state, saved, { recovery });
    if (id > 0) node.reach('checkpoint-is-restored');
    node.atomically(() => {
      node.state.incarnations[node.id] = countRestart(node, 'incarnation');
      for (const thread of Object.keys(saved.threads))
        observeAs(node, thread, { kind: 'rollback', to: id === 0 ? null : id, replay: true });
    });
    for (const other of recovery.awaited) this.collect(node, other);
  }

  private collect(node: Process, from: string): void {
    node.send(from, { type: 'COLLECT', ckpSet: ckpSetOf(node.disk.checkpoint), incarnation: node.disk.incarnation });
  }

  /** A recovering process replies too, with what it has so far (§4.5). */
  onCollect(node: Process, { ckpSet, incarnation }: Collect, from: string): void {
    const { state } = node;
    const { recovery } = state;
    state.incarnations[from] = Math.max(incarnation, state.incarnations[from] ?? 0);
    if (this.params.abortOnLateFailure && incarnation > (recovery?.repliedAs[from] ?? Infinity))
      return this.abort(node);
    if (recovery) recovery.overlapped = true;
    const threads = Object.values(state.threads);
    const reply: Reply = {
      type: 'REPLY',
      logSet: this.logSet(node, ckpSet),
      dependSet: threads
        .flatMap(({ remoteDeps }) => remoteDeps)
        .filter(({ epPrd }) => epPrd.lt >= (ckpSet[epPrd.thread] ?? Infinity)),
      dummySet: threads.flatMap(({ localDeps }) => localDeps.filter(({ loggedAt }) => loggedAt === from).map(dummyOf)),
      recovering: recovery !== null,
      incarnations: state.incarnations,
    };
    node.send(from, copy(reply));
    // This process's own request may have gone down with the other.
    if (recovery?.awaited.has(from)) this.collect(node, from);
    for (const thread of Object.keys(state.threads)) this.reissue(node, thread, from);
    this.settle(node);
  }

  /** Steps 1 and 2. */
  private logSet(node: Process, ckpSet: CkpSet): LogRecord[] {
    const isLater = ({ epAcq }: { epAcq: Point }): boolean => epAcq.lt > (ckpSet[epAcq.thread] ?? Infinity);
    const regular = node.state.log.flatMap(({ version, data, nextOwner, threadSet }) => {
      const readers = threadSet.filter(({ mode }) => mode === 'read').map(readerOf);
      const entry = { kind: 'regular', version, data, nextOwner } as const;
      return threadSet.filter(isLater).map((it) => ({ ...entry, ...it, readers: it.mode === 'write' ? readers : [] }));
    });
    const dummies = node.state.dummies.filter(isLater);
    return [...regular, ...dummies.map((dummy): LogRecord => ({ kind: 'dummy', ...dummy, loggedAt: node.id }))];
  }

  /** Step 5. An invalidation can be lost as a request can. */
  reissue(node: Process, thread: string, failed: string): void {
    const { waitObj } = node.state.threads[thread];
    if (!waitObj) return;
    if (waitObj.awaited) this.invalidate(node, thread, failed);
    else this.request(node, thread);
    node.reach('request-is-reissued');
  }

  onReply(node: Process, received: Reply, from: string): void {
    const { recovery, incarnations } = node.state;
    if (received.incarnations[node.id] !== node.disk.incarnation || !recovery?.awaited.delete(from)) return;
    const reply = copy(received);
    recovery.repliedAs[from] = reply.incarnations[from] ?? 0;
    for (const [id, known] of Object.entries(reply.incarnations))
      incarnations[id] = Math.max(known, incarnations[id] ?? 0);
    const order = (a: LogRecord, b: LogRecord): number =>
      a.epAcq.lt - b.epAcq.lt || a.epAcq.thread.localeCompare(b.epAcq.thread);
    recovery.logList = [...recovery.logList, ...reply.logSet].sort(order);
    recovery.dependList.push(...reply.dependSet);
    recovery.dummySet.push(...reply.dummySet);
    recovery.overlapped ||= reply.recovering;
    if (recovery.awaited.size > 0) return;
    if ((recovery.overlapped || this.params.alwaysDetect) && !this.isRecoverable(node, recovery))
      return this.abort(node);
    this.settle(node);
  }

  // Multiple failures (§4.5)

  /** Cuts each LogList at its first gap. No other thread may depend on what lies beyond. */
  isRecoverable({ state }: Process, recovery: Recovery): boolean {
    const last = ckpSetOf(state);
    const all = recovery.logList;
    recovery.logList = [];
    for (const record of all) {
      if (record.epAcq.lt !== last[record.epAcq.thread] + 1) continue;
      last[record.epAcq.thread]++;
      recovery.logList.push(record);
    }
    if (this.params.abortOnGap && recovery.logList.length < all.length) return false;
    return recovery.dependList.every(({ epPrd }) => epPrd.lt <= last[epPrd.thread]);
  }

  private abort(node: Process): void {
    node.assert('no-abort', this.params.overlap && this.params.abortsAllowed, `${node.id} aborts the application.`);
    node.state.aborted = true;
    node.reach('application-is-aborted');
    node.atomically(() => {
      node.observe({ kind: 'note', name: 'abort' });
      node.broadcast({ type: 'ABORT' }, otherProcesses(node));
    });
  }

  // Log replay (§4.3.2)

  protected override acquire(node: Process, thread: string, object: string, mode: Mode): void {
    const { recovery } = node.state;
    if (!recovery) return super.acquire(node, thread, object, mode);
    const record = recovery.logList.find(({ epAcq }) => epAcq.thread === thread);
    if (!record || !this.isFreeFor(node, object, mode) || !this.isInTurn(node, record, recovery)) return node.wait();
    recovery.logList.splice(recovery.logList.indexOf(record), 1);
    node.state.threads[thread].lt++;
    if (record.kind === 'dummy') this.replayLocal(node, record);
    else this.replayRemote(node, record, recovery);
    if (mode === 'write' && this.params.invalidateInReplay && this.mayBeUnfinished(record, recovery))
      this.take(node, thread, object, mode, record.kind === 'regular' ? record.readers : [], otherProcesses(node));
    else this.take(node, thread, object, mode, []);
  }

  /** Step 1. A regular entry waits for the acquires of earlier versions, and a dummy for its local event. */
  private isInTurn(node: Process, record: LogRecord, { logList }: Recovery): boolean {
    const { version, holders } = node.state.objects[record.object];
    const hasVersion = ({ kind }: LogRecord): boolean => kind === 'regular' || this.params.dummiesHaveVersions;
    if (record.kind === 'dummy' && !this.isReproduced(node, record.object, record.localDep)) return false;
    if (!hasVersion(record)) return true;
    if (record.version !== version && Object.keys(holders).length > 0) return false;
    const comesFirst = (other: LogRecord): boolean =>
      other.version < record.version ||
      (other.version === record.version && other.mode === 'read' && record.mode === 'write');
    return !logList.some((other) => other.object === record.object && hasVersion(other) && comesFirst(other));
  }

  private isReproduced({ state }: Process, object: string, event: LocalEvent | null): boolean {
    if (!event) return true;
    const { lt, waitObj } = state.threads[event.thread];
    if (lt !== event.lt) return lt > event.lt;
    return !waitObj && !(event.release && event.thread in state.objects[object].holders);
  }

  /** Step 2. No dummy entry is made, as one is already logged. */
  private replayLocal(node: Process, record: LogRecord & { kind: 'dummy' }): void {
    node.state.threads[record.epAcq.thread].localDeps.push({ ...dummyOf(record), loggedAt: record.loggedAt });
    node.reach('dummy-is-replayed');
  }

  /** Steps 1 to 3. */
  private replayRemote(node: Process, record: LogRecord & { kind: 'regular' }, { invalidSet }: Recovery): void {
    const { object, mode, epAcq, epPrd, incarnation, version, data, nextOwner } = record;
    const probOwner = mode === 'write' ? node.id : processOf(epPrd.thread);
    Object.assign(node.state.objects[object], { data, version, valid: true, epDep: epAcq, probOwner, copySet: [] });
    node.state.threads[epAcq.thread].remoteDeps.push({ object, mode, epAcq, epPrd, incarnation });
    if (nextOwner === null || nextOwner === node.id) delete invalidSet[object];
    else this.noteSuperseded(invalidSet, object, nextOwner);
    node.reach('version-is-replayed');
  }

  noteSuperseded(invalidSet: Recovery['invalidSet'], object: string, nextOwner: string): void {
    invalidSet[object] = nextOwner;
  }

  /** Nothing shows that the thread got past this acquire. */
  private mayBeUnfinished({ object, epAcq }: LogRecord, { logList, dependList }: Recovery): boolean {
    const isLater = ({ thread, lt }: Point): boolean => thread === epAcq.thread && lt >= epAcq.lt;
    return (
      !logList.some((record) => isLater(record.epAcq)) &&
      !dependList.some((dep) => dep.object === object && isLater(dep.epPrd))
    );
  }

  /** Requests are blocked until recovery is complete. */
  protected override serve(node: Process, message: Queued): boolean {
    return !node.state.recovery && super.serve(node, message);
  }

  protected override settle(node: Process): void {
    super.settle(node);
    const { recovery, threads } = node.state;
    if (!recovery || recovery.awaited.size > 0) return;
    for (const thread of Object.keys(threads)) {
      if (recovery.parked.has(thread) || !this.hasReplayedAll(node, thread, recovery)) continue;
      recovery.parked.add(thread);
      observeAs(node, thread, { kind: 'resume' });
    }
    if (recovery.parked.size === Object.keys(threads).length) this.finish(node, recovery);
  }

  /** A thread is deterministic until its next acquire (§3), so its replay goes on to there. */
  private hasReplayedAll(node: Process, thread: string, { logList }: Recovery): boolean {
    const { waitObj } = node.state.threads[thread];
    if (waitObj) return !waitObj.awaited;
    if (logList.some(({ epAcq }) => epAcq.thread === thread)) return false;
    return !holdsAny(node, thread) || dueOperation(node, thread)?.kind === 'acquire';
  }

  private finish(node: Process, { dependList, invalidSet, dummySet }: Recovery): void {
    const { state } = node;
    for (const dependency of dependList) this.recoverLogEntry(node, dependency);
    for (const [name, object] of Object.entries(state.objects)) {
      const givenTo = lastEntry(node, name)?.nextOwner ?? node.id;
      if (givenTo !== node.id && this.params.disownGivenObjects) invalidSet[name] = givenTo;
      if (name in invalidSet) Object.assign(object, { valid: false, probOwner: invalidSet[name], copySet: [] });
      if (object.probOwner !== node.id && this.params.dropReadCopies) object.valid = false;
    }
    this.keepDummies(node, dummySet);
    state.recovery = null;
    node.recovered();
    // Only a thread that was checkpointed while it was blocked is waiting now.
    for (const thread of Object.keys(state.threads)) this.request(node, thread);
    this.settle(node);
  }

  /** A dependency names no version. It is on the latest that the producer had released, before or after the checkpoint. */
  private recoverLogEntry(node: Process, dependency: RemoteDependency): void {
    const { object, mode, epAcq, epPrd } = dependency;
    const entry = node.state.log.findLast(
      ({ released, ...other }) =>
        other.object === object && released.thread === epPrd.thread && released.lt <= epPrd.lt,
    );
    if (!entry) return;
    this.recoverPair(entry, dependency);
    const { copySet } = node.state.objects[object];
    const isCurrent = entry === lastEntry(node, object) && entry.nextOwner === null;
    if (mode === 'write') entry.nextOwner = processOf(epAcq.thread);
    else if (isCurrent && !copySet.some((reader) => samePoint(reader, epAcq))) copySet.push(readerOf(dependency));
  }

  recoverPair({ threadSet }: LogEntry, dependency: RemoteDependency): void {
    if (!threadSet.some(({ epAcq }) => samePoint(epAcq, dependency.epAcq))) threadSet.push(dependency);
  }
}
