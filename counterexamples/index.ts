// The public API for reports, `crashpoint/report`. Every export is a promise.

import { refuseExtra } from '../support/extra-arguments.js';
import { checkKind } from '../support/shape.js';
import { formatNamed, render, type Format } from './render/index.js';
import { checkedTrace } from './trace/checked-trace.js';
import { parseTrace as parseNamed } from './trace/parse-trace.js';
import type { Trace } from './trace/trace.js';

export type { Format, Trace };

/** The whole report, as `crashpoint report --out` writes it. The default format is `text`. */
export function renderTrace(trace: Trace, format?: Format): string;
export function renderTrace(trace: Trace, format: Format = 'text', ...rest: unknown[]): string {
  refuseExtra('renderTrace(trace, format)', rest);
  checkKind('the format', format, 'string');
  return render(checkedTrace(trace), formatNamed(format), { colour: false });
}

/** Opens the text of a saved trace. */
export function parseTrace(text: string): Trace {
  checkKind('the text of the trace', text, 'string');
  return parseNamed(text, 'The trace');
}
