// Checkpoints and rollback (§3, §4.2, §5.2). The paper defines the dependencies and leaves the recovery algorithm open
// (§1). Here an oracle finds the latest line that they allow, and all nodes hear of the rollbacks in that same step.

import { copy } from '../../../checker/index.js';
import { bound, byKey, type Actions } from '../../../checker/kit/index.js';
import { findDiff, isCovered, noticeOf } from '../base/intervals.js';
import type { Handlers, Host, Interval, Message } from '../base/types.js';
import { askForStamps, isUndone, type Acquires } from './acquires.js';
import type { AcquireDependencies, Params, Process, ProcessView, Snapshot, Transfer } from './types.js';

/** By node, its place on a line: a checkpoint, where 0 is its initial state, or null for its present state. */
type Line = Record<string, { checkpoint: number | null; state: Snapshot }>;

function isAmong(transfers: readonly Transfer[], { from, to, position }: Transfer): boolean {
  return transfers.some((other) => other.from === from && other.to === to && other.position === position);
}

export class Rollback {
  private readonly params: Params;

  constructor(readonly rules: Acquires) {
    this.params = rules.params;
  }

  actions(): Actions<Host<AcquireDependencies>> {
    const { checkpoints, checkpointers, collect } = this.params;
    return {
      run: bound(this.rules, this.rules.actions().run),
      checkpoint: {
        optional: true,
        limit: checkpoints,
        // §3: checkpoints lie outside interactions.
        when: ({ id, state }) => state.waiting === null && (checkpointers === 'all' || checkpointers === id),
        run: this.takeCheckpoint,
      },
      collect: {
        optional: true,
        limit: collect === 'never' ? 0 : 1,
        when: (node) => this.garbage(node).length > 0,
        run: this.collectGarbage,
      },
    };
  }

  handlers(): Handlers<AcquireDependencies, Message<AcquireDependencies>> {
    const { rules } = this;
    return {
      ...bound(rules, { ...rules.handlers(), STAMP_QUERY: rules.onStampQuery, STAMP: rules.onStamp }),
      // §4.2: the reply to a request that was undone is spurious.
      QUEUED: (node, queued, from) => {
        if (isUndone(node, queued.request)) node.reach('spurious-reply');
        else if (queued.incarnation === node.disk.stable.incarnations[from]) rules.onQueued(node, queued, from);
        // On a link, the notice that the sender has rolled back would follow this answer.
        else this.returnTo(node, this.recoveryLine(node, [node.id]));
      },
      RELEASE(node, release, from) {
        if (isUndone(node, release.request)) node.reach('spurious-reply');
        else rules.onRelease(node, release, from);
      },
    };
  }

  /** §5.2: neither `last_req` nor a waiter is saved. */
  private takeCheckpoint(node: Process): void {
    const saved = copy(node.state);
    for (const lock of Object.values(saved.locks)) Object.assign(lock, { last: null, next: null });
    Object.assign(saved.log, { unknown: {}, inTransit: [] });
    const checkpoints = [...node.disk.stable.checkpoints, saved];
    node.store('stable', { ...node.disk.stable, checkpoints });
    node.observe({ kind: 'checkpoint', id: checkpoints.length });
  }

  private stepBack(node: ProcessView, id: string, from: number | null): Line[string] {
    const { checkpoints } = (id === node.id ? node : node.peek(id)).disk.stable;
    const checkpoint = from === null ? checkpoints.length : from - 1;
    const identity = { id, index: node.all.indexOf(id), all: node.all, others: node.all.filter((it) => it !== id) };
    return { checkpoint, state: checkpoints[checkpoint - 1] ?? this.rules.initialState(identity) };
  }

  /** The latest line on which the `failed` nodes are at checkpoints. It rests on the tracked transfers alone. */
  private recoveryLine(node: ProcessView, failed: readonly string[]): Line {
    const line = byKey(node.all, (id): Line[string] => {
      if (failed.includes(id)) return this.stepBack(node, id, null);
      return { checkpoint: null, state: (id === node.id ? node : node.peek(id)).state };
    });
    const mustGoBack = (id: string): boolean =>
      this.hasOrphan(line, id) || this.hasLostRelease(line, id) || this.waitsInVain(line, id);
    for (let id = node.all.find(mustGoBack); id !== undefined; id = node.all.find(mustGoBack))
      line[id] = this.stepBack(node, id, line[id].checkpoint);
    return line;
  }

