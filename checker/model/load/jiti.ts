// jiti is used for its compiler and its resolver, and runs no code. It is loaded only when one of them is needed.

import { createRequire } from 'node:module';
import type { createJiti, Jiti } from 'jiti';

/** In the order in which they are tried: a source comes before what may have been compiled from it. */
export const EXTENSIONS = ['.ts', '.tsx', '.mts', '.cts', '.js', '.mjs', '.cjs', '.json'];

const require = createRequire(import.meta.url);

export function jitiVersion(): string {
  return (require('jiti/package.json') as { version: string }).version;
}

/** Every setting that matters is given, since jiti would take the others from the environment. */
export function jitiFor(file: string, tsconfigPaths: string | false = false): Jiti {
  const options = { extensions: EXTENSIONS, tsconfigPaths, alias: {}, fsCache: false, sourceMaps: false, debug: false };
  return (require('jiti') as { createJiti: typeof createJiti }).createJiti(file, options);
}
