// What the paper adds to HLRC: logs (§4.2, §4.3), checkpoints (§4.1) and recovery (§3.3), while the other nodes keep
// running. It says what a replay takes from the logs. The messages that fetch them, the return to normal work and an
// oracle for the lock queues are this model's. A restarted node:
//
// 1. gathers each peer's logs, and drops what that peer sent before them;
// 2. replays from those logs, up to the last of its intervals that left a trace at any peer;
// 3. catches up against the real homes but grants no lock, so that it repeats the work that nobody saw.

import { copy, type Identity } from '../../../checker/index.js';
import { arriveAtBarrier, byKey, dispatch, hasNext } from '../../../checker/kit/index.js';
import { increment, merge, nextOperation, zeroVector } from '../../../checker/kit/index.js';
import type { Actions, Handlers, Read, Vector, Write } from '../../../checker/kit/index.js';
import { Hlrc } from '../base/hlrc/rules.js';
import type { LockRequest, MessageOf, Page, PeerHandlers, Placement } from '../base/hlrc/types.js';
import { between, zeroPage, type Diff, type Notice, type Words } from '../base/pages.js';
import { boundsFor, collect, extendedWindow, snapshot, stampOf, type Trimming } from './collection.js';
import { inCausalOrder, logsFor, rejoinLocks, rollBack, takeLogs } from './restart.js';
import type { Gathering, Logger, LoggerNode, LoggerView } from './types.js';
import type { LoggingMessage, LoggingState, NewMessage, Params, Replay } from './types.js';

function replayOf({ state }: LoggerView): Replay | undefined {
  return state.recovery?.phase === 'replaying' ? state.recovery : undefined;
}

/** The message was meant for the node's previous life. The sender's logs, still to come, cover it. */
function isStale({ state: { recovery } }: LoggerView, { type }: LoggingMessage, from: string): boolean {
  return recovery?.phase === 'gathering' && recovery.awaited.includes(from) && type !== 'LOGS' && type !== 'RECOVER';
}

/** The entry for the synchronisation that has just ended an interval. */
function loggedTime({ state, index }: LoggerView): Vector | undefined {
  const entries = Object.values(state.received).flat();
  return entries.find((time) => time[index] === state.time[index]);
}

export class LazyGc extends Hlrc<Params> {
  constructor(
    params: Params,
    placement: Placement,
    readonly trimming: Trimming,
  ) {
    super(params, placement);
  }

  override initialState(node: Identity): LoggingState {
    return {
      ...super.initialState(node),
      diffLog: [],
      sent: byKey(node.others, () => []),
      received: byKey(node.others, () => []),
      stamps: byKey(node.others, () => zeroVector(node.all.length)),
      floors: byKey(this.placement.memory.pages, () => 0),
      departure: null,
      recovery: null,
    };
  }

  initialDisk({ id, all }: Identity): Logger['disk'] {
    const { memory, homeOf } = this.placement;
    const zero = zeroVector(all.length);
    const homed = memory.pages.filter((page) => homeOf[page] === id);
    const window = byKey(homed, (page) => [{ data: zeroPage(memory, page), version: zero, bound: zero }]);
    return { checkpoint: null, window };
  }

  override handlers(): PeerHandlers & Handlers<Logger, NewMessage['type']> {
    return {
      ...super.handlers(),
      // A peer forgets the dead node's requests, reports its logs, and repeats its own unanswered request.
      RECOVER: (node, { stamp }, from) => {
        const { state } = node;
        delete state.parked[from];
        delete state.arrivals[from];
        this.post(node, from, logsFor(node, from, stamp));
        if (state.waiting === 'departure' && from === this.placement.barrierManager) this.announceArrival(node);
        if (state.waiting !== 'page') return;
        const page = this.placement.memory.pageOf[(nextOperation(node) as Read | Write).key];
        if (this.placement.homeOf[page] === from) this.fetch(node, page);
      },
      LOGS: (node, logs, from) => {
        takeLogs(node, logs, from);
        const { awaited, diffs, horizon } = node.state.recovery as Gathering;
        const seen = this.params.replayEnd === 'last-entry' ? 0 : logs.seen;
        const newest = Math.max(horizon, seen, ...logs.sent.map((time) => time[node.index]));
        this.gather(node, awaited.slice(1), [...diffs, ...logs.diffs], newest);
      },
      // `receive` has taken the bounds, which any message may carry.
      BOUNDS: () => {},
    };
  }

  accepts(node: LoggerView, message: LoggingMessage, from: string): boolean {
    const phase = node.state.recovery?.phase;
    if (phase !== 'gathering' && phase !== 'replaying') return true;
    return message.type === 'LOGS' || message.type === 'RECOVER' || isStale(node, message, from);
  }

