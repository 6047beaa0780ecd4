// Where crashpoint's own code is. A model always gets this copy, whether or not another is installed beside it.

import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { extname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { digest } from '../../../support/digest.js';
import { unknownName } from '../../../support/unknown-name.js';

const NAME = 'crashpoint';
const ROOT = fileURLToPath(new URL('../../../', import.meta.url));
/** `.ts` where the source is run as it is. */
const EXTENSION = extname(import.meta.url);
/** All that a verdict can depend on. */
const LAYERS = ['support', 'properties', 'counterexamples', 'checker', 'models', 'catalogue'];

const require = createRequire(import.meta.url);

export function isOwnFile(file: string): boolean {
  return LAYERS.some((layer) => file.startsWith(join(ROOT, layer, sep)));
}

/** The file for `crashpoint` or `crashpoint/…`; undefined for any other specifier. */
export function ownEntryPoint(specifier: string): string | undefined {
  if (specifier !== NAME && !specifier.startsWith(`${NAME}/`)) return undefined;
  const manifest = require.resolve(`${NAME}/package.json`);
  const { exports } = require(manifest) as { exports: Record<string, string | { default: string }> };
  const target = exports[specifier.replace(NAME, '.')] as (typeof exports)[string] | undefined;
  if (target === undefined) {
    const offered = Object.keys(exports).map((path) => path.replace('.', NAME));
    throw unknownName('entry point', specifier, offered);
  }
  if (typeof target === 'string') return manifest;
  return join(ROOT, target.default.replace('./dist/', '').replace(/\.js$/, EXTENSION));
}

let hash: string | undefined;

/** It is taken once, because a process keeps the code that it has loaded whatever happens to the files. */
export function ownCodeHash(): string {
  return (hash ??= digest(
    ...LAYERS.flatMap((layer) =>
      readdirSync(join(ROOT, layer), { recursive: true, encoding: 'utf8' })
        .filter((name) => extname(name) === EXTENSION)
        .map((name) => digest(readFileSync(join(ROOT, layer, name)))),
    ).sort(),
  ));
}
