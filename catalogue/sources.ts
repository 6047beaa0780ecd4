// A model's source is how a command, a gate config or a trace names it: by its catalogue id, or by its path.

import { dirname, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { loadModel } from '../checker/model/load/load-model.js';
import type { Model } from '../checker/model/model.js';
import type { Trace } from '../counterexamples/trace/trace.js';
import { catalogue } from '../models/index.js';
import { InputError } from '../support/input-error.js';
import { unknownName } from '../support/unknown-name.js';

export function isPath(source: string): boolean {
  return /[./\\]/.test(source);
}

/** The file of a model. Below this layer, a model is known only by that. */
export function pathOf(source: string): string {
  if (isPath(source)) return source;
  const models = catalogue();
  const file = models.get(source);
  if (!file) throw unknownName('model', source, [...models.keys()]);
  return fileURLToPath(file);
}

export async function loadSource(source: string): Promise<Model> {
  return loadModel(pathOf(source));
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
