// What a node reports about the application that runs on it. Properties are judged from this record alone, never from a
// protocol's own clocks, so that no model can certify itself. docs/reference/observations.md defines each word.

import type { Judgement } from '../verdict.js';

export type Value = string | number | boolean | null;

/** Chosen by the model. When a node uses an id again, the id means its newest checkpoint of that name. */
export type CheckpointId = string | number;

/** A step of the application, reported when it completes. A rollback undoes it, and a replay must repeat it. */
export type Operation =
  | { kind: 'read'; key: string; value: Value }
  | { kind: 'write'; key: string; value: Value }
  /** Report it once the lock is held. Shared tenures may overlap each other. */
  | { kind: 'acquire'; lock: string; shared?: boolean }
  /** Report it before the lock can pass on. */
  | { kind: 'release'; lock: string }
  | { kind: 'arrive'; barrier: string }
  | { kind: 'depart'; barrier: string }
  /** The node's reads and writes belong to this transaction until its outcome. */
  | { kind: 'begin'; transaction?: string }
  /** The outcome of the node's open transaction, or of the named one, which may have begun on any node. */
  | { kind: 'commit'; transaction?: string }
  | { kind: 'abort'; transaction?: string }
  /** The checker invents `message`, anew for each send, even after a rollback. */
  | { kind: 'send'; to: string; message: string }
  | { kind: 'receive'; message: string }
  /** The application appended to a stream. With `position` (from 0) it rewinds to there first, as after a failover. */
  | { kind: 'produce'; value: Value; stream?: string; position?: number };

export type Observation =
  | Operation
  /** The operation was called. One that never completes may or may not have taken effect. */
  | { kind: 'start-read'; key: string }
  | { kind: 'start-write'; key: string; value: Value }
  | { kind: 'start-commit' }
  /** The outside world got the next value of a stream. Nothing undoes this. */
  | { kind: 'output'; value: Value; stream?: string }
  /** Only a `tentative` checkpoint can be named by `commit-line`. */
  | { kind: 'checkpoint'; id: CheckpointId; tentative?: boolean }
  /** The message is saved with this node's checkpoint (null: its initial state), to be delivered after a rollback. */
  | { kind: 'log'; message: string; checkpoint: CheckpointId | null }
  /** These checkpoints are now the recovery line. A node left out keeps its place in the previous line. */
  | { kind: 'commit-line'; checkpoints: Readonly<Record<string, CheckpointId | null>> }
  /**
   * The application is back at a checkpoint (null: its initial state). With `replay`, the operations that follow
   * repeat the ones since then, in order, and count once. With `of`, it speaks for another node that stays down.
   */
  | { kind: 'rollback'; to: CheckpointId | null; replay?: boolean; of?: string }
  /** Ends a replay early: what has not been repeated is undone. */
  | { kind: 'resume' }
  /** What storage holds for these keys once a recovery is over. */
  | { kind: 'stored'; values: Readonly<Record<string, Value>> }
  /** Any plain data, for a claim of the model's own. */
  | { kind: 'note'; name: string; value?: unknown };

type Crash = {
  kind: 'crash';
  /** For a kill: the next turn of each lock that had been taken again while this node held it. */
  lockTurns?: Readonly<Record<string, number>>;
};

export type Observed = (Observation | Crash | { kind: 'restart' }) & {
  /** How many earlier observations, of those for which `orderedWith` gives the same name, have ended a turn. */
  turn?: number;
  /** Smaller for what happened earlier, on any node. Present only when a property sets `realTime`. */
  time?: number;
};

/** Nothing orders the records of two nodes but `turn`, `time` and the names of messages. */
export interface History {
  readonly nodes: Readonly<Record<string, readonly Observed[]>>;
  /** The run can end here. */
  readonly ended: boolean;
  /** The protocol has declared that it rolls back, so any operation may yet be undone. */
  readonly mayRollBack: boolean;
}

export interface HistoryProperty {
  kind: 'history';
  realTime?: boolean;
  /**
   * Until the history has ended, report only a violation that every extension of it has too. The reduction keeps final
   * states but skips others, so it would miss a violation that a later observation mends.
   */
  judge(history: History): Judgement;
  /** Whether this observation puts the property to the test. If none in any run does, the result says so. */
  concerns?(seen: Observed): boolean;
}

/** Observations that get the same name are stamped with turns. Each such order costs states and reduction. */
export function orderedWith(observation: Observed): string | undefined {
  switch (observation.kind) {
    case 'acquire':
    case 'release':
      return `lock:${observation.lock}`;
    case 'checkpoint':
      return observation.tentative ? 'lines' : undefined;
    case 'log':
    case 'commit-line':
      return 'lines';
    case 'rollback':
      return observation.of === undefined ? undefined : `rollback:${observation.of}`;
    case 'produce':
    case 'output':
      return `${observation.kind}:${observation.stream ?? ''}`;
    default:
      return undefined;
  }
}

/** Tentative checkpoints and logs need no order among themselves, so they share a turn with the next committed line. */
export function endsTurn({ kind }: Observed): boolean {
  return kind !== 'checkpoint' && kind !== 'log';
}
