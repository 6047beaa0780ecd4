// Each connection numbers its bytes afresh, from 0.

import { param, type ParamsOf } from '../../../checker/kit/index.js';
import type { Byte } from '../base/channel.js';
import type { Logs } from '../base/logs.js';
import { SESSION_PARAMS } from '../base/programs.js';
import type { Snapshot } from '../base/snapshots.js';
import type { ConnectedSession, Segment, Socket } from '../base/tcp.js';

export const PARAMS = {
  ...SESSION_PARAMS,
  servers: param(2, 'The number of servers', { min: 2, shrinks: true }),
  migrations: param(1, 'The most attempts to migrate, successful or not', { shrinks: true }),
  reorder: param(false, 'Segments between the client and a server may overtake each other'),
  refusals: param(true, 'The new server may fail to allocate resources'),
  givesUp: param(false, 'The client may give an attempt up by itself, as on a timeout'),
  fixupRequired: param(true, 'Only a segment that carries the fixup completes the handshake'),
  holdExports: param(true, "The origin's exports wait while its state is given out; the paper does not say"),
  ackAfterHandshake: param(false, 'Repair: the new server acknowledges the state only when the handshake is complete'),
};

export type Params = ParamsOf<typeof PARAMS>;

export const FIRST_SERVER = 'S1';

/** A connection's id: 0 for the first, and n for the one that the nth attempt to migrate opens. */
export type Connection = number;

/** What the origin sends (§2.5.3). */
export interface Transfer {
  snapshots: Snapshot[];
  pipes: Logs;
  receiveLog: Byte[];
  sendLog: Byte[];
  discard: number;
  lsrC: number;
  implicitAck: number;
}

export type Message = { connection: Connection } & (
  | Segment
  | { type: 'SYN_MIGRATE'; origin: string; old: Connection; nextC: number }
  | { type: 'STATE_REQUEST'; old: Connection; nextC: number }
  | { type: 'STATE_REPLY'; transfer: Transfer | null }
  | { type: 'STATE_ACK'; old: Connection }
  | { type: 'SYN_ACK_MIGRATE'; lsrC: number; implicitAck: number }
  | { type: 'ACK_FIXUP'; delta: number }
  | { type: 'RST' }
  /** Only with `holdExports`. */
  | { type: 'STATE_DROPPED' }
);

export interface ClientEndpoint {
  server: string;
  connection: Connection;
  socket: Socket;
  received: Byte[];
  /** The hidden connection, while the old one is MIGRATING. */
  migrating: { server: string; connection: Connection; nextC: number } | null;
  attempts: number;
  /** How many servers have been approached. The rest are alike. */
  approached: number;
  /** The fixup that it has sent, until the new server shows that it has arrived. */
  delta: number | null;
}

export type Client = { state: ClientEndpoint; message: Message };

export interface ServerEndpoint extends ConnectedSession {
  connection: Connection;
  /** With `holdExports`: the new connections for which the state has been given out. */
  leavingFor: Set<Connection>;
}

export interface Server {
  state: {
    endpoint: ServerEndpoint | null;
    /** The connections in SYN_RCVD. */
    halfOpen: Map<Connection, { origin: string; old: Connection; transfer: Transfer | null }>;
    /** The newest connection that it has heard of, which tells a repeated SYN from a new one. */
    newest: Connection;
  };
  message: Message;
}
