// §4, failure preparation: entries go to the provider in the background, and messages wait for them.

import { copy, type Identity } from '../../../checker/index.js';
import { byKey, dispatch } from '../../../checker/kit/index.js';
import { due, Lrc } from '../base/rules.js';
import type { LrcMessage, Message } from '../base/types.js';
import { providerOf, type Entry, type Envelope, type Held, type Log } from './types.js';
import type { PeerLogging, Process, ProcessView } from './types.js';

export function isNext({ state }: ProcessView, { number }: Envelope, from: string): boolean {
  return number === state.log.received[from].length + 1;
}

export function checkpointName({ steps, entries }: Log): string {
  return `step ${steps}, entry ${entries}`;
}

/** Every message on the network leaves through here. */
export function transmit(node: Process, to: string, message: PeerLogging['message']): void {
  const isolated = node.state.mode === 'live' || to === providerOf(node.id);
  node.assert('isolated-recovery', isolated, `${node.id} sends ${message.type} to ${to} while it recovers.`);
  node.send(to, message);
}

export function post(node: Process, to: string, number: number): void {
  transmit(node, to, { type: 'DSM', number, message: node.state.log.sent[to][number - 1] });
}

export class Logging extends Lrc<PeerLogging> {
  override initialLog(node: Identity): Log {
    const channels = (): Log['sent'] => byKey(this.peersOf(node), () => []);
    return {
      steps: 0,
      entries: 0,
      stalled: false,
      outbox: [],
      sent: channels(),
      received: channels(),
      replay: [],
      rehoming: false,
    };
  }

  override canRun(node: ProcessView): boolean {
    return !node.state.log.stalled && super.canRun(node);
  }

  /** One step of the program. Says whether it has an entry: §5 logs every operation on a synchronisation object. */
  step(node: Process): boolean {
    const { log } = node.state;
    const synchronises = !('key' in due(node));
    const sent = Object.values(log.sent).flat().length;
    log.steps++;
    this.run(node);
    this.serveQueued(node);
    return synchronises || Object.values(log.sent).flat().length > sent;
  }

  handle(node: Process, message: LrcMessage, from: string): void {
    node.state.log.received[from].push(message);
    dispatch(this, node, message, from);
    this.serveQueued(node);
  }

  /** A grant that a collection has put off follows at once, also in a replay, so that the log decides when it happens. */
  protected override mayGrant({ state }: ProcessView): boolean {
    return state.collection !== 'under-way';
  }

  /** §4 needs execution to follow from the log, so a collection has a fixed rule: only a manager updates its copy. */
  protected override collect(node: Process): void {
    for (const [page, entry] of Object.entries(node.state.pages))
      if (entry.status === 'invalid' && this.layout.managerOf[page] !== node.id) entry.data = null;
    super.collect(node);
  }

  /** Item 2: a message is used at once, and logged in the background. A repeat, or one after a gap, is dropped. */
  onEnvelope(node: Process, envelope: Envelope, from: string): void {
    if (!isNext(node, envelope, from)) return;
    this.handle(node, envelope.message, from);
    this.log(node, this.entryFor(node, envelope.message, from));
  }

  entryFor({ state: { log } }: ProcessView, message: LrcMessage, from: string): Entry {
    const { logged } = this.params;
    if (logged === 'listed' && (message.type === 'DIFF_REQUEST' || message.type === 'PAGE_REQUEST'))
      return { kind: 'served', from, message, reply: log.sent[from].at(-1)! };
    return { kind: 'message', from, message, ...(logged === 'all-positioned' && { at: log.steps }) };
  }

  log(node: Process, entry: Entry): void {
    transmit(node, providerOf(node.id), { type: 'LOG', entry: { ...entry, number: ++node.state.log.entries } });
    node.state.log.stalled = this.params.lockstep;
  }

  /** A replay has to make the same messages again, so a request does not name its process. */
  override ask(node: Process, to: string, message: Message<PeerLogging>): void {
    super.ask(node, to, message, 0);
  }

  /** Item 3: every message waits for the entry of the step that made it, and so for all earlier ones. */
  override send(node: Process, to: string, message: Message<PeerLogging>): void {
    const { log, mode } = node.state;
    const number = log.sent[to].push(message as LrcMessage);
    if (mode === 'live') this.hold(node, { to, number, entry: log.entries + 1 });
  }

  hold(node: Process, held: Held): void {
    node.state.log.outbox.push(held);
  }

  onFinished(node: Process, upTo: number): void {
    const { log } = node.state;
    log.stalled &&= upTo < log.entries;
    const free = log.outbox.filter(({ entry }) => entry <= upTo);
    log.outbox = log.outbox.filter(({ entry }) => entry > upTo);
    for (const { to, number } of free) post(node, to, number);
  }

  /** Item 1. Once the provider has it, no message in it has anything to wait for. */
  takeCheckpoint(node: Process): void {
    const state = copy(node.state);
    Object.assign(state.log, { stalled: false, outbox: [], rehoming: false });
    node.observe({ kind: 'checkpoint', id: checkpointName(state.log) });
    transmit(node, providerOf(node.id), { type: 'CHECKPOINT', state });
  }

  /** Item 4. */
  onCommitted(node: Process, upTo: number): void {
    if (node.state.log.rehoming) node.reach('rehomed');
    node.state.log.rehoming = false;
    transmit(node, providerOf(node.id), { type: 'DISCARD', upTo });
    this.onFinished(node, upTo);
  }

  /** Item 5. A process that is recovering hears of it afterwards. */
  onProviderLost(node: Process): void {
    if (node.state.mode !== 'live') node.wait();
    node.state.log.rehoming = true;
    this.takeCheckpoint(node);
  }
}
