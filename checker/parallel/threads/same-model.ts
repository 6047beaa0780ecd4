// A helper thread loads the model for itself, and takes part only if it gets the same one. What a model is made from
// includes the plain values on `globalThis`, where a program or its test runner may have left settings. A new thread
// has none of those, so it is given them.

import { loadModel, loadSameModel, type LoadOptions } from '../../model/load/load-model.js';
import { originOf, type Origin } from '../../model/load/origin.js';
import type { Model } from '../../model/model.js';

export interface ModelForThreads extends Origin {
  globals: Record<string, unknown>;
}

export async function loadForThreads(
  path: string,
  options: LoadOptions,
): Promise<{ model: Model; origin: ModelForThreads }> {
  const settings = Object.entries(Object.getOwnPropertyDescriptors(globalThis)).filter(
    ([, { value }]) => value !== undefined && Object(value) !== value && typeof value !== 'symbol',
  );
  const globals = Object.fromEntries(settings.map(([name, { value }]) => [name, value]));
  const model = await loadModel(path, options);
  return { model, origin: { ...(originOf(model) as Origin), globals } };
}

export function loadInThread({ globals, ...origin }: ModelForThreads): Promise<Model> {
  // `NaN` and `Infinity` are among them, and cannot be set.
  for (const [name, value] of Object.entries(globals)) Reflect.set(globalThis, name, value);
  return loadSameModel(origin);
}
