// Names a search by all that its result depends on. Another version of crashpoint gives other names, so its saved
// progress is never read.

import { digest } from '../../../support/digest.js';
import type { Setup } from '../../model/setup.js';
import type { Method } from '../../search/searcher.js';

/** `code` is the model's `codeHash`. */
export function searchHash(code: string, setup: Partial<Omit<Setup, 'model'>>, method: Method): string {
  const { variant, params = {}, faults = {}, properties, program } = setup;
  const { reduction, fingerprints = false } = method;
  const bounds = [variant, Object.entries(params).sort(), Object.entries(faults).sort(), properties, program];
  return digest(code, JSON.stringify([bounds, reduction, fingerprints]));
}
