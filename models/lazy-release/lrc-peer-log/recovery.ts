// §4, failure recovery: restore the checkpoint, roll forward on the provider's entries, and then serve what has queued.

import { copy } from '../../../checker/index.js';
import { countRestart, hasNext, type Actions, type Handlers } from '../../../checker/kit/index.js';
import { unapplied } from '../base/intervals.js';
import { due } from '../base/rules.js';
import type { Host, Message } from '../base/types.js';
import { checkpointName, isNext, post, transmit, type Logging } from './logging.js';
import { providerOf, type Entry, type Envelope, type FromProvider, type LogData } from './types.js';
import type { PeerLogging, Process, ProcessView, Resync } from './types.js';

const REPLIES: readonly string[] = ['GRANT', 'DIFFS', 'PAGE', 'DEPART', 'RESUME'];

function tell(node: Process, to: string, type: Resync['type']): void {
  transmit(node, to, { type, received: node.state.log.received[to].length });
}

/** It runs the process: by the failure-free `rules` while the process is live, and by the log while it replays. */
export class Replay {
  constructor(readonly rules: Logging) {}

  actions(): Actions<Host<PeerLogging>> {
    const { rules } = this;
    return {
      run: {
        when: (node) => (node.state.mode === 'live' ? rules.canRun(node) : node.state.mode === 'replaying'),
        run: this.advance,
      },
      checkpoint: {
        optional: true,
        limit: rules.params.checkpoints,
        when: ({ state }) => state.mode === 'live' && !state.log.rehoming,
        run: (node) => rules.takeCheckpoint(node),
      },
    };
  }

  handlers(): Handlers<Host<PeerLogging>, (Envelope | FromProvider | Resync)['type']> {
    return {
      DSM: (node, envelope, from) => this.rules.onEnvelope(node, envelope, from),
      LOG_ACK: (node, { upTo }) => this.rules.onFinished(node, upTo),
      CHECKPOINT_ACK: (node, { upTo }) => node.state.mode === 'live' && this.rules.onCommitted(node, upTo),
      LOG_DATA: (node, data) => data.restarts === node.disk.restarts && this.onLogData(node, data),
      RECOVERED: this.onResync,
      CAUGHT_UP: this.onResync,
    };
  }

  /** "During recovery, requests from remote processes are queued." So they are until a new provider has a checkpoint. */
  accepts(node: ProcessView, message: Message<PeerLogging>, from: string): boolean {
    const { mode, log } = node.state;
    if (from === providerOf(node.id)) return true;
    if (mode !== 'live' || log.stalled) return false;
    if (message.type !== 'DSM' || !isNext(node, message, from)) return true;
    return (!log.rehoming || REPLIES.includes(message.message.type)) && this.rules.accepts(node, message.message);
  }

  /** The count of restarts only tells the provider's answer from one to an earlier process. */
  restart(node: Process): void {
    node.state.mode = 'rejoining';
    transmit(node, providerOf(node.id), { type: 'LOG_READ', restarts: countRestart(node, 'restarts') });
  }

  /** Recovery item 1. */
  private onLogData(node: Process, { checkpoint, entries }: LogData): void {
    const saved = typeof checkpoint === 'string' ? null : checkpoint;
    node.assert('recoverable', checkpoint !== 'none', `${node.id}'s provider has no checkpoint to restore it from.`);
    node.state = saved ? copy(saved) : this.rules.initialState(node);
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

  private advance(node: Process): void {
    if (node.state.mode !== 'live') this.replayStep(node);
    else if (this.rules.step(node)) this.rules.log(node, { kind: 'step' });
  }

  /** Recovery items 2 and 3. */
  private replayStep(node: Process): void {
    const { log } = node.state;
    const entry = log.replay.at(0);
    if (!entry) return this.goLive(node);
    if (entry.kind !== 'step' && this.isDue(node, entry)) this.replayMessage(node, entry);
    else if (!this.rules.canRun(node)) return this.abandon(node);
    else if (!this.rules.step(node)) return;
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
    const operation = due(node);
    if (!('key' in operation)) return true;
    const page = this.rules.layout.pageOf[operation.key];
    return this.rules.needsCopy(node, page) || unapplied(node, page).length > 0;
  }

  private replayMessage(node: Process, entry: Exclude<Entry, { kind: 'step' }>): void {
    const { from, message } = entry;
    if (entry.kind === 'served') {
      node.state.log.received[from].push(message);
      return this.rules.send(node, from, entry.reply);
    }
    if (message.type === 'GRANT') node.reach('grant-replayed');
    if (message.type === 'DIFFS') node.reach('diff-replayed');
    this.rules.handle(node, message, from);
  }

  /** What followed the last entry was never shown to another process, and is undone. */
  private goLive(node: Process): void {
    node.state.mode = 'live';
    node.observe({ kind: 'resume' });
    node.reach('recovery');
    for (const id of this.rules.peersOf(node)) tell(node, id, 'RECOVERED');
  }

  /** The paper is silent on what a replay sends. Here the recovered process sends what the other has not got. */
  private onResync(node: Process, { type, received }: Resync, from: string): void {
    if (type === 'RECOVERED') tell(node, from, 'CAUGHT_UP');
    if (type === 'RECOVERED' && !this.rules.params.redeliver) return;
    const { sent, outbox } = node.state.log;
    const firstHeld = outbox.find(({ to }) => to === from)?.number ?? sent[from].length + 1;
    for (let number = received + 1; number < firstHeld; number++) post(node, from, number);
  }
}
