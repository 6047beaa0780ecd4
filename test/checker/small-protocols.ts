// Shorthands for protocols that make one point each.

import { atEnd, check, invariant } from '../../checker/index.js';

export const protocol = (definition, faults) => ({ name: 'case', faults, build: () => definition });
export const once = (run, options) => ({ go: { limit: 1, run, ...options } });
export const note = (node, text) => node.store('log', (node.disk.log ?? '') + text);
export const logOf = (id) => (world) => world.node(id).disk.log ?? '';

async function collect(property, definition, faults, see) {
  const seen = new Set();
  const properties = { collect: property((world) => Boolean(seen.add(see(world)))) };
  const { verdict, reason } = await check(protocol({ ...definition, properties }, faults), { properties: ['collect'] });
  if (verdict !== 'holds') throw new Error(reason);
  return [...seen].sort();
}

/** What `see` gives in the states where a run can end. */
export const endings = (definition, faults, see) => collect(atEnd, definition, faults, see);

/** What `see` gives in every state. */
export const sightings = (definition, faults, see) => collect(invariant, definition, faults, see);
