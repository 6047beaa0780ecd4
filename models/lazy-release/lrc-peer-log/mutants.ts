import { overriding } from '../../../checker/kit/index.js';
import { Logging, post, transmit } from './logging.js';
import { Replay } from './recovery.js';
import { providerOf, type Envelope, type Process } from './types.js';

export const NoOutputWait = overriding(Logging, { hold: (node, { to, number }) => post(node, to, number) });

export const NoNoticeLog = overriding(Logging, (base) => ({
  entryFor: (node, message, from) =>
    base.entryFor(node, message.type === 'GRANT' ? { ...message, intervals: [] } : message, from),
}));

export const TruncateBeforeCommit = overriding(Logging, (base) => ({
  takeCheckpoint(node) {
    transmit(node, providerOf(node.id), { type: 'DISCARD', upTo: node.state.log.entries });
    base.takeCheckpoint(node);
  },
}));

/** The new provider is started with an empty log, as if the process had not run yet. */
export const EmptyRehome = overriding(Logging, (base) => ({
  onProviderLost(node) {
    if (node.state.mode !== 'live') node.wait();
    transmit(node, providerOf(node.id), { type: 'CHECKPOINT', state: base.initialState(node) });
  },
}));

/** A diff request is answered from whatever the replay has rebuilt so far. */
export const ServeDuringReplay = overriding(Replay, (base) => ({
  accepts(node, message, from) {
    const early = node.state.mode === 'replaying' && message.type === 'DSM' && message.message.type === 'DIFF_REQUEST';
    return early || base.accepts(node, message, from);
  },
  handlers() {
    const DSM = (node: Process, envelope: Envelope, from: string): void => {
      if (node.state.mode === 'live') base.rules.onEnvelope(node, envelope, from);
      else base.rules.handle(node, envelope.message, from);
    };
    return { ...base.handlers(), DSM };
  },
}));
