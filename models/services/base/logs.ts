// The rule of §2.4.4: a reader that is behind its writer gets a log, and a writer that is behind has its writes swallowed.

import type { Node, Types } from '../../../checker/index.js';
import { between, channel, type Byte, type Channel } from './channel.js';
import type { Snapshot } from './processes.js';
import { FROM_BACK_END, TO_BACK_END } from './programs.js';

/** All that a new host needs of one channel. */
export interface Log {
  /** Where the reader resumes. */
  lsr: number;
  bytes: Byte[];
  discard: number;
}

/** Takes `[from, to)` out of a buffer, which has to have it. */
export function takeBytes<T extends Types>(
  node: Node<T>,
  name: string,
  buffer: Channel,
  from: number,
  to: number,
): Byte[] {
  const bytes = between(buffer, from, to);
  node.assert(
    'log-sufficient',
    bytes.length === Math.max(0, to - from),
    `The new host needs the bytes [${from}, ${to}) of "${name}", and the old one has only ${bytes.length} of them.`,
  );
  return bytes;
}

export function logOf<T extends Types>(node: Node<T>, name: string, buffer: Channel, lsr: number, lsw: number): Log {
  return { lsr, bytes: takeBytes(node, name, buffer, lsr, lsw), discard: Math.max(0, lsr - lsw) };
}

/** Each pipe's name, with the `lsr` of its reader and the `lsw` of its writer. */
export function pipeMarks(snapshots: readonly Snapshot[]): [string, number, number][] {
  if (snapshots.length < 2) return [];
  const [root, back] = snapshots.map(({ marks }) => marks);
  const pipes = [
    [TO_BACK_END, back, root],
    [FROM_BACK_END, root, back],
  ] as const;
  return pipes.flatMap(([name, reader, writer]) => (name in writer ? [[name, reader[name] ?? 0, writer[name]]] : []));
}

export function pipeLogs<T extends Types>(
  node: Node<T>,
  snapshots: readonly Snapshot[],
  channels: Record<string, Channel>,
): Record<string, Log> {
  return Object.fromEntries(
    pipeMarks(snapshots).map(([name, lsr, lsw]) => [name, logOf(node, name, channels[name], lsr, lsw)]),
  );
}

export function reinstate(logs: Record<string, Log>): Record<string, Channel> {
  return Object.fromEntries(
    Object.entries(logs).map(([name, { lsr, bytes, discard }]) => [name, channel(lsr, bytes, discard)]),
  );
}
