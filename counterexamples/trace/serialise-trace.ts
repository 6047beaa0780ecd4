import { printableJson } from '../../support/printable.js';
import type { Trace } from './trace.js';

/** JSON with a line for each field, step and link of the chain, so that two versions of a trace diff well. */
export function serialiseTrace(trace: Trace): string {
  const { schema, setup, property, reason, minimality, nodes, initial, steps, loop, culprits, chain, ...rest } = trace;
  const fields = { schema, setup, property, reason, minimality, nodes, initial, steps, loop, culprits, chain, ...rest };
  return jsonByLines(fields, ['steps', 'chain']);
}

/** A line for each field that is defined, and for each item of the fields named in `lists`. */
export function jsonByLines(fields: Record<string, unknown>, lists: string[]): string {
  const lines = Object.entries(fields)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => {
      if (!lists.includes(key) || !Array.isArray(value) || value.length === 0)
        return `  "${key}": ${printableJson(value)}`;
      return `  "${key}": [\n${value.map((item) => `    ${printableJson(item)}`).join(',\n')}\n  ]`;
    });
  return `{\n${lines.join(',\n')}\n}\n`;
}
