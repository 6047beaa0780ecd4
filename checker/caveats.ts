// What a "holds" does not say: what it assumed, and which properties nothing put to the test.

import { nearMiss } from '../support/unknown-name.js';
import type { Placed } from './model/placements.js';
import { cutsNothing, leftOutOfCrashes, oracleAssumptions } from './model/protocol/assumptions.js';
import type { Setup } from './model/setup.js';
import type { Assumption } from './model/system.js';
import type { Coverage } from './search/coverage.js';

export interface Untested {
  property: string;
  why: string;
}

function distinct<Item>(items: Item[]): Item[] {
  return [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
}

/** Of all placements together. Without `reduction`, the protocol's `symmetry` is not relied on. */
export function assumptionsIn(placements: Placed[], { oracles }: Coverage, reduction: boolean): Assumption[] {
  const stated = placements.flatMap(({ system, assumedAlike }): Assumption[] => [
    ...system.assumptions(oracles).filter(({ about }) => reduction || about !== 'symmetry'),
    ...assumedAlike.map((names): Assumption => ({ about: 'symmetry', text: `${names.join(', ')} are alike` })),
  ]);
  return distinct([...stated, ...oracleAssumptions(oracles)]);
}

export function untestedIn(placements: Placed[], { asked }: Coverage): Untested[] {
  const checks = placements.flatMap(({ system }) => system.checks);
  return distinct(
    checks.flatMap(({ property, ifUntested }) =>
      ifUntested === undefined || asked.has(property) ? [] : [{ property, why: ifUntested }],
    ),
  );
}

/** What looks like a mistake in the model, but need not be one. */
export function doubtsAbout({ properties }: Setup, placements: Placed[], { reached }: Coverage): string[] {
  const known = distinct(placements.flatMap(({ system }) => system.properties));
  const leftOut = distinct(placements.flatMap(({ layout }) => (layout ? leftOutOfCrashes(layout) : [])));
  const absent = properties?.filter((name) => !known.includes(name)) ?? [];
  const marks = placements.flatMap(({ system }) => system.checks.filter(({ kind }) => kind === 'mark'));
  const unreached = marks.map(({ property }) => property).filter((name) => !reached.has(name));
  return [
    ...(leftOut.length > 0 ? [`No set in "together" has ${leftOut.join(', ')}, which therefore cannot crash.`] : []),
    ...(placements.some(({ layout }) => layout && cutsNothing(layout))
      ? ['No partition cuts a link. Each entry of "sides" is a set of nodes that is cut off from the rest.']
      : []),
    ...(absent.length > 0 ? [`The variant names ${absent.join(', ')}, which these bounds do not have.`] : []),
    ...[...reached].flatMap((name) => {
      const meant = known.includes(name) ? undefined : nearMiss(name, unreached);
      return meant === undefined ? [] : [`A handler reaches "${name}", which is no property. Did you mean "${meant}"?`];
    }),
  ];
}
