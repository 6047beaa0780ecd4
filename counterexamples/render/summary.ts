// The sentences that open a report, the same in every format. They hold users' text as it is, unescaped.

import { show } from '../../support/json-value.js';
import type { Trace } from '../trace/trace.js';

export interface Fact {
  name: string;
  value: string;
}

export function headline(trace: Trace): string {
  return trace.property === '' ? 'Error in the model' : `Violated: ${trace.property}`;
}

/** The setup and the minimality. */
export function facts(trace: Trace): Fact[] {
  const { model, variant, params, faults, placement, program } = trace.setup;
  const pairs = (record: Record<string, string | number | boolean>): string =>
    Object.entries(record)
      .map(([key, value]) => `${key} = ${show(value)}`)
      .join(', ');
  return [
    { name: 'Model', value: variant === '' ? model : `${model}, variant ${variant}` },
    { name: 'Parameters', value: pairs(params) },
    { name: 'Faults', value: pairs(faults) || (trace.nodes.length > 0 ? 'none' : '') },
    { name: 'Placement', value: pairs(placement) },
    { name: 'Program', value: program ?? '' },
    { name: 'Run', value: runLength(trace) },
  ].filter((fact) => fact.value !== '');
}

function runLength({ steps, property, minimality }: Trace): string {
  if (steps.length === 0) return 'no steps: the initial state is enough';
  const length = steps.length === 1 ? '1 step' : `${steps.length} steps`;
  // A run that ends in an error is shown as it was found.
  if (property === '') return `${length}, leading to the error`;
  if (minimality === 'unfinished') return `${length}, perhaps more than it takes: a limit stopped the shrinking`;
  return minimality === 'shortest'
    ? `${length}, shortest: no shorter run of this setup breaks the property`
    : `${length}, locally minimal: no step can be dropped`;
}

export function loopSentence({ loop, steps }: Trace): string | undefined {
  if (loop === undefined) return undefined;
  if (loop === steps.length) return 'The run stays in its last state for ever.';
  if (loop === steps.length - 1) return `Step ${steps.length} repeats for ever.`;
  return `Steps ${loop + 1} to ${steps.length} repeat for ever.`;
}

export function recoveryLineSentence({ line, steps }: Trace): string | undefined {
  if (line === undefined || line.length === 0) return undefined;
  const places = line.map(({ node, at }) => {
    if (at === null) return `${node} at its initial state`;
    const event = steps[at.step].events[at.event];
    return `${node} at ${'text' in event && event.text !== '' ? event.text : 'its checkpoint'} (step ${at.step + 1})`;
  });
  return `Recovery line: ${places.join(', ')}.`;
}

/** At most `most` characters, with an ellipsis where it was cut. */
export function clip(text: string, most: number): string {
  const characters = [...text];
  if (characters.length <= most) return text;
  return `${characters
    .slice(0, Math.max(0, most - 1))
    .join('')
    .trimEnd()}…`;
}
