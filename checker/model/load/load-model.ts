// Loads a model from its file.

import { readFileSync, statSync } from 'node:fs';
import { dirname, extname, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { ModelError } from '../errors.js';
import { userFrame } from '../locate.js';
import type { Model } from '../model.js';
import { validateModel } from '../setup.js';
import { InputError } from '../../../support/input-error.js';

const TYPESCRIPT = ['.ts', '.mts', '.cts'];
const JAVASCRIPT = ['.js', '.mjs', '.cjs'];
const CATALOGUE = fileURLToPath(new URL('../../../models/', import.meta.url));
const API = new URL(`../../index${extname(import.meta.url)}`, import.meta.url).href;

export async function loadModel(source: string): Promise<Model> {
  if (resolve(source).startsWith(CATALOGUE)) return defaultOf(await import(pathToFileURL(source).href)) as Model;
  const exported = await importFile(source);
  // A CommonJS file that was compiled from `export default` has one more level.
  const model = defaultOf(defaultOf(exported));
  if (model === exported && !('build' in (exported as object) || 'next' in (exported as object))) {
    throw new InputError(`${source} has no default export. End it with: export default yourModel;`);
  }
  try {
    validateModel(model);
    return model;
  } catch (thrown) {
    throw thrown instanceof InputError ? new InputError(`${source}: ${thrown.message}`) : thrown;
  }
}

function defaultOf(exported: unknown): unknown {
  return typeof exported === 'object' && exported !== null && 'default' in exported ? exported.default : exported;
}

async function importFile(source: string): Promise<unknown> {
  const path = resolve(source);
  const extension = extname(path);
  if (!statSync(path, { throwIfNoEntry: false })?.isFile())
    throw new InputError(`There is no file ${source}. Check the path.`);
  if (![...TYPESCRIPT, ...JAVASCRIPT].includes(extension)) {
    throw new InputError(`${source} is not a model. Give a .ts, .js or .mjs file, or an id from "crashpoint list".`);
  }
  try {
    if (readFileSync(path).subarray(0, 4).includes(0))
      throw new InputError('it is in UTF-16, or is not text. Node runs only UTF-8, so save it as that.');
    return await (extension === '.mjs' ? importNatively(path) : transpile(path));
  } catch (thrown) {
    throw loadingError(source, thrown);
  }
}

async function importNatively(path: string): Promise<unknown> {
  try {
    return await import(pathToFileURL(path).href);
  } catch (thrown) {
    // The transpiler supplies crashpoint where it is not installed, loads TypeScript, and gives a syntax error's line.
    const { code, name } = thrown as NodeJS.ErrnoException;
    if (code !== 'ERR_MODULE_NOT_FOUND' && code !== 'ERR_UNKNOWN_FILE_EXTENSION' && name !== 'SyntaxError')
      throw thrown;
    return transpile(path);
  }
}

async function transpile(path: string): Promise<unknown> {
  const { createJiti } = await import('jiti');
  const options = { interopDefault: false, virtualModules: { crashpoint: await import(API) } };
  try {
    return await createJiti(import.meta.url, options).import(path);
  } catch (thrown) {
    if ((thrown as NodeJS.ErrnoException | undefined)?.code !== 'MODULE_NOT_FOUND') throw thrown;
    // The tsconfig is read only if its `paths` may be needed, so that one that we cannot read stops no other model.
    return createJiti(import.meta.url, { ...options, tsconfigPaths: dirname(path) }).import(path);
  }
}

function loadingError(source: string, thrown: unknown): ModelError {
  const [message] = (thrown instanceof Error ? thrown.message : String(thrown)).split('\nRequire stack:');
  // A syntax error has its place on the last line of its message.
  const [, problem = message, place] = /^ParseError: (.*)\n (.+:\d+):\d+$/s.exec(message) ?? [];
  const error = new ModelError(`Cannot load ${source}: ${problem.trim().replace(/\s*\n\s*/g, ' ')}`);
  error.location = place ?? userFrame(thrown);
  return error;
}
