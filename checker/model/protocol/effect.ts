import type { StepEvent } from '../step-event.js';
import type { Remains } from './disk.js';

/** What a handler asks for. A crash can fall between two of them. */
export type Effect =
  | Extract<StepEvent, { kind: 'send' | 'store' | 'sync' | 'cell' | 'observe' }>
  | { kind: 'recovered' | 'restart'; node: string }
  /** With no `remains`, the node was down already. */
  | { kind: 'kill'; node: string; remains: Remains | undefined }
  | Becoming;

/** A node's volatile part changes. */
export interface Becoming {
  kind: 'become';
  node: string;
  state: unknown;
  timers: readonly string[];
}
