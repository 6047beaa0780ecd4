// The files that `--trace` and `--html` ask for.

import { dirname } from 'node:path';
import { withSource } from '../catalogue/sources.js';
import { serialiseTrace } from '../counterexamples/trace/serialise-trace.js';
import type { Trace } from '../counterexamples/trace/trace.js';
import { tryToWrite } from '../support/write-file.js';

export interface TraceOutputs {
  trace?: string;
  html?: string;
}

export async function saveTrace(trace: Trace, source: string, outputs: TraceOutputs): Promise<void> {
  if (outputs.trace !== undefined)
    tryToWrite(outputs.trace, serialiseTrace(withSource(trace, source, dirname(outputs.trace))));
  if (outputs.html === undefined) return;
  const { renderHtml } = await import('../counterexamples/render/html.js');
  tryToWrite(outputs.html, renderHtml(withSource(trace, source)));
}
