import { overriding } from '../../../checker/kit/index.js';
import type { LrcMessage, Message } from '../base/types.js';
import { Logging, post, transmit } from './logging.js';
import { Replay } from './recovery.js';
import { providerOf, type Entry, type Envelope, type PeerLogging, type Process, type ProcessView } from './types.js';

export const NoOutputWait = overriding(Logging, { hold: (node, { to, number }) => post(node, to, number) });

export class NoNoticeLog extends Logging {
  protected override entryFor(node: ProcessView, message: LrcMessage, from: string): Entry {
    return super.entryFor(node, message.type === 'GRANT' ? { ...message, intervals: [] } : message, from);
  }
}

export class TruncateBeforeCommit extends Logging {
  override takeCheckpoint(node: Process): void {
    transmit(node, providerOf(node.id), { type: 'DISCARD', upTo: node.state.log.entries });
    super.takeCheckpoint(node);
  }
}

/** The new provider is started with an empty log, as if the process had not run yet. */
export class NoCheckpointOnRehome extends Logging {
  override onProviderLost(node: Process): void {
    if (node.state.mode !== 'live') node.wait();
    transmit(node, providerOf(node.id), { type: 'CHECKPOINT', state: this.initialState(node) });
  }
}

/** A diff request is answered from whatever the replay has rebuilt so far. */
export class ServeDuringReplay extends Replay {
  override accepts(node: ProcessView, message: Message<PeerLogging>, from: string): boolean {
    const early = node.state.mode === 'replaying' && message.type === 'DSM' && message.message.type === 'DIFF_REQUEST';
    return early || super.accepts(node, message, from);
  }

  override handlers(): ReturnType<Replay['handlers']> {
    const DSM = (node: Process, envelope: Envelope, from: string): void => {
      if (node.state.mode === 'live') this.rules.onEnvelope(node, envelope, from);
      else this.rules.handle(node, envelope.message, from);
    };
    return { ...super.handlers(), DSM };
  }
}