  receive(node: LoggerNode, message: LoggingMessage, from: string): void {
    if (isStale(node, message, from)) return;
    if (message.bounds) {
      node.state.stamps[from] = message.bounds.stamp;
      Object.assign(node.state.floors, message.bounds.floors);
      if (this.params.collect === 'eagerly' && collect(node, this.trimming)) this.advertise(node);
    }
    dispatch(this, node, message, from);
  }

  override actions(): Actions<Logger> {
    return {
      ...super.actions(),
      checkpoint: { optional: true, limit: this.params.checkpoints, when: this.mayCheckpoint, run: this.checkpoint },
      'finish recovery': { when: this.hasCaughtUp, run: this.finishRecovery },
    };
  }

  override done(node: LoggerView): boolean {
    return !node.state.recovery && super.done(node);
  }

  // Logging.

  /** §4.3: every writer logs its diffs, and so does the home. */
  protected override flush(node: LoggerNode): Diff[] {
    const diffs = super.flush(node);
    const time = increment(node.state.time, node.index);
    node.state.diffLog.push(...diffs.map((diff) => ({ ...diff, time })));
    return diffs;
  }

  protected override request(node: LoggerNode, lock: string, request: LockRequest): void {
    if (this.params.lockState === 'volatile') return super.request(node, lock, request);
    const { owner, requests } = node.cell(lock);
    node.setCell(lock, { owner, requests: [...requests, request] });
  }

  protected override successor(node: LoggerView, lock: string): LockRequest | undefined {
    if (node.state.recovery) return undefined;
    return this.params.lockState === 'volatile' ? super.successor(node, lock) : node.cell(lock).requests[0];
  }

  /** §4.2: the owner logs the vector time that the acquirer will have. */
  protected override grant(node: LoggerNode, lock: string, request: LockRequest): void {
    node.atomically(() => {
      if (this.params.lockState === 'durable')
        node.setCell(lock, { owner: request.from, requests: node.cell(lock).requests.slice(1) });
      super.grant(node, lock, request);
    });
    node.state.sent[request.from].push(merge(request.time, node.state.time));
  }

  protected override onGrant(node: LoggerNode, grant: MessageOf<'GRANT'>, from: string): void {
    super.onGrant(node, grant, from);
    this.mirror(node, from, node.state.time);
  }

  /** §4.2: the acquirer's copy of the entry, from which the owner can restore its own. */
  mirror(node: LoggerNode, granter: string, time: Vector): void {
    node.state.received[granter].push(time);
  }

  protected override dismiss(node: LoggerNode, id: string, known: Vector, joint: Vector): void {
    super.dismiss(node, id, known, joint);
    this.logBarrier(node, id, joint);
  }

  protected override depart(node: LoggerNode, time: Vector, notices: readonly Notice[]): void {
    if (node.id === this.placement.barrierManager) node.state.departure = time;
    else if (!replayOf(node)) this.logBarrier(node, this.placement.barrierManager, time);
    super.depart(node, time, notices);
  }

  /** §4.2 says only that barriers are similar. Here one counts as an acquire each way between a node and the manager. */
  private logBarrier(node: LoggerNode, peer: string, joint: Vector): void {
    node.state.sent[peer].push(joint);
    this.mirror(node, peer, joint);
  }

  // Checkpoints, and how their stamps spread (§5.5).

  private mayCheckpoint({ state }: LoggerView): boolean {
    if (state.recovery || state.waiting) return false;
    // Until something has happened, a checkpoint would only repeat the initial state.
    return state.application.next > 0 || Object.values(state.pages).some(({ version }) => version.some(Boolean));
  }

  checkpoint(node: LoggerNode): void {
    const { next } = node.state.application;
    const afterAccess = next > 0 && 'key' in node.operation(next - 1);
    if (afterAccess && this.params.checkpointAt === 'after-sync') node.wait();
    const checkpoint = snapshot(node);
    node.atomically(() => {
      node.store('window', extendedWindow(node, this.params));
      node.store('checkpoint', checkpoint);
      node.observe({ kind: 'checkpoint', id: checkpoint.id });
      collect(node, this.trimming);
    });
    this.advertise(node);
  }

  protected override post(node: LoggerNode, to: string, message: LoggingMessage): void {
    node.send(to, this.params.stamps === 'piggyback' ? { ...message, bounds: boundsFor(node, to) } : message);
  }

  private advertise(node: LoggerNode): void {
    if (this.params.stamps !== 'broadcast') return;
    for (const id of node.others) node.send(id, { type: 'BOUNDS', bounds: boundsFor(node, id) });
  }

  // Recovery.

  restart(node: LoggerNode): void {
    rollBack(node);
    if (this.params.lockState === 'durable') rejoinLocks(node, this.placement.memory.locks);
    // The barrier's manager is first. After its answer no peer can log another entry for this node.
    const isManager = (peer: string): number => Number(peer === this.placement.barrierManager);
    const awaited = node.others.toSorted((a, b) => isManager(b) - isManager(a));
    this.gather(node, awaited, copy(node.state.diffLog), 0);
  }

