// Names a search by all that its result depends on: the model's code and what that imports, the checker's own code,
// and the bounds. Paths are left out, so two checkouts of the same files agree.

import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, extname, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { createJiti, type Jiti } from 'jiti';
import type { Method } from '../../search/searcher.js';
import type { Setup } from '../../model/setup.js';
import { InputError } from '../../../support/input-error.js';

const CHECKER = fileURLToPath(new URL(`../../index${extname(import.meta.url)}`, import.meta.url));
/** It also matches in comments and strings. What that adds either does not resolve, or does no harm. */
const IMPORT = /\b(?:from|import|require)(?:\s|\/\*[^]*?\*\/|\()*(['"`])([^'"`\n]+)\1/g;
const COMPUTED_IMPORT = /(?<![.\w])(?:import|require)\((?!\s*(['"`])[^'"`$\n]+\1\s*[,)])/;
/** Through these a model could read what the hash does not cover. */
const OUTSIDE_INPUT = /\bprocess\.(?:env|argv)\b|['"](?:node:)?(?:fs|fs\/promises|child_process)['"]/;

/** A process keeps the modules that it has loaded, so it must keep their text too, whatever happens to the files. */
const texts = new Map<string, string>();
const resolved = new Map<string, string | undefined>();

function textOf(file: string): string {
  if (!texts.has(file)) texts.set(file, readFileSync(file, 'utf8'));
  return texts.get(file) as string;
}

/** Call it before the model is loaded. */
export function codeHash(path: string): string {
  const entry = resolve(path);
  const hash = createHash('sha256');
  const jiti = createJiti(import.meta.url);
  const ours = filesFrom(CHECKER, jiti, (specifier) => specifier.startsWith('.'));
  const all = new Set([...ours, ...filesFrom(entry, jiti, (specifier) => specifier !== 'crashpoint', ours)]);
  for (const file of all) {
    if (!ours.has(file) && !file.includes(`${sep}node_modules${sep}`)) requireClosed(file);
    hash.update(`${textOf(file).length}\n${textOf(file)}`);
  }
  return hash.digest('hex');
}

export function searchHash(
  code: string,
  setup: Partial<Setup> & Pick<Setup, 'variant' | 'params' | 'faults'>,
  { reduction, fingerprints = false }: Method,
): string {
  const { variant, params, faults, properties, program } = setup;
  const bounds = [variant, Object.entries(params).sort(), Object.entries(faults).sort(), properties, program];
  return createHash('sha256')
    .update(JSON.stringify([code, bounds, reduction, fingerprints]))
    .digest('hex');
}

function filesFrom(
  entry: string,
  jiti: Jiti,
  follows: (specifier: string) => boolean,
  known?: Set<string>,
): Set<string> {
  const files = new Set([entry]);
  for (const file of files) {
    if (known?.has(file)) continue;
    let text: string;
    try {
      text = textOf(file);
    } catch {
      throw new InputError(`Cannot read ${file}. Check the path.`);
    }
    for (const [, , specifier] of text.matchAll(IMPORT)) {
      if (isBuiltin(specifier) || !follows(specifier)) continue;
      const key = `${file}\n${specifier}`;
      if (!resolved.has(key)) resolved.set(key, resolveImport(jiti, specifier, file, entry));
      files.add(resolved.get(key) ?? file);
    }
  }
  return files;
}

function resolveImport(jiti: Jiti, specifier: string, parent: string, entry: string): string | undefined {
  const attempt = (resolver: Jiti): string | undefined => {
    const url = resolver.esmResolve(specifier, { try: true, parentURL: pathToFileURL(parent).href });
    return url?.startsWith('file:') ? fileURLToPath(url) : undefined;
  };
  try {
    return attempt(jiti) ?? attempt(createJiti(import.meta.url, { tsconfigPaths: dirname(entry) }));
  } catch {
    // If it is a real import, loading the model fails too, and says why.
    return undefined;
  }
}

function requireClosed(file: string): void {
  const [found] = COMPUTED_IMPORT.exec(textOf(file)) ?? OUTSIDE_INPUT.exec(textOf(file)) ?? [];
  if (found === undefined) return;
  throw new InputError(
    `${file} has ${found}, so a hash of its code would not show every change. Use parameters and plain imports, or leave out --resume and --queue.`,
  );
}
