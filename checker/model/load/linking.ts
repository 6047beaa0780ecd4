// Checks that every name that is imported is also exported.

import { closest } from 'fastest-levenshtein';
import { ModelError } from '../errors.js';
import type { Need, Outline } from './outline.js';

/** A module of the model. */
export interface Linked {
  file: string;
  /** What `import` gives, and what `require` gives. */
  view(by: 'import' | 'require'): unknown;
  /** Only for a file that the loader compiled. */
  outline?: Outline;
  /** Whether all its types are in its outline. */
  isTypeScript: boolean;
  isLoaded: boolean;
  /** By specifier. */
  imports: Map<string, { module: Linked; by: 'import' | 'require' }>;
}

export function requireImportsExist(importer: Linked): void {
  for (const need of importer.outline?.needs ?? []) {
    const { module, by } = importer.imports.get(need.from) ?? {};
    if (!module || !by || provides(module, by, need, new Set())) continue;
    const error = new ModelError(`'${need.from}' has no ${describe(need.name)}. ${advice(module, by, need)}`);
    error.location = `${importer.file}:${need.line}`;
    throw error;
  }
}

/** It errs towards yes: a module that is still loading, or whose types we cannot see, may have the name. */
function provides(module: Linked, by: 'import' | 'require', need: Omit<Need, 'from'>, seen: Set<string>): boolean {
  const { name, mayBeType } = need;
  const { outline } = module;
  if (!module.isLoaded) return true;
  if (mayBeType && (!module.isTypeScript || outline?.types.includes('*'))) return true;
  if (seen.has(`${module.file}\n${name}`)) return false;
  seen.add(`${module.file}\n${name}`);
  const through = (from: string, original: string): boolean => {
    const next = module.imports.get(from);
    return next === undefined || provides(next.module, next.by, { ...need, name: original }, seen);
  };
  const forward = outline?.forwards.find(({ exported }) => exported === name);
  // What is passed on is among the exports even if there was nothing to pass.
  if (forward && (mayBeType || module.imports.has(forward.from))) return through(forward.from, forward.name);
  const isListed = name in Object(module.view(by));
  if (outline?.types.includes(name)) return isListed || mayBeType === true;
  if (name === 'default' || !outline?.stars.length) return isListed;
  const isOwn = isListed && !outline.stars.some((from) => name in Object(module.imports.get(from)?.module.view(by)));
  return isOwn || outline.stars.some((from) => through(from, name));
}

function describe(name: string): string {
  return name === 'default' ? 'default export' : `export "${name}"`;
}

function advice(module: Linked, by: 'import' | 'require', need: Need): string {
  if (module.isTypeScript && need.name !== 'default' && provides(module, by, { ...need, mayBeType: true }, new Set()))
    return 'It has only a type of that name, and it is used here as a value.';
  const names = Object.keys(Object(module.view(by)) as object).filter(
    (name) => name !== 'default' && name !== need.name,
  );
  if (names.length === 0) return 'Export it there, or drop the import.';
  const nearest = closest(need.name, names);
  return need.name === 'default' ? `Import a name, such as { ${nearest} }.` : `Did you mean "${nearest}"?`;
}
