import type { LrcMessage, Message } from '../base/types.js';
import { PeerLog } from './rules.js';
import { providerOf, type Entry, type Envelope, type Held, type PeerLogging } from './types.js';
import type { Process, ProcessView } from './types.js';

export class NoOutputWait extends PeerLog {
  protected override hold(node: Process, { to, number }: Held): void {
    this.post(node, to, number);
  }
}

export class NoNoticeLog extends PeerLog {
  protected override entryFor(node: ProcessView, message: LrcMessage, from: string): Entry {
    return super.entryFor(node, message.type === 'GRANT' ? { ...message, intervals: [] } : message, from);
  }
}

export class TruncateBeforeCommit extends PeerLog {
  protected override takeCheckpoint(node: Process): void {
    this.transmit(node, providerOf(node.id), { type: 'DISCARD', upTo: node.state.log.entries });
    super.takeCheckpoint(node);
  }
}

/** The new provider is started with an empty log, as if the process had not run yet. */
export class NoCheckpointOnRehome extends PeerLog {
  override onProviderLost(node: Process): void {
    if (node.state.mode !== 'live') node.wait();
    this.transmit(node, providerOf(node.id), { type: 'CHECKPOINT', state: this.initialState(node) });
  }
}

/** A diff request is answered from whatever the replay has rebuilt so far. */
export class ServeDuringReplay extends PeerLog {
  override accepts(node: ProcessView, message: Message<PeerLogging>, from: string): boolean {
    const early = node.state.mode === 'replaying' && message.type === 'DSM' && message.message.type === 'DIFF_REQUEST';
    return early || super.accepts(node, message, from);
  }

  protected override onEnvelope(node: Process, envelope: Envelope, from: string): void {
    if (node.state.mode === 'live') super.onEnvelope(node, envelope, from);
    else this.handle(node, envelope.message, from);
  }
}
