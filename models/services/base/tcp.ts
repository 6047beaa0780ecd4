// A small TCP: one byte a segment, cumulative and delayed acknowledgements, and retransmission from the oldest byte.

import type { Node, Types } from '../../../checker/index.js';
import { canRead, channel, endOf, freeBelow, read, write, type Byte, type Channel } from './channel.js';
import { deliver, isServed, type Receiver } from './client.js';
import type { Processes, Session, SessionAction } from './processes.js';
import { DOWN, UP, type Service } from './service.js';

export interface Segment {
  type: 'SEGMENT';
  data: { seq: number; byte: Byte } | null;
  ack: number;
}

export interface Control {
  /** The paper's `MAX`: the first byte that was never sent. */
  max: number;
  /** The first received byte that is not yet acknowledged. */
  ack: number;
  /** An unacceptable segment has come, and is answered with an acknowledgement. */
  owesAck: boolean;
  /** The congestion window is one segment, until new data is acknowledged. Otherwise it is no limit. */
  narrow: boolean;
}

/** `outgoing.first` is the paper's `una`, `outgoing.read` the next byte to send, and the end of `incoming` is `next`. */
export interface Socket {
  outgoing: Channel;
  incoming: Channel;
  control: Control;
}

export interface ConnectedSession extends Session {
  control: Control;
}

export const newControl = (): Control => ({ max: 0, ack: 0, owesAck: false, narrow: false });

export type TcpClient = Receiver & { state: { socket: Socket } };

/** What the client has to send is in its buffer from the start: only its transmission can be seen. */
export function clientSocket(unsent: readonly Byte[]): Socket {
  return { outgoing: channel(0, unsent), incoming: channel(), control: newControl() };
}

export function serverSocket({ channels, control }: ConnectedSession): Socket {
  return { outgoing: channels[DOWN], incoming: channels[UP], control };
}

export function isClientDone(service: Service, { received, socket }: TcpClient['state']): boolean {
  return isServed(service, received) && socket.outgoing.bytes.length === 0;
}

/** Whether a server has nothing left to do for its client. */
export function isOver<T extends Types>(processes: Processes<T>, session: Session | null): boolean {
  return !session || (processes.isFinished(session) && session.channels[DOWN].bytes.length === 0);
}

/** Data out of order is dropped. So is a segment that acknowledges what was never sent (§3.6.5). */
export function receiveSegment({ outgoing, incoming, control }: Socket, segment: Segment, heedsAck = true): void {
  const { data, ack } = segment;
  if (heedsAck && ack > control.max) {
    control.owesAck = true;
    return;
  }
  if (heedsAck && ack > outgoing.first) {
    freeBelow(outgoing, ack);
    outgoing.read = Math.max(outgoing.read, ack);
    control.narrow = false;
  }
  if (data?.seq === endOf(incoming)) write(incoming, data.byte);
  else if (data) control.owesAck = true;
}

/** The client's application reads each byte as it comes, and keeps no log. Returns whether there was one. */
export function drain<T extends TcpClient>(node: Node<T>, service: Service): boolean {
  const { incoming } = node.state.socket;
  if (!canRead(incoming)) return false;
  deliver(node, service, read(incoming));
  freeBelow(incoming, incoming.read);
  return true;
}

function acknowledgement({ incoming, control }: Socket): Segment {
  control.ack = endOf(incoming);
  control.owesAck = false;
  return { type: 'SEGMENT', data: null, ack: control.ack };
}

function nextSegment(socket: Socket): Segment {
  const { outgoing, control } = socket;
  const data = { seq: outgoing.read, byte: read(outgoing) };
  control.max = Math.max(control.max, outgoing.read);
  return { ...acknowledgement(socket), data };
}

export function tcpActions<T extends Types, S>(
  socketOf: (owner: S) => Socket,
  send: (node: Node<T>, segment: Segment, owner: S) => void,
  maySendData: (owner: S) => boolean = () => true,
): Record<string, SessionAction<T, S>> {
  return {
    transmit: {
      when(owner) {
        const { outgoing, control } = socketOf(owner);
        return maySendData(owner) && canRead(outgoing) && (!control.narrow || outgoing.read === outgoing.first);
      },
      run: (node, owner) => send(node, nextSegment(socketOf(owner)), owner),
    },
    acknowledge: {
      when(owner) {
        const { incoming, control } = socketOf(owner);
        return control.owesAck || control.ack < endOf(incoming);
      },
      run: (node, owner) => send(node, acknowledgement(socketOf(owner)), owner),
    },
    // An early timeout only repeats a segment, which the budget of duplicates covers.
    retransmit: {
      idle: true,
      fairness: 'strong',
      when: (owner) => maySendData(owner) && socketOf(owner).outgoing.first < socketOf(owner).outgoing.read,
      run(node, owner) {
        const socket = socketOf(owner);
        socket.outgoing.read = socket.outgoing.first;
        socket.control.narrow = true;
        send(node, nextSegment(socket), owner);
      },
    },
  };
}
