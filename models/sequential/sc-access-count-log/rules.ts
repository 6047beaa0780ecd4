// Logging, checkpoints and replay: §3 and Fig. 2, on top of the write-invalidate memory.

import { copy, type Identity } from '../../../checker/index.js';
import type { Access, Actions } from '../../../checker/kit/index.js';
import { WriteInvalidate } from '../base/rules.js';
import type { Data, Invalidate, Message, State } from '../base/types.js';
import type { Disk, Logged, Logger, LoggerView, Logging, Logs, LossRecord, Params } from './types.js';

const emptyLogs = (): Logs => ({ pages: [], losses: [] });
const isEmpty = ({ pages, losses }: Logs): boolean => pages.length + losses.length === 0;

export class AccessCountLog extends WriteInvalidate<Logging, Disk, Params> {
  /** §3.3: a recovering node blocks all requests. */
  readonly blocks: (message: Message) => boolean = () => true;

  initialOwn(): Logging {
    return { count: 0, tail: emptyLogs(), replay: null };
  }

  initialDisk({ id }: Identity): Disk {
    const checkpoint = { id: 0, position: 0, pages: this.initialPages(id), count: 0 };
    return { incarnation: 0, checkpoint, log: { after: 0, ...emptyLogs() } };
  }

  override actions(): Actions<Logged> {
    return {
      ...super.actions(),
      checkpoint: {
        optional: true,
        limit: this.params.checkpoints,
        // A checkpoint matters only to a later crash of its own node.
        when: (node) => node.disk.incarnation < this.budget && this.mayCheckpoint(node),
        run: this.checkpoint,
      },
      // The limit keeps a run finite when nobody will ever answer. One that is too low shows as a deadlock.
      'time out': { idle: true, limit: 3 * this.budget, when: ({ state }) => state.fault !== null, run: this.askAgain },
    };
  }

  isLive(state: State<Logging>): boolean {
    return state.own.replay === null;
  }

  // Logging (§3.1)

  /** Shared memory access tracking. */
  protected override perform(node: Logger, access: Access): void {
    super.perform(node, access);
    node.state.own.count++;
    if (node.state.own.replay) this.advanceReplay(node);
  }

  /** The fault handlers. A recovered owner forgets its copyset, so the record has none. */
  protected override finishMiss(node: Logger, data: Data): void {
    const { value, ownership, name } = data;
    node.state.own.tail.pages.push({
      value,
      ...(ownership && { ownership: { stamp: ownership.stamp, copyset: null } }),
      ...(name && { name }),
    });
    super.finishMiss(node, data);
  }

  /** The request servers. An owner that serves its own fault exposes nothing, and need not flush. */
  protected override supply(node: Logger, data: Data, to: string): void {
    node.assert('no-stale-service', this.isLive(node.state), `${node.id} gave out ${data.key} during its replay.`);
    const loss = { key: data.key, takenFor: data.mode };
    if (to === node.id) {
      this.logLoss(node, loss);
      return this.post(node, to, data);
    }
    this.logLoss(node, { ...loss, sentTo: to });
    const name = node.atomically(() => {
      this.flushBeforeSend(node);
      return node.observeSend(to);
    });
    this.post(node, to, { ...data, name });
  }

  flushBeforeSend(node: Logger): void {
    this.flush(node);
  }

  /** The invalidate request server. */
  protected override onInvalidate(node: Logger, invalidate: Invalidate, from: string): void {
    this.logLoss(node, { key: invalidate.key, takenFor: 'write' });
    if (this.params.flushOnInvalidate) this.flush(node);
    super.onInvalidate(node, invalidate, from);
  }

  private logLoss({ state: { own } }: Logger, loss: Omit<LossRecord, 'count'>): void {
    own.tail.losses.push({ ...loss, count: own.count });
    own.count = 0;
  }

  private flush(node: Logger): void {
    const { own } = node.state;
    if (isEmpty(own.tail)) return;
    const { pages, losses } = this.stableLogs(node);
    const after = node.disk.checkpoint.id;
    node.store('log', { after, pages: [...pages, ...own.tail.pages], losses: [...losses, ...own.tail.losses] });
    own.tail = emptyLogs();
  }

