// What stands between a model's runs and a real implementation. The harness plays the network and the scheduler.

import type { Observed } from '../../../properties/observed/observation.js';
import type { Message } from '../../model/step-event.js';
import type { Params } from '../../model/model.js';

/** One thing for a node to do. */
export type Input<M = Message> = {
  node: string;
  /** The name of the model's step, which includes what the step chose. */
  step: string;
  /** A crash follows in mid-step: the node must do no more than so many of the compared effects. */
  haltAfter?: number;
} &
  /** An action or a timer. `operations` are those that the step adds to the node's program. */
  (
    | { kind: 'action'; name: string; operations: unknown[] }
    | { kind: 'receive'; from: string; message: M }
    | { kind: 'notice'; about: string }
    | { kind: 'crash' }
    | { kind: 'restart' }
  );

/** Something that a node did, and that the world can see. */
export type Effect<M = Message> =
  | { kind: 'send'; to: string; message: M }
  | { kind: 'store'; key: string; value: unknown }
  /** With `keys` only where the model names some. */
  | { kind: 'sync'; keys?: readonly string[] }
  | { kind: 'observe'; observation: Observed };

export const EFFECT_KINDS = ['send', 'store', 'sync', 'observe'] as const;

/** The real nodes, for the length of one run. */
export interface Implementation<M = Message> {
  /** Returns what the node did, in order, once it has nothing more to do. */
  perform(input: Input<M>): Effect<M>[] | Promise<Effect<M>[]>;
  /** Called after each run, however it went. */
  stop?(): unknown;
}

export interface Adapter<M = Message> {
  /** Starts the nodes afresh. */
  start(scene: { nodes: string[]; params: Params; placement: Params }): Implementation<M> | Promise<Implementation<M>>;
  /** Which nodes are real. The model plays the rest. By default, all are. */
  isReal?(node: string): boolean;
  /** The kinds of effect to compare. By default, all. */
  compares?: readonly Effect['kind'][];
}
