// Makes sure that the properties which a setup names exist. A misspelt one would go unchecked.

import { InputError } from '../../support/input-error.js';
import { unknownName } from '../../support/unknown-name.js';
import { instantiate, type Instance } from './instance.js';
import { FAULT_KINDS, variantsOf, type ProtocolModel, type Scalar } from './model.js';
import { resolveSetup, type Setup, type SetupOptions } from './setup.js';

export function propertiesOf(instances: Instance[]): string[] {
  return [...new Set(instances.flatMap(({ system }) => system.properties))];
}

export function requireProperties(setup: Setup, instances: Instance[]): void {
  const known = propertiesOf(instances);
  const { properties, violates } = variantsOf(setup.model)[setup.variant];
  const isOwn = setup.properties === properties;
  const missing = setup.properties?.filter((name) => !known.includes(name)) ?? [];
  // A variant's own list may name a property that these bounds leave out, but something must be left to check.
  if (missing.length > 0 && (!isOwn || missing.length === setup.properties?.length))
    throw unknownName('property', missing[0], known);
  const sought = new Set(
    isOwn && violates !== undefined && !known.includes(violates) ? [...missing, violates] : missing,
  );
  for (const options of sought.size > 0 ? otherBounds(setup) : []) {
    for (const name of propertiesAt(setup, options)) sought.delete(name);
    if (sought.size === 0) return;
  }
  for (const name of sought) throw unknownName(`property in the variant "${setup.variant}":`, name, known);
}

/** Bounds at which a model may declare more properties, the likeliest first. */
function* otherBounds({ model, variant, params, faults }: Setup): Generator<SetupOptions> {
  const variants = variantsOf(model);
  const { choices } = model as ProtocolModel;
  const moreFaults = Object.fromEntries(FAULT_KINDS.map((kind) => [kind, faults[kind] + 2]));
  yield { variant };
  yield { variant, params, faults: moreFaults };
  for (const other of Object.keys(variants)) yield { variant: other };
  for (const [name, value] of Object.entries(params)) {
    const others: readonly Scalar[] =
      choices?.[name] ?? (typeof value === 'number' ? [value + 1, value + 2, value + 4, value - 1] : [!value]);
    for (const other of others)
      for (const budgets of [faults, moreFaults])
        yield { variant, params: { ...params, [name]: other }, faults: budgets };
  }
}

function propertiesAt({ model }: Setup, options: SetupOptions): string[] {
  try {
    return instantiate({ ...resolveSetup(model, options), properties: [] }, (_, [first]) => first).system.properties;
  } catch (thrown) {
    // The model need not make sense at bounds that nobody asked for.
    if (thrown instanceof InputError) return [];
    throw thrown;
  }
}