  /** A crash can leave the logs of the previous checkpoint behind. */
  protected stableLogs({ disk: { log, checkpoint } }: LoggerView): Logs {
    return log.after === checkpoint.id ? { pages: log.pages, losses: log.losses } : emptyLogs();
  }

  // Checkpoints (§3.2)

  /** At any time between accesses, unless nothing has happened since the last one. */
  private mayCheckpoint(node: LoggerView): boolean {
    const { state, disk } = node;
    if (state.fault || !this.isLive(state)) return false;
    return state.position > disk.checkpoint.position || !isEmpty(state.own.tail) || !isEmpty(this.stableLogs(node));
  }

  private checkpoint(node: Logger): void {
    const { position, pages, own } = node.state;
    const id = node.disk.checkpoint.id + 1;
    this.flush(node);
    node.atomically(() => {
      node.store('checkpoint', { id, position, pages: copy(pages), count: own.count });
      node.observe({ kind: 'checkpoint', id });
    });
    node.store('log', { after: id, ...emptyLogs() });
  }

  // Recovery (§3.3)

  restart(node: Logger): void {
    const { id, position, pages, count } = node.disk.checkpoint;
    const incarnation = node.disk.incarnation + 1;
    this.startAfresh(node, incarnation);
    const own = { count, tail: emptyLogs(), replay: copy(this.logsToReplay(node)) };
    Object.assign(node.state, { position, pages: copy(pages), own });
    if (id > 0) node.reach('checkpoint-is-restored');
    node.atomically(() => {
      node.store('incarnation', incarnation);
      node.observe({ kind: 'rollback', to: id === 0 ? null : id, replay: true });
      if (this.params.applyAllDue) this.advanceReplay(node);
      else this.endReplayIfConsumed(node);
    });
  }

  logsToReplay(node: Logger): Logs {
    return this.stableLogs(node);
  }

  override accepts(node: LoggerView, message: Message, from: string): boolean {
    return (this.isLive(node.state) || !this.blocks(message)) && super.accepts(node, message, from);
  }

  protected override miss(node: Logger, access: Access): void {
    if (this.isLive(node.state)) super.miss(node, access);
    else this.replayMiss(node, access);
  }

  /** The fault handlers in recovery: the next logged page, with the permission that the fault asks for. */
  replayMiss(node: Logger, access: Access): void {
    const record = node.state.own.replay?.pages.shift();
    const reason = `${node.id}'s replay faults on ${access.key}, but its page log is used up.`;
    node.assert('log-suffices', record !== undefined, reason);
    if (!record) return;
    this.install(node, access, record);
    node.reach('page-is-replayed');
  }

  /** Fig. 2 compares the count once, after it has counted an access. So it never finds a record whose count is 0. */
  private advanceReplay(node: Logger): void {
    const { own } = node.state;
    const losses = own.replay?.losses ?? [];
    while (losses.length > 0 && this.isDue(losses[0], own.count)) {
      this.replayLoss(node, losses[0]);
      losses.shift();
      own.count = 0;
      if (!this.params.applyAllDue) break;
    }
    this.endReplayIfConsumed(node);
  }

  isDue(loss: LossRecord, count: number): boolean {
    return loss.count === count;
  }

  private replayLoss(node: Logger, { key, takenFor, sentTo }: LossRecord): void {
    this.giveUp(node.state.pages[key], this.params.replayDowngrades ? takenFor : 'write');
    if (sentTo) node.observeSend(sentTo);
    node.reach('loss-is-replayed');
  }

  private endReplayIfConsumed(node: Logger): void {
    const { own, pages } = node.state;
    if (!own.replay || !isEmpty(own.replay)) return;
    own.replay = null;
    // No record says who got a copy. Only the right to write shows that nobody has one.
    for (const page of Object.values(pages))
      if (this.params.forgetCopysets && page.right !== 'write') page.copyset = null;
    node.observe({ kind: 'resume' });
  }

  /** A requester that gets no reply resends its request, or its invalidations. */
  private askAgain(node: Logger): void {
    const { fault } = node.state;
    if (!fault) return;
    const { key, mode, number } = fault;
    if (fault.arrived) this.invalidateReaders(node, fault);
    else this.tellHome(node, { type: 'REQUEST', key, mode, number, resent: true });
    node.reach('request-is-resent');
  }
}
