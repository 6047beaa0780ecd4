// Saved traces, and how they name their model.

import { dirname, relative, resolve, sep } from 'node:path';
import { readText } from '../support/read-text.js';
import { serialiseTrace } from '../counterexamples/trace/serialise-trace.js';
import type { Trace } from '../counterexamples/trace/trace.js';
import { InputError } from '../support/input-error.js';
import { isPath } from '../catalogue/sources.js';
import { tryToWrite } from '../support/write-file.js';

export async function readTrace(path: string): Promise<Trace> {
  const { parseTrace } = await import('../counterexamples/trace/parse-trace.js');
  return parseTrace(readText(path), path);
}

/** Names the model in the trace. A path is made relative to `folder`, so that the two can move together. */
export function withSource(trace: Trace, source: string, folder = '.'): Trace {
  const path = relative(resolve(folder), resolve(source)).split(sep).join('/');
  const named = !isPath(source) ? source : path.startsWith('../') ? path : `./${path}`;
  return { ...trace, setup: { ...trace.setup, source: named } };
}

/** The model that the trace saved at `path` names. */
export function sourceOf({ setup }: Trace, path: string): string {
  if (setup.source === undefined)
    throw new InputError(`${path} does not say where its model is. Name the model with --model.`);
  return isPath(setup.source) ? resolve(dirname(path), setup.source) : setup.source;
}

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
