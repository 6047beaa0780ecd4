// Turns a run of the model into inputs for the real nodes, each with the effects that the model expects of it.

import { InputError } from '../../../support/input-error.js';
import type { Happening } from '../../model/happening.js';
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
    for (const happening of step.happenings) {
      const input = inputOf(happening, step.name);
      const effect = effectOf(happening);
      const running = cues.findLast((cue) => cue.input.kind !== 'crash');
      if (input) cues.push({ index, input, expected: [] });
      else if (effect && running?.input.node !== happening.node) {
        if (!isReal(happening.node)) continue;
        const fix = 'Leave that node to the model with "isReal", or model the exchange with messages.';
        throw new InputError(`The step "${step.name}" acts on ${happening.node} as a joint step. ${fix}`);
      } else if (effect && compared.includes(effect.kind)) running?.expected.push(effect);
    }
    const [first, second] = [cues.at(0), cues.at(1)];
    if (first && first.input.kind !== 'crash' && second?.input.kind === 'crash' && isFault(step))
      first.input.haltAfter = first.expected.length;
    return cues.filter(({ input }) => isReal(input.node));
  });
}

/** An action leaves no happening of its own, but its steps are named after it. One that only waits has no source. */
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

function inputOf(happening: Happening, step: string): Input | undefined {
  const { node } = happening;
  switch (happening.kind) {
    case 'receive':
      return { kind: 'receive', node, step, from: happening.from, message: happening.message };
    case 'notice':
      return { kind: 'notice', node, step, about: happening.about };
    case 'crash':
    case 'restart':
      return { kind: happening.kind, node, step };
    default:
      return undefined;
  }
}

function effectOf(happening: Happening): Effect | undefined {
  switch (happening.kind) {
    case 'send':
      return { kind: 'send', to: happening.to, message: happening.message };
    case 'store':
      return { kind: 'store', key: happening.key, value: happening.value };
    case 'sync':
      return { kind: 'sync' };
    case 'observe':
      return { kind: 'observe', observation: happening.observation };
    default:
      return undefined;
  }
}
