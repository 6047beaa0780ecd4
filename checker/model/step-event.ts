import type { Observed } from '../../properties/observed/observation.js';

export interface Message {
  type: string;
}

/** One thing that a step did. A trace's events are these, as JSON; the search never looks at it. */
export type StepEvent = { node: string } & (
  | { kind: 'send'; to: string; message: Message }
  | { kind: 'receive' | 'lose'; from: string; message: Message }
  /** The network duplicates `message`, or corrupts it into `result`. */
  | { kind: 'copy'; from: string; message: Message; result?: Message }
  | { kind: 'store'; key: string; value: unknown; durable: boolean }
  | { kind: 'cell'; key: string; value: unknown }
  /** With no `keys`, of all. */
  | { kind: 'sync'; keys?: readonly string[] }
  | { kind: 'crash' | 'restart' }
  | { kind: 'notice'; about: string }
  | { kind: 'observe'; observation: Observed }
);
