// Checkpoints, dependencies and rollback: §4, on top of the write-invalidate memory.

import { copy, type Identity } from '../../../checker/index.js';
import { byKey, countRestart, type Access, type Actions } from '../../../checker/kit/index.js';
import { unknownEntry } from '../base/manager.js';
import { WriteInvalidate } from '../base/rules.js';
import type { Data, Member, Pages } from '../base/types.js';
import { isUndone, recoveryLine, type Past } from './recovery-line.js';
import type { Checkpoint, Disk, Intervals, Params, Tracker, TrackerView, Tracking } from './types.js';

export class OwnerTimestamps extends WriteInvalidate<Tracking, Disk, Params> {
  initialOwn(): Tracking {
    return { dependsOn: {}, changed: false, timer: null };
  }

  initialDisk({ id }: Identity): Disk {
    return { epoch: 0, checkpoints: [{ position: 0, pages: this.savePages(this.initialPages(id)), dependsOn: {} }] };
  }

  override actions(): Actions<Member<Tracking, Disk>> {
    return {
      ...super.actions(),
      checkpoint: {
        optional: true,
        limit: this.params.checkpoints,
        // A checkpoint after the last crash would never be used.
        when: (node) => node.disk.epoch < this.budget && this.mayCheckpoint(node),
        run: this.checkpoint,
      },
      ...(this.params.waiter === 'timer' && {
        'time out': { when: ({ state }) => state.own.timer !== null, run: this.timeOut },
      }),
    };
  }

  isLive(): boolean {
    return true;
  }

  // Dependencies (§4.4): only a transfer of data makes one, from the supplier to the receiver.

  protected override supply(node: Tracker, data: Data, to: string): void {
    if (to === node.id) return super.supply(node, data, to);
    node.state.own.changed = true;
    super.supply(node, { ...data, origin: { supplier: node.id, interval: node.disk.checkpoints.length - 1 } }, to);
  }

  protected override finishMiss(node: Tracker, data: Data): void {
    this.recordDependency(node, data);
    node.state.own.timer = null;
    super.finishMiss(node, data);
  }

  recordDependency(node: Tracker, { origin }: Data): void {
    if (origin) node.state.own.dependsOn[origin.supplier] = origin.interval;
  }

  protected override perform(node: Tracker, access: Access): void {
    node.state.own.changed = true;
    super.perform(node, access);
  }

  // Checkpoints

  /** §4.2: only outside an interaction. */
  mayCheckpoint({ state }: TrackerView): boolean {
    return state.own.changed && !state.fault;
  }

  private checkpoint(node: Tracker): void {
    const { checkpoints } = node.disk;
    node.atomically(() => {
      node.store('checkpoints', [...checkpoints, this.snapshot(node)]);
      node.observe({ kind: 'checkpoint', id: checkpoints.length });
    });
    node.state.own.changed = false;
  }

  snapshot({ state: { position, pages, own } }: Tracker): Checkpoint {
    return { position, pages: this.savePages(pages), dependsOn: { ...own.dependsOn } };
  }

  /** §4.3: only the data and the timestamps are saved. An unknown right makes an access miss, as no right does. */
  savePages(pages: Pages): Pages {
    return byKey(Object.keys(pages), (key) => ({ ...pages[key], right: 'none', owner: false, copyset: null }));
  }

  // Rollback

  /** §3: the node goes back to a checkpoint and notifies all others. One joint step stands for the propagation. */
  restart(node: Tracker): void {
    const line = recoveryLine(byKey(node.all, (id) => this.pastOf(node, id)));
    node.atomically(() => {
      this.onNotice(node, line);
      for (const id of node.others) node.at(id, (other: Tracker) => this.onNotice(other, line));
      node.recovered();
    });
    if (Object.keys(line).length > 1) node.reach('rollback-propagates');
  }

  private pastOf(node: Tracker, id: string): Past {
    const { state, disk } = node.peek(id);
    const mustRollBack = id === node.id || (this.params.waiter === 'rollback' && state.fault !== null);
    const checkpoints = disk.checkpoints.map(({ dependsOn }) => dependsOn);
    return { checkpoints, present: mustRollBack ? null : state.own.dependsOn };
  }

  private onNotice(node: Tracker, line: Intervals): void {
    countRestart(node, 'epoch');
    if (node.id in line) this.rollBack(node, line[node.id]);
    else this.goOn(node, line);
  }

  rollBack(node: Tracker, to: number): void {
    const { position, pages, dependsOn } = copy(node.disk.checkpoints[to]);
    node.store('checkpoints', node.disk.checkpoints.slice(0, to + 1));
    node.observe({ kind: 'rollback', to: to === 0 ? null : to });
    this.startAfresh(node, node.disk.epoch);
    Object.assign(node.state, { position, pages, own: { ...this.initialOwn(), dependsOn } });
    if (to > 0) node.reach('checkpoint-is-restored');
  }

  /** A node that keeps its state hears of the rollback. As a home it drops what is under way, which may never end. */
  private goOn(node: Tracker, line: Intervals): void {
    const { home, fault } = node.state;
    for (const [key, { serving, search }] of Object.entries(home)) if (serving || search) home[key] = unknownEntry();
    if (fault) this.interruptMiss(node, line);
  }

  /** §4.2: the waiter aborts its request, at once or when its timer expires. */
  interruptMiss(node: Tracker, line: Intervals): void {
    const { own, fault } = node.state;
    if (this.params.waiter !== 'timer') return this.abort(node);
    const earlier = own.timer ?? {};
    own.timer = byKey(Object.keys({ ...earlier, ...line }), (id) =>
      Math.min(earlier[id] ?? Infinity, line[id] ?? Infinity),
    );
    if (fault?.arrived && this.wasUndone(node, fault.arrived.data)) this.abort(node);
  }

  protected override isAwaited(node: Tracker, data: Data): boolean {
    return super.isAwaited(node, data) && !this.wasUndone(node, data);
  }

  /** §2, §4.4: a block in flight is a dependency too, and the joint step of `restart` does not see it. */
  wasUndone({ state: { own } }: Tracker, { origin }: Data): boolean {
    return origin !== undefined && isUndone(own.timer ?? {}, origin.supplier, origin.interval);
  }

  private timeOut(node: Tracker): void {
    const { fault } = node.state;
    this.abort(node);
    if (fault?.arrived)
      this.tellHome(node, { type: 'REJECT', key: fault.key, number: fault.number, requester: node.id });
  }

  protected override abort(node: Tracker): void {
    super.abort(node);
    node.state.own.timer = null;
  }
}
