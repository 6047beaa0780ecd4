// What each loaded model was made from.

import { digest } from '../../../support/digest.js';
import type { Model } from '../model.js';
import type { Inputs } from './inputs.js';
import { ownCodeHash } from './own-package.js';

/** What another thread needs, to load the same model. Plain data. */
export interface Origin {
  path: string;
  hashed: boolean;
  /** Of the user's files, and of what they read as they loaded. */
  fingerprint: string;
}

const records = new WeakMap<Model, { origin: Origin; inputs: Inputs }>();

export function remember(model: Model, path: string, hashed: boolean, inputs: Inputs): void {
  // The catalogue's files are hashed with our own code, so only this tells its models apart.
  inputs.read('its name', model.name);
  const origin = { path, hashed, fingerprint: inputs.hash() };
  // Each of them is also one object for all its loads.
  if (hashed || !records.has(model)) records.set(model, { origin, inputs });
}

/** Undefined for a model that did not come from `loadModel`. */
export function originOf(model: Model): Origin | undefined {
  return records.get(model)?.origin;
}

/** Names all that the behaviour of a model depends on, our own code included. It must have been loaded as `hashed`. */
export function codeHash(model: Model): string {
  const origin = originOf(model);
  if (!origin?.hashed) throw new Error(`${model.name} was not loaded to be hashed`);
  requireHashHolds(model);
  return digest(ownCodeHash(), origin.fingerprint);
}

/** Throws if a `hashed` model has read something that its hash does not cover, as it may in any handler. */
export function requireHashHolds(model: Model): void {
  const record = records.get(model);
  if (record?.origin.hashed) record.inputs.requireComplete();
}
