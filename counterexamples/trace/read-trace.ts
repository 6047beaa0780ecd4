import { readText } from '../../support/read-text.js';
import { parseTrace } from './parse-trace.js';
import type { Trace } from './trace.js';

export function readTrace(path: string): Trace {
  return parseTrace(readText(path), path);
}
