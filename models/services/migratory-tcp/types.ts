// State and messages of Migratory TCP: Sultan, "System Support for Service Availability, Remote Healing and Fault
// Tolerance Using Lazy State Propagation", 2004, §2.5. Each connection numbers its bytes afresh, from 0.

import type { Byte } from '../base/channel.js';
import type { Log } from '../base/logs.js';
import type { Recipe, Snapshot } from '../base/processes.js';
import type { ProgramParams } from '../base/programs.js';
import type { ConnectedSession, Segment, Socket } from '../base/tcp.js';

export const FIRST_SERVER = 'S1';

/** A connection's id: 0 for the first, and n for the one that the nth attempt to migrate opens. */
export type Connection = number;

/** What the origin sends (§2.5.3). */
export interface Transfer {
  snapshots: Snapshot[];
  pipes: Record<string, Log>;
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

export type Tagged<Type extends Message['type']> = Extract<Message, { type: Type }>;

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

export interface Client {
  state: ClientEndpoint;
  message: Message;
}

export interface ServerEndpoint extends ConnectedSession {
  connection: Connection;
  /** With `holdExports`: the new connections for which the state has been given out. */
  leavingFor: Set<Connection>;
}

/** A connection in SYN_RCVD. */
export interface HalfOpen {
  origin: string;
  old: Connection;
  transfer: Transfer | null;
}

export interface Server {
  state: {
    endpoint: ServerEndpoint | null;
    halfOpen: Map<Connection, HalfOpen>;
    /** The newest connection that it has heard of, which tells a repeated SYN from a new one. */
    newest: Connection;
  };
  message: Message;
}

export interface Params extends ProgramParams {
  servers: number;
  /** Attempts, successful or not. */
  migrations: number;
  recipe: Recipe;
  /** Segments between the client and a server may overtake each other. */
  reorder: boolean;
  /** The new server may fail to allocate resources. */
  refusals: boolean;
  /** The client may give an attempt up by itself, as on a timeout. */
  givesUp: boolean;
  /** Only a segment that carries the fixup completes the handshake. */
  fixupRequired: boolean;
  /** The origin's exports wait while its state is given out. The paper does not say. */
  holdExports: boolean;
  /** Repair: the new server acknowledges the state only when the handshake is complete. */
  ackAfterHandshake: boolean;
}
