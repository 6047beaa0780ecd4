// §4, failure recovery: restore the checkpoint, roll forward on the provider's entries, and then serve what has queued.

import { copy } from '../../../checker/index.js';
import { hasNext } from '../../shared/lock-programs.js';
import type { Message } from '../base/types.js';
import { checkpointName, Logging } from './logging.js';
import { providerOf, type Entry, type LogData, type PeerLogging, type Process } from './types.js';
import type { ProcessView, Resync } from './types.js';

export class PeerLog extends Logging {
  /** The count of restarts only tells the provider's answer from one to an earlier process. */
  override restart(node: Process): void {
    const restarts = (node.disk.restarts ?? 0) + 1;
    node.state.mode = 'rejoining';
    node.store('restarts', restarts);
    this.transmit(node, providerOf(node.id), { type: 'LOG_READ', restarts });
  }

  /** Recovery item 1. */
  private onLogData(node: Process, { checkpoint, entries }: LogData): void {
    const saved = typeof checkpoint === 'string' ? null : checkpoint;
    node.assert('recoverable', checkpoint !== 'none', `${node.id}'s provider has no checkpoint to restore it from.`);
    node.state = saved ? copy(saved) : this.initialState(node);
    const { log } = node.state;
    node.state.mode = 'replaying';
    log.replay = entries.filter(({ number }) => number > log.entries);
    node.observe({
      kind: 'rollback',
      to: saved && saved.log.steps + saved.log.entries > 0 ? checkpointName(saved.log) : null,
      replay: true,
    });
    if (saved) node.reach('checkpoint-restored');
  }

  protected override canRun(node: ProcessView): boolean {
    const { mode, log } = node.state;
    return mode === 'live' ? !log.stalled && super.canRun(node) : mode === 'replaying';
  }

  /** Recovery items 2 and 3. */
  protected override advance(node: Process): void {
    if (node.state.mode === 'live') return super.advance(node);
    const { log } = node.state;
    const entry = log.replay.at(0);
    if (!entry) return this.goLive(node);
    if (entry.kind !== 'step' && this.isDue(node, entry)) this.replayMessage(node, entry);
    else if (!super.canRun(node)) return this.abandon(node);
    else if (!this.step(node)) return;
    else if (entry.kind !== 'step') return this.abandon(node);
    log.replay.shift();
    log.entries++;
  }

  private abandon(node: Process): void {
    node.assert('replay-follows-log', false, `${node.id}'s program does not lead to the next entry of its log.`);
    node.state.log.replay = [];
  }

  /** Without a position, a message is taken "at each message receive point": where the program would wait or send. */
  private isDue(node: Process, entry: Exclude<Entry, { kind: 'step' }>): boolean {
    const { log, waiting, collection } = node.state;
    if (entry.kind === 'served') return true;
    if (entry.at !== undefined) return entry.at === log.steps;
    if (waiting !== null || collection === 'under-way' || !hasNext(node)) return true;
    return this.synchronises(node) || this.wouldMiss(node);
  }

  private wouldMiss(node: Process): boolean {
    const operation = node.operation(node.state.application.next);
    if (operation.kind !== 'read' && operation.kind !== 'write') return false;
    const page = this.layout.pageOf[operation.key];
    const { data } = node.state.pages[page];
    const fetchesCopy = this.params.firstTouch === 'manager-copy' || node.state.collection === 'done';
    return (!data && fetchesCopy) || this.unapplied(node, page).length > 0;
  }

  private replayMessage(node: Process, entry: Exclude<Entry, { kind: 'step' }>): void {
    const { from, message } = entry;
    if (entry.kind === 'served') {
      node.state.log.received[from].push(message);
      return this.send(node, from, entry.reply);
    }
    if (message.type === 'GRANT') node.reach('grant-replayed');
    if (message.type === 'DIFFS') node.reach('diff-replayed');
    this.handle(node, message, from);
  }

  /** What followed the last entry was never shown to another process, and is undone. */
  private goLive(node: Process): void {
    node.state.mode = 'live';
    node.observe({ kind: 'resume' });
    node.reach('recovery');
    for (const id of this.peersOf(node)) this.tell(node, id, 'RECOVERED');
  }

  private tell(node: Process, to: string, type: Resync['type']): void {
    this.transmit(node, to, { type, received: node.state.log.received[to].length });
  }

  /** The paper is silent on what a replay sends. Here the recovered process sends what the other has not got. */
  private onResync(node: Process, { type, received }: Resync, from: string): void {
    if (type === 'RECOVERED') this.tell(node, from, 'CAUGHT_UP');
    if (type === 'RECOVERED' && !this.params.redeliver) return;
    const { sent, outbox } = node.state.log;
    const firstHeld = outbox.find(({ to }) => to === from)?.number ?? sent[from].length + 1;
    for (let number = received + 1; number < firstHeld; number++) this.post(node, from, number);
  }

  override messageTypes(): string[] {
    return ['DSM', 'RECOVERED', 'CAUGHT_UP', 'LOG_ACK', 'CHECKPOINT_ACK', 'LOG_DATA'];
  }

  /** "During recovery, requests from remote processes are queued." */
  override accepts(node: ProcessView, message: Message<PeerLogging>, from: string): boolean {
    if (from === providerOf(node.id)) return true;
    if (node.state.mode !== 'live' || node.state.log.stalled) return false;
    return message.type !== 'DSM' || !this.requestWaits(node, message, from);
  }

  override receive(node: Process, message: Message<PeerLogging>, from: string): void {
    switch (message.type) {
      case 'DSM':
        return this.onEnvelope(node, message, from);
      case 'RECOVERED':
      case 'CAUGHT_UP':
        return this.onResync(node, message, from);
      case 'LOG_DATA':
        if (message.restarts === node.disk.restarts) this.onLogData(node, message);
        return;
      case 'LOG_ACK':
        return this.onFinished(node, message.upTo);
      case 'CHECKPOINT_ACK':
        if (node.state.mode === 'live') this.onCommitted(node, message.upTo);
    }
  }
}
