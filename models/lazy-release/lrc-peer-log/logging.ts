// §4, failure preparation: entries go to the provider in the background, and messages wait for them.

import { copy, type Action, type Identity } from '../../../checker/index.js';
import { nextOperation } from '../../shared/lock-programs.js';
import { byKey } from '../../shared/registers.js';
import { Lrc } from '../base/rules.js';
import type { Host, LrcMessage, Message } from '../base/types.js';
import { providerOf, type Entry, type Envelope, type Held, type Log, type Params } from './types.js';
import type { PeerLogging, Process, ProcessView } from './types.js';

const FAULT_REQUESTS: readonly string[] = ['DIFF_REQUEST', 'PAGE_REQUEST'];
const REPLIES: readonly string[] = ['GRANT', 'DIFFS', 'PAGE', 'DEPART', 'RESUME'];

export abstract class Logging extends Lrc<PeerLogging, Params> {
  initialLog(node: Identity): Log {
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

  initialStable(): null {
    return null;
  }

  override actions(): Record<string, Action<Host<PeerLogging>>> {
    const run: Action<Host<PeerLogging>> = { when: (node) => this.canRun(node), run: (node) => this.advance(node) };
    const checkpoint: Action<Host<PeerLogging>> = {
      optional: true,
      limit: this.params.checkpoints,
      when: ({ state }) => state.mode === 'live' && !state.log.rehoming,
      run: (node) => this.takeCheckpoint(node),
    };
    return { run, ...(this.params.checkpoints > 0 && { checkpoint }) };
  }

  protected advance(node: Process): void {
    if (this.step(node)) this.log(node, { kind: 'step' });
  }

  protected synchronises(node: Process): boolean {
    return node.state.collection === 'under-way' || !['read', 'write'].includes(nextOperation(node).kind);
  }

  /** One step of the program. Says whether it has an entry: §5 logs every operation on a synchronisation object. */
  protected step(node: Process): boolean {
    const { log } = node.state;
    const synchronises = this.synchronises(node);
    const sent = Object.values(log.sent).flat().length;
    log.steps++;
    this.run(node);
    this.grantDue(node);
    return synchronises || Object.values(log.sent).flat().length > sent;
  }

  protected handle(node: Process, message: LrcMessage, from: string): void {
    node.state.log.received[from].push(message);
    super.receive(node, message, from);
    this.grantDue(node);
  }

  /** A grant that a collection has put off follows at once, so that the log decides when it happens. */
  private grantDue(node: Process): void {
    for (const request of this.dueRequests(node)) this.serve(node, request);
  }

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
  protected onEnvelope(node: Process, envelope: Envelope, from: string): void {
    if (!this.isNext(node, envelope, from)) return;
    this.handle(node, envelope.message, from);
    this.log(node, this.entryFor(node, envelope.message, from));
  }

  private isNext({ state }: ProcessView, { number }: Envelope, from: string): boolean {
    return number === state.log.received[from].length + 1;
  }

  protected entryFor({ state: { log } }: ProcessView, message: LrcMessage, from: string): Entry {
    const { logged } = this.params;
    if (logged === 'listed' && FAULT_REQUESTS.includes(message.type))
      return { kind: 'served', from, message, reply: log.sent[from].at(-1)! };
    return { kind: 'message', from, message, ...(logged === 'all-positioned' && { at: log.steps }) };
  }

  protected log(node: Process, entry: Entry): void {
    this.transmit(node, providerOf(node.id), { type: 'LOG', entry: { ...entry, number: ++node.state.log.entries } });
    node.state.log.stalled = this.params.lockstep;
  }

  /** Item 3: every message waits for the entry of the step that made it, and so for all earlier ones. */
  override send(node: Process, to: string, message: Message<PeerLogging>): void {
    const { log, mode } = node.state;
    const number = log.sent[to].push(message as LrcMessage);
    if (mode === 'live') this.hold(node, { to, number, entry: log.entries + 1 });
  }

  protected hold(node: Process, held: Held): void {
    node.state.log.outbox.push(held);
  }

  protected onFinished(node: Process, upTo: number): void {
    const { log } = node.state;
    log.stalled &&= upTo < log.entries;
    const free = log.outbox.filter(({ entry }) => entry <= upTo);
    log.outbox = log.outbox.filter(({ entry }) => entry > upTo);
    for (const { to, number } of free) this.post(node, to, number);
  }

  protected post(node: Process, to: string, number: number): void {
    this.transmit(node, to, { type: 'DSM', number, message: node.state.log.sent[to][number - 1] });
  }

  /** Every message on the network leaves through here. */
  protected transmit(node: Process, to: string, message: PeerLogging['message']): void {
    const isolated = node.state.mode === 'live' || to === providerOf(node.id);
    node.assert('isolated-recovery', isolated, `${node.id} sends ${message.type} to ${to} while it recovers.`);
    node.send(to, message);
  }

  /** Item 1. Once the provider has it, no message in it has anything to wait for. */
  protected takeCheckpoint(node: Process): void {
    const state = copy(node.state);
    Object.assign(state.log, { stalled: false, outbox: [], rehoming: false });
    node.observe({ kind: 'checkpoint', id: checkpointName(state.log) });
    this.transmit(node, providerOf(node.id), { type: 'CHECKPOINT', state });
  }

  /** Item 4. */
  protected onCommitted(node: Process, upTo: number): void {
    if (node.state.log.rehoming) node.reach('rehomed');
    node.state.log.rehoming = false;
    this.transmit(node, providerOf(node.id), { type: 'DISCARD', upTo });
    this.onFinished(node, upTo);
  }

  /** Item 5. A process that is recovering hears of it afterwards. */
  onProviderLost(node: Process): void {
    if (node.state.mode !== 'live') node.wait();
    node.state.log.rehoming = true;
    this.takeCheckpoint(node);
  }

  protected requestWaits(node: ProcessView, envelope: Envelope, from: string): boolean {
    const { message } = envelope;
    if (!this.isNext(node, envelope, from)) return false;
    return (node.state.log.rehoming && !REPLIES.includes(message.type)) || this.holdsBack(node, message);
  }
}

export function checkpointName({ steps, entries }: Log): string {
  return `step ${steps}, entry ${entries}`;
}
