import type { Observed } from '../../properties/observed/observation.js';

export interface Message {
  type: string;
}

/** What a step did, in order. Traces are drawn from it; the search never looks at it. */
export type Happening = { node: string } & (
  | { kind: 'send'; to: string; message: Message }
  | { kind: 'receive' | 'lose'; from: string; message: Message }
  /** The network duplicates `message`, or corrupts it into `result`. */
  | { kind: 'copy'; from: string; message: Message; result?: Message }
  | { kind: 'store'; key: string; value: unknown; durable: boolean }
  | { kind: 'cell'; key: string; value: unknown }
  | { kind: 'sync' | 'crash' | 'restart' }
  | { kind: 'notice'; about: string }
  | { kind: 'observe'; observation: Observed }
);
