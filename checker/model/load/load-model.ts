// Loads a model from its file, and remembers what it was made from.

import { realpathSync } from 'node:fs';
import { extname, resolve } from 'node:path';
import { types } from 'node:util';
import { InputError } from '../../../support/input-error.js';
import { ModelError } from '../errors.js';
import { userFrame } from '../frames.js';
import type { Model } from '../model.js';
import { validateModel } from '../setup.js';
import { ModuleGraph } from './module-graph.js';
import { originOf, remember, requireHashHolds, type Origin } from './origin.js';
import { ownCodeHash } from './own-package.js';
import { isFile } from './resolve.js';

export interface LoadOptions {
  /** For a model whose results outlive this process or leave it. It lets `codeHash` vouch for them. */
  hashed?: boolean;
}

const EXTENSIONS = ['.ts', '.mts', '.cts', '.js', '.mjs', '.cjs'];

/** Reads the files afresh each time. */
export async function loadModel(path: string, { hashed = false }: LoadOptions = {}): Promise<Model> {
  if (!isFile(path)) {
    const ifId = /[./\\]/.test(path) ? '' : " For a model of the catalogue, use loadModel from 'crashpoint/catalogue'.";
    throw new InputError(`There is no file ${path}. Check the path.${ifId}`);
  }
  if (!EXTENSIONS.includes(extname(path).toLowerCase()))
    throw new InputError(`${path} is not a model. Give a .ts, .js or .mjs file, or an id from "crashpoint list".`);
  if (hashed) ownCodeHash();
  const graph = new ModuleGraph(realpathSync.native(path), hashed);
  const exported = await graph.load().catch((thrown: unknown) => Promise.reject(loadingError(path, thrown)));
  const model = modelIn(exported, path);
  remember(model, resolve(path), hashed, graph.inputs);
  requireHashHolds(model);
  return model;
}

/** It rejects if one of the user's files, or something that they read as they loaded, has changed since. */
export async function loadSameModel({ path, hashed, fingerprint }: Origin): Promise<Model> {
  const model = await loadModel(path, { hashed });
  if (originOf(model)?.fingerprint === fingerprint) return model;
  throw new InputError(`${path}, or something that it reads, has changed since the search began.`);
}

function modelIn(exported: unknown, path: string): Model {
  // A CommonJS file that was compiled from `export default` has one more level.
  const model = defaultOf(defaultOf(exported));
  if (model === exported && !('build' in Object(exported) || 'next' in Object(exported)))
    throw new InputError(`${path} has no default export. End it with: export default yourModel;`);
  try {
    validateModel(model);
    return model;
  } catch (thrown) {
    throw thrown instanceof InputError ? new InputError(`${path}: ${thrown.message}`) : thrown;
  }
}

function defaultOf(exported: unknown): unknown {
  return typeof exported === 'object' && exported !== null && 'default' in exported ? exported.default : exported;
}

function loadingError(path: string, thrown: unknown): ModelError {
  const [message] = (types.isNativeError(thrown) ? thrown.message : String(thrown)).split('\nRequire stack:');
  const error = new ModelError(`Cannot load ${path}: ${message.trim().replace(/\s*\n\s*/g, ' ')}`, undefined, thrown);
  error.location = (thrown instanceof ModelError ? thrown.location : undefined) ?? userFrame(thrown);
  return error;
}