  /** The causal dependency, from the releaser to the acquirer. */
  hasOrphan(line: Line, id: string): boolean {
    const { received, inTransit } = line[id].state.log;
    return [...received, ...inTransit].some((transfer) => !isAmong(line[transfer.from].state.log.sent, transfer));
  }

  /** The backward dependency. A release message that is on its way to a node that stays put is not lost. */
  hasLostRelease(line: Line, id: string): boolean {
    if (this.params.loggedGrants) return false;
    return line[id].state.log.sent.some((transfer) => {
      const { checkpoint, state } = line[transfer.to];
      return checkpoint !== null && !isAmong(state.log.received, transfer);
    });
  }

  /** §5.2: a requester follows the node that it waits for. Until it knows that node, §4.2 has it follow any. */
  waitsInVain(line: Line, id: string): boolean {
    const { waiting, log } = line[id].state;
    if (waiting === null) return false;
    return log.predecessor === null
      ? this.params.earlyNotice === 'roll-back'
      : line[log.predecessor].checkpoint !== null;
  }

  restart(node: Process): void {
    const line = this.recoveryLine(node, [node.id]);
    const followers = node.others.filter((id) => line[id].checkpoint !== null);
    node.reach('recovery');
    if (followers.length === 0) node.reach('rollback-alone');
    // A node that is not waiting goes back only for a lock transfer, so this witness rests on no reading of §4.2.
    if (followers.some((id) => node.peek(id).state.waiting === null)) node.reach('survivor-rolls-back');
    this.returnTo(node, line);
  }

  private returnTo(node: Process, line: Line): void {
    const before = node.disk.stable.incarnations;
    const incarnations = byKey(node.all, (id) => before[id] + (line[id].checkpoint === null ? 0 : 1));
    const follow = (each: Process): void => {
      const { checkpoint } = line[each.id];
      const checkpoints = each.disk.stable.checkpoints.slice(0, checkpoint ?? undefined);
      each.store('stable', { checkpoints, incarnations });
      if (checkpoint === null) this.onNotice(each);
      else this.restore(each, line);
    };
    follow(node);
    for (const id of node.others) node.at(id, follow);
  }

  private restore(node: Process, line: Line): void {
    const { checkpoint, state } = line[node.id];
    const sent = node.others.flatMap((id) => line[id].state.log.sent);
    const inTransit = sent.filter((it) => it.logged && it.to === node.id && !isAmong(state.log.received, it));
    node.state = copy({ ...state, log: { ...state.log, inTransit } });
    node.observe({ kind: 'rollback', to: checkpoint === 0 ? null : checkpoint });
    if (checkpoint !== 0) node.reach('checkpoint-restored');
    this.forgetLastRequesters(node);
  }

  /** A node that stays put hears who has rolled back. Its `last_req` may name an acquire that was undone. */
  onNotice(node: Process): void {
    this.dropWaiters(node);
    this.forgetLastRequesters(node);
  }

  dropWaiters(node: Process): void {
    if (!this.params.dropWaiters) return;
    const { locks, log } = node.state;
    for (const lock of Object.values(locks)) if (lock.next && isUndone(node, lock.next)) lock.next = null;
    for (const search of Object.values(log.unknown)) search.held = search.held.filter((it) => !isUndone(node, it));
  }

  private forgetLastRequesters(node: Process): void {
    const { locks, log } = node.state;
    const { layout } = this.rules;
    for (const lock of layout.locks.filter((it) => layout.managerOf[it] === node.id)) {
      locks[lock].last = null;
      log.unknown[lock] = { held: log.unknown[lock]?.held ?? [], stamps: {} };
      if (log.unknown[lock].held.length > 0) askForStamps(node, lock);
    }
  }

  /** §5.2 deletes the notices that "have been propagated to all nodes". It gives no steps, so an oracle names them. */
  private garbage(node: ProcessView): Interval[] {
    const { intervals } = node.state;
    if (intervals.length === 0) return [];
    const states =
      this.params.collect === 'received'
        ? node.others.map((id) => node.peek(id).state)
        : Object.values(this.recoveryLine(node, node.all)).map(({ state }) => state);
    return intervals.filter((interval) => states.every(({ clock }) => isCovered(interval, clock)));
  }

  private collectGarbage(node: Process): void {
    const { state } = node;
    const garbage = this.garbage(node);
    const notices = garbage.flatMap((interval) => interval.pages.map((page) => noticeOf(interval, page)));
    state.intervals = state.intervals.filter((interval) => !garbage.includes(interval));
    state.diffs = state.diffs.filter((diff) => !findDiff(notices, diff));
    node.reach('garbage-collected');
  }
}
