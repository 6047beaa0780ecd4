// JSON as a person typed it: errors and values keep their lines, and a repeated key is refused, not overwritten.

import { InputError } from '../support/input-error.js';
import { syntaxFault } from '../support/json-syntax.js';

export interface JsonDocument {
  value: unknown;
  /** The line on which the object or array at this path opens. */
  lineOf(...path: (string | number)[]): number | undefined;
}

const TOKEN = /"(?:[^"\\]|\\.)*"(?=\s*(:)?)|[{}[\],\n]/g;

export function parseDocument(text: string, name: string): JsonDocument {
  const value = parse(text, name);
  const lines = new Map<string, number>();
  const open: { at: string | number; keys: Set<string> }[] = [];
  let line = 1;
  for (const [token, colon] of text.matchAll(TOKEN)) {
    const inner = open[open.length - 1];
    if (token === '\n') line++;
    else if (token === '{' || token === '[') {
      if (open.length <= 2) lines.set(JSON.stringify(open.map(({ at }) => at)), line);
      open.push({ at: token === '[' ? 0 : '', keys: new Set() });
    } else if (token === '}' || token === ']') open.pop();
    else if (token === ',' && typeof inner.at === 'number') inner.at++;
    else if (colon) {
      inner.at = JSON.parse(token) as string;
      if (inner.keys.has(inner.at)) throw new InputError(`${name}:${line}: The key ${token} is repeated. Keep one.`);
      inner.keys.add(inner.at);
    }
  }
  return { value, lineOf: (...path) => lines.get(JSON.stringify(path)) };
}

function parse(text: string, name: string): unknown {
  try {
    return JSON.parse(text);
  } catch (thrown) {
    const { line, cause } = syntaxFault(text, thrown);
    const fix = 'JSON needs straight double quotes, and allows neither comments nor a comma after the last item.';
    throw new InputError(`${name}:${line}: This is not JSON (${cause}). ${fix}`);
  }
}
