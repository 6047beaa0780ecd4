// Finds the file that an import names.

import { realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isTypeScript } from './compile.js';
import { EXTENSIONS, jitiFor } from './jiti.js';
import { ownEntryPoint } from './own-package.js';

export interface Request {
  specifier: string;
  /** The file that asks. */
  parent: string;
  /** Packages may offer different files to the two. */
  by: 'import' | 'require';
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export function isInstalled(file: string): boolean {
  return file.includes(`${sep}node_modules${sep}`);
}

/** Its real path, so that a file is one module however it is reached. `project` is where to look for a tsconfig. */
export function resolveImport(request: Request, project: string): string {
  const { specifier, parent, by } = request;
  const found = ownEntryPoint(specifier) ?? byPath(request) ?? byName(request, false) ?? byName(request, project);
  if (found === undefined) {
    const fix = /^[./]|^file:/.test(specifier) ? 'Check the path.' : 'Install it, or check its name.';
    // Code that tries for an optional module knows the failure by these.
    const code = by === 'import' ? 'ERR_MODULE_NOT_FOUND' : 'MODULE_NOT_FOUND';
    throw Object.assign(new Error(`Cannot find module '${specifier}'. ${fix}`), { code });
  }
  const source = sourceOf(found);
  const isOutput = isTypeScript(parent) && !isInstalled(found) && isFile(source);
  return realpathSync.native(isOutput ? source : found);
}

/** TypeScript names a file by its output. As for tsc, the source counts, since the output may be out of date. */
function sourceOf(output: string): string {
  return output.replace(/\.([cm]?)js$/, '.$1ts');
}

/** Asks the disk each time. The resolvers of Node and jiti remember, and files come and go between two loads. */
function byPath({ specifier, parent }: Request): string | undefined {
  const path = specifier.startsWith('file:') ? fileURLToPath(specifier) : specifier;
  if (!isAbsolute(path) && !/^\.\.?(\/|$)/.test(path)) return undefined;
  const named = resolve(dirname(parent), path);
  // Node gives JavaScript the JavaScript, where there is both.
  const extensions = isTypeScript(parent) ? EXTENSIONS : ['.js', '.json', ...EXTENSIONS];
  const completed = (stem: string): string[] => extensions.map((extension) => stem + extension);
  const files = /(^|\/)\.{0,2}$/.test(path) ? [] : [named, sourceOf(named), ...completed(named)];
  return [...files, ...(isFile(join(named, 'package.json')) ? [] : completed(join(named, 'index')))].find(isFile);
}

/** A tsconfig is read only if its `paths` may be needed, so that one that we cannot read stops no other model. */
function byName({ specifier, parent, by }: Request, project: string | false): string | undefined {
  try {
    const jiti = jitiFor(parent, project);
    const found = by === 'import' ? fileURLToPath(jiti.esmResolve(specifier)) : jiti.resolve(specifier);
    return isFile(found) ? found : undefined;
  } catch {
    return undefined;
  }
}
