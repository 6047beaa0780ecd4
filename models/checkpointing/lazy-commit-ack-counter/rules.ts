// Mechanism 2 (§4.2.2): the transport logs a packet in transit before it acknowledges it, and a node holds its reply
// back until its earlier packets are acknowledged. A message is one packet.

import { param, type Actions, type Handlers, type ParamsOf } from '../../../checker/kit/index.js';
import { LazyCommit } from '../base/lazy-commit/rules.js';
import { COORDINATOR, CORE_PARAMS } from '../base/lazy-commit/types.js';
import type { CoreMessage, CounterMessage, Data, Manager, Site } from '../base/lazy-commit/types.js';

export const PARAMS = {
  ...CORE_PARAMS,
  retransmissions: param(1, 'How often a packet is sent again before its sender asks for a rollback'),
  coordinatorWaits: param(false, 'Repair: the coordinator, too, waits until its PAC is zero'),
};

interface Packet {
  to: string;
  /** A retransmission keeps the tags of the original. */
  data: Data;
  /** Negative once the sender has given up. */
  retriesLeft: number;
}

export interface Transport {
  /** The previous and the current acknowledgement counter. */
  pac: number;
  cac: number;
  owesReply: boolean;
  unacknowledged: Map<string, Packet>;
  /** The packets accepted since the last rollback. The RSN keeps out older ones. */
  accepted: Set<string>;
}

export type TransportNode = Site<Transport>;

function pending({ unacknowledged }: Transport): Packet[] {
  return [...unacknowledged.values()].filter(({ retriesLeft }) => retriesLeft >= 0);
}

export class AckCounter extends LazyCommit<Transport, ParamsOf<typeof PARAMS>> {
  protected initialTransit(): Transport {
    return { pac: 0, cac: 0, owesReply: false, unacknowledged: new Map(), accepted: new Set() };
  }

  override handlers(): Handlers<Manager<Transport>, (CoreMessage | CounterMessage)['type']> {
    return {
      ...super.handlers(),
      ACK: this.acknowledged,
      YES: (node, reply, from) => {
        if (!this.inSession(node, reply)) return;
        node.state.awaited.delete(from);
        this.commitIfReady(node);
      },
      ROLLBACK_REQUEST: (node, { rsn }) => rsn === node.disk.tags.rsn && this.beginRecovery(node),
    };
  }

  /** A packet that is sent again too early is the same as one that the link duplicates. */
  override actions(): Actions<Manager<Transport>> {
    return {
      ...super.actions(),
      retransmit: { idle: true, when: ({ state }) => pending(state.transit).length > 0, run: this.retransmit },
    };
  }

  private retransmit(node: TransportNode): void {
    const { transit } = node.state;
    const packet = transit.unacknowledged.get(node.choose(pending(transit).map(({ data }) => data.message)))!;
    if (packet.retriesLeft-- > 0) {
      node.reach('retransmission');
      return node.send(packet.to, packet.data);
    }
    node.reach('retries-exhausted');
    if (node.id === COORDINATOR) this.beginRecovery(node);
    else node.send(COORDINATOR, { type: 'ROLLBACK_REQUEST', rsn: node.disk.tags.rsn });
  }

  protected onSend(node: TransportNode, to: string, data: Data): void {
    const { transit } = node.state;
    transit[data.permanent ? 'pac' : 'cac']++;
    transit.unacknowledged.set(data.message, { to, data, retriesLeft: this.params.retransmissions });
  }

  override accept(node: TransportNode, data: Data, from: string): void {
    if (node.state.transit.accepted.has(data.message)) this.acknowledge(node, data, from);
    else super.accept(node, data, from);
  }

  protected onReceive(node: TransportNode, data: Data, from: string): void {
    node.state.transit.accepted.add(data.message);
    this.acknowledge(node, data, from);
  }

  acknowledge(node: TransportNode, { message }: Data, from: string): void {
    node.send(from, { type: 'ACK', message });
  }

  /** A repeated acknowledgement finds no packet, and neither does one from before a rollback. */
  private acknowledged(node: TransportNode, { message }: { message: string }): void {
    const { transit } = node.state;
    const packet = transit.unacknowledged.get(message);
    if (!packet) return;
    transit.unacknowledged.delete(message);
    const { csn, permanent } = node.disk.tags;
    transit[!permanent && packet.data.csn === csn ? 'cac' : 'pac']--;
    this.replyIfReady(node);
    this.commitIfReady(node);
  }

  onPermanent({ state: { transit } }: TransportNode): void {
    transit.pac = transit.cac;
    transit.cac = 0;
  }

  protected onCheckpoint(node: TransportNode): void {
    node.state.transit.owesReply = true;
    this.replyIfReady(node);
    if (node.state.transit.owesReply) node.reach('reply-held-back');
  }

  mayReply(node: TransportNode): boolean {
    return node.state.transit.pac === 0;
  }

  private replyIfReady(node: TransportNode): void {
    const { transit } = node.state;
    if (!transit.owesReply || !this.mayReply(node)) return;
    const earlier = [...transit.unacknowledged.values()].find(({ data }) => data.csn < node.disk.tags.csn);
    const why = `${node.id} replies, but ${earlier?.data.message}, sent before its checkpoint, is not acknowledged.`;
    node.assert('reply-after-acks', earlier === undefined, why);
    transit.owesReply = false;
    node.send(COORDINATOR, { type: 'YES', ...this.session(node) });
  }

  /** In §4.2.2 and §4.2.3 the replies of all other nodes are enough. */
  protected nothingInTransit(node: TransportNode): boolean {
    return !this.params.coordinatorWaits || node.state.transit.pac === 0;
  }
}
