// A process's snapshots, and the ways to export them (§2.4.3, §2.7, §3.6.4).

import { copy } from '../../../checker/index.js';
import { freeBelow, writePosition, type Channels } from './channel.js';
import { channelsOf, type Script } from './service.js';

/** What a process knows of its client. */
export interface Local {
  position: number;
  memory: string;
  /** The name of something outside the host, such as a transaction. */
  handle?: string;
}

export interface Snapshot {
  local: Local;
  /** The paper's `lsr` for each input, and `lsw` for each output. */
  marks: Record<string, number>;
  /** The kind of the interval that it opens. */
  nondeterministic: boolean;
}

export interface Process {
  local: Local;
  /** The last snapshot; at first, the reproducible initial state of §2.4.1. */
  snapshot: Snapshot;
  /** An export that takes several steps, and is under way. */
  exporting?: { stage: number; nondeterministic: boolean };
  /** The buffer that it fills. */
  spare?: Snapshot;
  /** The marks are still those of the snapshot before (§2.7). */
  unrecorded?: true;
  /** The one buffer is being overwritten (§3.6.4). */
  changing?: true;
}

/** A process with what it works on. */
export type Task = { name: string; script: Script; process: Process; channels: Channels };

/** The stages of an export. Each is a step, so a migration or a hang can fall between two. No other process takes part. */
export type Export = ((task: Task, nondeterministic: boolean) => void)[];

export function positions({ script, process, channels }: Task): Snapshot['marks'] {
  const marks = { ...process.snapshot.marks };
  for (const name of channelsOf(script, 'read')) marks[name] = channels[name].read;
  for (const name of channelsOf(script, 'write')) marks[name] = writePosition(channels[name]);
  return marks;
}

/** §2.4.4: a new snapshot frees what the process has read, and lets out what it has written. */
export function settleChannels({ script, process, channels }: Task): void {
  for (const name of channelsOf(script, 'read')) freeBelow(channels[name], process.snapshot.marks[name]);
  for (const name of channelsOf(script, 'write')) channels[name].held = 0;
}

/** §2.4.3, §2.7: all in one step. */
export const EAGER: Export = [
  (task, nondeterministic) => {
    task.process.snapshot = { local: copy(task.process.local), marks: positions(task), nondeterministic };
    settleChannels(task);
  },
];

/** Writes a snapshot into a buffer, in two words. */
export function fill(bufferOf: (process: Process) => Snapshot, marksOf = positions): Export {
  return [
    ({ process }) => (bufferOf(process).local.position = process.local.position),
    (task, nondeterministic) =>
      Object.assign(bufferOf(task.process), {
        local: copy(task.process.local),
        marks: marksOf(task),
        nondeterministic,
      }),
  ];
}

/** The two buffers are named by their parts, current and spare, and swap names when the new one is whole. */
export const spareBuffer = (process: Process): Snapshot => (process.spare ??= copy(process.snapshot));

/** One word. Only after it may the old snapshot, and the logs that it needs, go. */
export function switchBuffers({ process }: Task): void {
  process.snapshot = process.spare ?? process.snapshot;
  delete process.spare;
}
