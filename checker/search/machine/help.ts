// How a thread expands a machine's states for the first thread.

import { requireHashHolds } from '../../model/load/origin.js';
import type { Machine } from '../../model/machine.js';
import type { System } from '../../model/system.js';
import { emptyCoverage } from '../coverage.js';
import { helpTeam, type Expand } from '../team/member.js';
import type { TeamMemory } from '../team/team.js';
import { Codec } from './codec.js';
import { callToRepeat, Expander } from './expander.js';
import { Tuples, type TupleMemory } from './tuples.js';

/** A state's key is its code. */
export interface MachineInvitation {
  team: TeamMemory;
  tuples: TupleMemory;
}

export function expandingAhead(machine: Machine, system: System, codec: Codec): Expand {
  const expander = new Expander(machine, system, codec, emptyCoverage());
  return (number, codes, start) => {
    const call = callToRepeat(number, codes[start]);
    if (expander.expand(codes[start], call) !== undefined || expander.hasNews) return undefined;
    if (call) expander.repeat(call);
    requireHashHolds(machine);
    return expander.expansion;
  };
}

export function helpWithMachine(
  machine: Machine,
  system: System,
  { team, tuples }: MachineInvitation,
  slice?: number,
): Generator<void, void> {
  return helpTeam(team, expandingAhead(machine, system, new Codec(Tuples.join(tuples))), slice);
}
