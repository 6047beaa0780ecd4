// A small TCP: one byte a segment, cumulative and delayed acknowledgements, and retransmission from the oldest byte.

import type { Node, Types } from '../../../checker/index.js';
import { canRead, endOf, freeBelow, read, write, type Byte, type Channel } from './channel.js';
import type { Processes, Session, SessionAction } from './processes.js';
import { DOWN, UP } from './service.js';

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

export function newControl(): Control {
  return { max: 0, ack: 0, owesAck: false, narrow: false };
}

export function serverSocket({ channels, control }: ConnectedSession): Socket {
  return { outgoing: channels[DOWN], incoming: channels[UP], control };
}

export function isAllAcknowledged({ outgoing }: Socket): boolean {
  return outgoing.bytes.length === 0;
}

/** Whether a server has nothing left to do for its client. */
export function isOver<T extends Types, S extends ConnectedSession>(processes: Processes<T, S>, session: S): boolean {
  return processes.isFinished(session) && isAllAcknowledged(serverSocket(session));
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

/** The client's application reads each byte as it comes, and keeps no log. */
export function drain({ incoming }: Socket): Byte[] {
  const bytes = [...incoming.bytes];
  incoming.read = endOf(incoming);
  freeBelow(incoming, incoming.read);
  return bytes;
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

export interface Endpoint<T extends Types, S> {
  socket(owner: S): Socket;
  send(node: Node<T>, owner: S, segment: Segment): void;
  /** By default it may. */
  maySendData?(owner: S): boolean;
}

export function tcpActions<T extends Types, S>(endpoint: Endpoint<T, S>): Record<string, SessionAction<T, S>> {
  const maySendData = (owner: S): boolean => endpoint.maySendData?.(owner) ?? true;
  return {
    transmit: {
      when(owner) {
        const { outgoing, control } = endpoint.socket(owner);
        return maySendData(owner) && canRead(outgoing) && (!control.narrow || outgoing.read === outgoing.first);
      },
      run: (node, owner) => endpoint.send(node, owner, nextSegment(endpoint.socket(owner))),
    },
    acknowledge: {
      when(owner) {
        const { incoming, control } = endpoint.socket(owner);
        return control.owesAck || control.ack < endOf(incoming);
      },
      run: (node, owner) => endpoint.send(node, owner, acknowledgement(endpoint.socket(owner))),
    },
    // An early timeout only repeats a segment, which the budget of duplicates covers.
    retransmit: {
      idle: true,
      fairness: 'strong',
      when(owner) {
        const { outgoing } = endpoint.socket(owner);
        return maySendData(owner) && outgoing.first < outgoing.read;
      },
      run(node, owner) {
        const socket = endpoint.socket(owner);
        socket.outgoing.read = socket.outgoing.first;
        socket.control.narrow = true;
        endpoint.send(node, owner, nextSegment(socket));
      },
    },
  };
}
