// Turns a run of the model into inputs for the real nodes, each with the effects that the model expects of it.

import { InputError } from '../../../support/input-error.js';
import type { StepEvent } from '../../model/step-event.js';
import { fillingsOf, isFault } from '../sampling/step-kinds.js';
import type { Step } from '../../model/system.js';
import { EFFECT_KINDS, type Adapter, type Effect, type Input } from './adapter.js';

export interface Cue {
  /** The index of its step in the run. */
  index: number;
  input: Input;
  expected: Effect[];
}

export function cuesOf(steps: Step[], rules: string[], adapter: Adapter): Cue[] {
  const isReal = (node: string): boolean => adapter.isReal?.(node) ?? true;
  const compared: readonly string[] = adapter.compares ?? EFFECT_KINDS;
  return steps.flatMap((step, index) => {
    const action = actionOf(step, rules);
    const cues: Cue[] = action ? [{ index, input: action, expected: [] }] : [];
    for (const event of step.events) {
      const input = inputOf(event, step.name);
      const effect = effectOf(event);
      const running = cues.findLast((cue) => cue.input.kind !== 'crash');
      if (input) cues.push({ index, input, expected: [] });
      else if (effect && running?.input.node !== event.node) {
        if (!isReal(event.node)) continue;
        const fix = 'Leave that node to the model with "isReal", or model the exchange with messages.';
        throw new InputError(`The step "${step.name}" acts on ${event.node} as a joint step. ${fix}`);
      } else if (effect && compared.includes(effect.kind)) running?.expected.push(effect);
    }
    const [first, second] = [cues.at(0), cues.at(1)];
    if (first && first.input.kind !== 'crash' && second?.input.kind === 'crash' && isFault(step))
      first.input.haltAfter = first.expected.length;
    return cues.filter(({ input }) => isReal(input.node));
  });
}

/** An action leaves no event of its own, but its steps are named after it. One that only waits has no source. */
function actionOf(step: Step, rules: string[]): Input | undefined {
  const { node, name, source } = step;
  if (node === undefined || source === undefined) return undefined;
  const [rule] = rules
    .filter((it) => name.startsWith(`${node}: ${it}`))
    .sort((one, other) => other.length - one.length);
  if (rule === undefined) return undefined;
  const operations = fillingsOf(step).flatMap(({ value }) => value.block.map((item) => item[0]));
  return { kind: 'action', node, step: name, name: rule, operations };
}

function inputOf(event: StepEvent, step: string): Input | undefined {
  const { node } = event;
  switch (event.kind) {
    case 'receive':
      return { kind: 'receive', node, step, from: event.from, message: event.message };
    case 'notice':
      return { kind: 'notice', node, step, about: event.about };
    case 'crash':
    case 'restart':
      return { kind: event.kind, node, step };
    default:
      return undefined;
  }
}

function effectOf(event: StepEvent): Effect | undefined {
  switch (event.kind) {
    case 'send':
      return { kind: 'send', to: event.to, message: event.message };
    case 'store':
      return { kind: 'store', key: event.key, value: event.value };
    case 'sync':
      return { kind: 'sync', ...(event.keys && { keys: event.keys }) };
    case 'observe':
      return { kind: 'observe', observation: event.observation };
    default:
      return undefined;
  }
}