  /** Asks the next peer for its logs. After the last, the replay begins. */
  private gather(node: LoggerNode, awaited: string[], diffs: Gathering['diffs'], horizon: number): void {
    if (awaited.length > 0) {
      node.state.recovery = { phase: 'gathering', awaited, diffs, horizon };
      return this.post(node, awaited[0], { type: 'RECOVER', stamp: stampOf(node) });
    }
    node.state.recovery = { phase: 'replaying', diffs: inCausalOrder(diffs), horizon };
    this.endReplayIfDue(node);
  }

  protected override mayRun(node: LoggerView): boolean {
    return node.state.recovery?.phase !== 'gathering' && super.mayRun(node);
  }

  protected override step(node: LoggerNode): void {
    super.step(node);
    this.endReplayIfDue(node);
  }

  /** §4.3: the private copy takes only those diffs that happened before the access. */
  protected override validCopy(node: LoggerNode, name: string): Words | null {
    const replay = replayOf(node);
    if (!replay) return super.validCopy(node, name);
    const page = node.state.pages[name];
    node.assert('replay-has-base', page.data !== null, `The home of ${name} has no copy old enough for ${node.id}.`);
    if (!page.data) return null;
    if (!this.isHome(node, name) && node.disk.checkpoint && page.version.some(Boolean)) node.reach('later-base-used');
    for (const diff of between(replay.diffs, page.version, page.need)) {
      if (diff.page !== name) continue;
      this.applyDiff(page, diff);
      node.reach('diff-replayed');
    }
    return page.data;
  }

  override invalidate(node: LoggerNode, page: string): void {
    if (!replayOf(node)) super.invalidate(node, page);
  }

  /** A replay sends its diffs again, and a home's replay has taken some of those that are still on their way. */
  protected override applyDiff(page: Page, diff: Diff): void {
    if (diff.interval > page.version[diff.writer]) super.applyDiff(page, diff);
  }

  protected override acquire(node: LoggerNode, lock: string): void {
    const { state } = node;
    const replay = replayOf(node);
    if (!replay) return super.acquire(node, lock);
    const logged = loggedTime(node);
    if (logged) {
      this.advance(node, logged, []);
      node.reach('acquire-replayed');
    }
    // An acquire that a later interval followed, and that nobody logged, found the token at hand.
    if (logged || state.time[node.index] < replay.horizon || state.tokens.has(lock)) return this.hold(node, lock);
    this.endReplay(node, replay);
    super.acquire(node, lock);
  }

  protected override arrive(node: LoggerNode): void {
    const replay = replayOf(node);
    const logged = replay && loggedTime(node);
    if (replay && !logged) this.endReplay(node, replay);
    if (!logged) return super.arrive(node);
    arriveAtBarrier(node);
    this.depart(node, logged, []);
  }

  /** A manager that crashed among its departures finishes them when the others repeat their arrivals. */
  protected override onArrive(node: LoggerNode, arrival: MessageOf<'ARRIVE'>, from: string): void {
    if (arrival.episode < node.state.episode) this.dismiss(node, from, arrival.time, node.state.departure!);
    else super.onArrive(node, arrival, from);
  }

  private endReplayIfDue(node: LoggerNode): void {
    const replay = replayOf(node);
    if (!replay) return;
    const atHorizon = this.params.replayEnd !== 'maximal' && node.state.time[node.index] >= replay.horizon;
    if (atHorizon || !hasNext(node)) this.endReplay(node, replay);
  }

  /** The node's own pages become master copies again, and its private copies of the others go. */
  private endReplay(node: LoggerNode, { diffs }: Replay): void {
    const { state } = node;
    for (const diff of diffs) if (this.isHome(node, diff.page)) this.applyDiff(state.pages[diff.page], diff);
    for (const [name, page] of Object.entries(state.pages)) {
      if (this.isHome(node, name)) continue;
      page.version = zeroVector(node.all.length);
      if (!page.twin) page.data = null;
    }
    state.recovery = { phase: 'catching up' };
    if (this.params.replayEnd === 'last-entry') this.finishRecovery(node);
  }

  /** The next thing that the node needs is an answer that it had not had before the crash. */
  private hasCaughtUp(node: LoggerView): boolean {
    const { recovery, waiting } = node.state;
    return recovery?.phase === 'catching up' && (waiting === 'grant' || waiting === 'departure' || !hasNext(node));
  }

  private finishRecovery(node: LoggerNode): void {
    if (node.state.waiting) node.reach('work-after-recovery');
    node.state.recovery = null;
    node.recovered();
  }
}
