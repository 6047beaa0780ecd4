import type { Change, Json } from '../../support/json-value.js';

/** The version of the saved format. A change to it needs a migration in the reader. */
export const TRACE_SCHEMA = 1;

/** A run that breaks a property: enough to replay it on the model, and enough to draw it without the model. */
export interface Trace {
  schema: typeof TRACE_SCHEMA;
  setup: TraceSetup;
  property: string;
  /** What went wrong, in a sentence that the reader can check against the steps. */
  reason: string;
  /**
   * `shortest`: no shorter run of this setup breaks the property. `locally-minimal`: no step can be dropped.
   * `unfinished`: a limit stopped the shrinking.
   */
  minimality: 'shortest' | 'locally-minimal' | 'unfinished';
  /** The lanes of the diagram. Empty for a machine, whose steps have no node and no events. */
  nodes: string[];
  /** A `ProtocolSnapshot` for a protocol; the state itself for a machine. */
  initial: Json;
  steps: TraceStep[];
  /** In a liveness violation, the steps from this index on repeat for ever. At `steps.length`, the run stands still. */
  loop?: number;
  /** The events at fault. */
  culprits: EventRef[];
  /** Why one event comes before another: the causal chain at fault. */
  chain: { from: EventRef; to: EventRef; why: string }[];
  /** The recovery line at issue: the checkpoint event of each node, or null for its initial state. */
  line?: { node: string; at: EventRef | null }[];
}

/** Everything that selects the transition system in which the steps were taken. */
export interface TraceSetup {
  /** The model's own name. */
  model: string;
  /** A catalogue id, or a path. In a saved file, a path starts with `.` and is relative to that file. */
  source?: string;
  variant: string;
  params: Record<string, string | number | boolean>;
  /** The fault budgets that are not zero, such as `{ crashes: 1 }`. */
  faults: Record<string, number>;
  /** The answers to the model's placement questions, such as `{ "owner of x": "P1" }`. */
  placement: Record<string, string | number | boolean>;
  /** The nodes' programs, as `--program` takes them. `?` is an operation that a step chooses. */
  program?: string;
}

export interface TraceStep {
  /** The step's name. Replay finds the step by it. */
  action: string;
  node?: string;
  /** In order. A joint step, or a crash of several nodes, has events on more than one node. */
  events: TraceEvent[];
  /** Turns the snapshot before the step into the one after it. */
  changes: Change[];
}

/** Indexes, from 0, into `steps` and into that step's `events`. */
export interface EventRef {
  step: number;
  event: number;
}

/**
 * `message` numbers a message within the trace. Each number has one `send` (or `copy`), then at most one `receive` or
 * `lose`; with neither, the message is still in flight. `lose` and `copy` stand on the lane of the addressee.
 */
export type TraceEvent = { node: string } & (
  | { kind: 'send'; message: number; to: string; label: string; body: Json }
  | { kind: 'receive'; message: number; from: string; label: string }
  | { kind: 'lose'; message: number; from: string; label: string }
  /** The network duplicates or corrupts the message `original`. */
  | { kind: 'copy'; message: number; original: number; from: string; label: string; body: Json }
  /** A write to stable storage. One that is not `durable` waits for a `sync`. */
  | { kind: 'store'; key: string; value: Json; durable: boolean }
  /** With no `keys`, of all. */
  | { kind: 'sync'; keys?: readonly string[] }
  | { kind: 'cell'; key: string; value: Json }
  | { kind: 'crash' }
  | { kind: 'restart' }
  /** The node is told, rightly or not, that `about` has crashed. */
  | { kind: 'notice'; about: string }
  /** What the application saw. `type` is the observation's kind, and `text` a short form such as `r(x)=0`. */
  | { kind: 'observe'; type: string; text: string }
  | { kind: 'checkpoint'; text: string }
  /** `to` is the checkpoint event that the node returns to, or null for its initial state. */
  | { kind: 'rollback'; text: string; to: EventRef | null }
);

export interface ProtocolSnapshot {
  nodes: Record<string, { status: 'up' | 'down'; volatile: Json; stable: Json; unsynced?: Json; timers?: Json }>;
  cells: Record<string, Json>;
  /** The links that hold messages, under keys such as `P1 → P2`. */
  links: Record<string, Json[]>;
}
