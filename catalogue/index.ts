// The public API for the catalogue, `crashpoint/catalogue`. Every export is a promise.

import {
  describeModel as describe,
  variantSummaries,
  type ModelDescription,
  type VariantSummary,
} from '../checker/model/describe.js';
import type { Model } from '../checker/model/model.js';
import { modelFor, type ModelOrPath } from '../checker/parallel/means.js';
import { catalogue } from '../models/index.js';
import { refuseExtra } from '../support/extra-arguments.js';
import { InputError } from '../support/input-error.js';
import { checkKind } from '../support/shape.js';
import { isPath, loadSource } from './sources.js';

export type { ModelDescription };

export interface ListedModel {
  id: string;
  description?: string;
  /** The first is the default. */
  variants: VariantSummary[];
}

/** Every model of the catalogue, family by family. */
export async function listModels(): Promise<ListedModel[]>;
export async function listModels(...given: unknown[]): Promise<ListedModel[]> {
  refuseExtra('listModels()', given);
  return Promise.all(
    [...catalogue().keys()].map(async (id) => {
      const model = await loadSource(id);
      return { id, description: model.description, variants: variantSummaries(model) };
    }),
  );
}

/** The parameters, variants and properties of a model, or of the model at a path. */
export async function describeModel(model: ModelOrPath): Promise<ModelDescription> {
  return describe((await modelFor(model, {})).model);
}

/** The catalogue's model with this id. */
export async function loadModel(id: string): Promise<Model> {
  checkKind('the id of a model', id, 'string');
  if (!isPath(id)) return loadSource(id);
  throw new InputError(
    `loadModel takes a catalogue id, but "${id}" is a path. Import that file, or give its path to check, sample or replay.`,
  );
}
