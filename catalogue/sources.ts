// A model's source is how a command, a gate config or a trace names it: by its catalogue id, or by its path.

import { fileURLToPath } from 'node:url';
import { loadModel } from '../checker/model/load/load-model.js';
import type { Model } from '../checker/model/model.js';
import { catalogue } from '../models/index.js';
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
