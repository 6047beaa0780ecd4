// How a job names its model, so that the name means the same in every checkout.

import { isAbsolute, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError } from '../../../support/input-error.js';

const CATALOGUE = fileURLToPath(new URL('../../../models/', import.meta.url));
const IN_CATALOGUE = 'catalogue:';

export function sourceOfPath(path: string): string {
  const inCatalogue = inside(CATALOGUE, path);
  if (inCatalogue !== undefined) return IN_CATALOGUE + inCatalogue;
  const inCheckout = inside('.', path);
  if (inCheckout !== undefined) return `./${inCheckout}`;
  throw new InputError(
    `${path} lies outside the working folder. Run the coordinator and the workers from the checkout's root.`,
  );
}

/** Throws for a file that is neither in the catalogue nor in the working folder. */
export function pathOfSource(source: string): string {
  const path = source.startsWith(IN_CATALOGUE) ? join(CATALOGUE, source.slice(IN_CATALOGUE.length)) : source;
  sourceOfPath(path);
  return path;
}

function inside(folder: string, path: string): string | undefined {
  const near = relative(folder, path).replaceAll('\\', '/');
  return near.startsWith('../') || isAbsolute(near) ? undefined : near;
}
