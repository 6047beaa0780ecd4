// The rule of §2.4.4: a reader that is behind its writer gets a log, and a writer that is behind has its writes swallowed.

import type { Node, Types } from '../../../checker/index.js';
import { byKey } from '../../../checker/kit/index.js';
import { between, channel, type Byte, type Channel, type Channels } from './channel.js';
import type { Snapshot } from './snapshots.js';
import { FROM_BACK_END, TO_BACK_END } from './programs.js';

/** All that a new host needs of one channel. */
export interface Log {
  /** Where the reader resumes. */
  lsr: number;
  bytes: Byte[];
  discard: number;
}

export type Logs = Record<string, Log>;

/** Takes `[lsr, lsw)` out of a channel's buffer, which has to have it. */
export function logOf<T extends Types>(node: Node<T>, name: string, buffer: Channel, lsr: number, lsw: number): Log {
  const bytes = between(buffer, lsr, lsw);
  node.assert(
    'log-sufficient',
    bytes.length === Math.max(0, lsw - lsr),
    `The new host needs the bytes [${lsr}, ${lsw}) of "${name}", and the old one has only ${bytes.length} of them.`,
  );
  return { lsr, bytes, discard: Math.max(0, lsr - lsw) };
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

export function pipeLogs<T extends Types>(node: Node<T>, snapshots: Snapshot[], channels: Channels): Logs {
  const logs = pipeMarks(snapshots).map(([name, lsr, lsw]) => [name, logOf(node, name, channels[name], lsr, lsw)]);
  return Object.fromEntries(logs);
}

export function reinstate(logs: Logs): Channels {
  return byKey(Object.keys(logs), (name) => channel(logs[name].lsr, logs[name].bytes, logs[name].discard));
}
