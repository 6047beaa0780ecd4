// The server application of §2.4.1: a root process that talks to the client, and perhaps a back end behind two pipes.
// Each byte that a process writes holds all that it has learnt so far, so any difference in a replay reaches the client.

import { byteAt, contentOf, type Byte } from './channel.js';

/** The two directions of the client's connection. */
export const UP = 'up';
export const DOWN = 'down';

/** A call to something outside the host, such as a database. */
export type Call = { kind: 'call'; name: string; results: readonly string[] };

/** A toss is a nondeterministic system call. */
export type Operation = { kind: 'read' | 'write'; channel: string } | { kind: 'toss' } | Call | { kind: 'export' };

export type Script = readonly Operation[];

export interface Service {
  /** By process; the root is first. */
  scripts: readonly Script[];
  /** Whether the processes export whenever they like, or only where their scripts say so. */
  exportsFreely: boolean;
  /** What the client sends. */
  request: readonly Byte[];
  /** What the client can get from a server that is never disturbed. Empty if the scripts cannot run to their ends. */
  replies: readonly (readonly Byte[])[];
}

export const COIN = ['H', 'T'];

/** How many bytes of a channel the first `length` operations read or write. */
export function bytesMoved(script: Script, channel: string, length = script.length): number {
  return script.slice(0, length).filter((it) => 'channel' in it && it.channel === channel).length;
}

export function channelsOf(script: Script, kind: 'read' | 'write'): string[] {
  return [...new Set(script.flatMap((it) => (it.kind === kind ? [it.channel] : [])))];
}

export function serviceOf(scripts: readonly Script[], exportsFreely = true): Service {
  const request = Array.from({ length: bytesMoved(scripts[0], UP) }, (_, place) =>
    byteAt(place, String.fromCharCode('a'.charCodeAt(0) + place)),
  );
  const start = { positions: scripts.map(() => 0), memories: scripts.map(() => ''), streams: { [UP]: request } };
  return { scripts, exportsFreely, request, replies: undisturbedReplies(scripts, start) };
}

interface PlainRun {
  positions: number[];
  memories: string[];
  /** All that was ever written, by channel. */
  streams: Record<string, Byte[] | undefined>;
}

/** The specification: it knows no snapshots, logs or hosts. Reads block, so one schedule gives every possible reply. */
function undisturbedReplies(scripts: readonly Script[], { positions, memories, streams }: PlainRun): Byte[][] {
  for (const [process, script] of scripts.entries()) {
    const position = positions[process];
    const operation = script.at(position);
    if (!operation) continue;
    const goOn = (learnt: string, written = streams): Byte[][] =>
      undisturbedReplies(scripts, {
        positions: positions.with(process, position + 1),
        memories: memories.with(process, memories[process] + learnt),
        streams: written,
      });
    if (operation.kind === 'export') return goOn('');
    if (operation.kind === 'toss') return COIN.flatMap((side) => goOn(side));
    if (operation.kind === 'call') return operation.results.flatMap((result) => goOn(result));
    const stream = streams[operation.channel] ?? [];
    const place = bytesMoved(script, operation.channel, position);
    if (operation.kind === 'write')
      return goOn('', { ...streams, [operation.channel]: [...stream, byteAt(place, memories[process])] });
    if (place < stream.length) return goOn(contentOf(stream[place]));
  }
  return scripts.every((script, process) => positions[process] === script.length) ? [streams[DOWN] ?? []] : [];
}
