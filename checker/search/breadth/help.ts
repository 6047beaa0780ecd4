// How a helper expands a protocol's states for the first thread. It has a step cache of its own, but numbers nothing, so
// it leaves to the first thread each state that leads to a new value, or covers something new.

import { requireHashHolds } from '../../model/load/origin.js';
import type { Model } from '../../model/model.js';
import type { Scenario } from '../../model/scenarios.js';
import { COVERED_NAMES, type Coverage } from '../coverage.js';
import type { Engine } from '../engines.js';
import { helpTeam, type Expand } from '../team/member.js';
import type { TeamMemory } from '../team/team.js';
import { Expander, FIRST_STEP } from './expander.js';
import { LogReader } from './value-log.js';

export interface GraphInvitation {
  team: TeamMemory;
  log: SharedArrayBuffer;
  scenario: Scenario;
  earlyFrom: number;
}

/** The engine must be fresh, and so must its coverage. */
export function helpWithGraph(
  model: Model,
  { cache, checks }: Engine,
  { team, log, earlyFrom }: GraphInvitation,
  slice?: number,
): Generator<void, void> {
  const reader = new LogReader(log, cache);
  const expander = new Expander(cache, checks, earlyFrom, true);
  const { expansion } = expander;
  const { width } = team;
  const expand: Expand = (number, keys, start) => {
    reader.catchUp();
    const covered = extentOf(cache.coverage);
    if (expander.expand(number, keys, start, width) || extentOf(cache.coverage) !== covered) return undefined;
    const { items, length } = expansion;
    for (let at = items[FIRST_STEP] + width; at < length; at += width + 1) items[at] = reader.labelOf(items[at]);
    requireHashHolds(model);
    return expansion;
  };
  return helpTeam(team, expand, slice);
}

/** Coverage only grows, and this grows whenever it does. */
function extentOf(coverage: Coverage): number {
  let extent = coverage.costs.size;
  for (const part of COVERED_NAMES) extent += coverage[part].size;
  if (coverage.costs.size > 0) for (const amount of coverage.costs.values()) extent += amount;
  return extent;
}
