// The group of renamings of one scenario: every way to shuffle each class of names.

import type { Names, Renaming } from '../../model/reducible.js';
import type { System } from '../../model/system.js';
import type { Images, Places } from './images.js';

export interface Generator {
  places: Places;
  renaming: Renaming;
  /** Where it takes each slot, and each group of steps. */
  slots: number[];
  groups: number[];
}

/** By group: the one that does its work after the renaming, or -1. */
export function groupTargets({ groups }: System, names: Names, renaming: Renaming): number[] {
  const labelsUnder = (under: Renaming): string[] =>
    groups.map(({ trigger, idle = false, about = [] }) => {
      const link = trigger === undefined ? undefined : names.target(trigger, under);
      return JSON.stringify([link, idle, about.map((id) => names.renameArgument(id, under)).sort()]);
    });
  const indexes = new Map(labelsUnder(new Map()).map((label, index) => [label, index]));
  return labelsUnder(renaming).map((label) => indexes.get(label) ?? -1);
}

export class Renamings {
  /** With the identity. */
  readonly count: number;
  /** Every renaming is a sequence of these. */
  readonly generators: Generator[];
  readonly swaps: Places[];
  private listed: Places[] | undefined;

  /** Each of the names takes the place of the next. */
  static rotation({ identity }: Images, names: number[]): Places {
    const places = identity.slice();
    names.forEach((name, index) => (places[name] = identity[names[(index + 1) % names.length]]));
    return places;
  }

  constructor(
    system: System,
    private readonly images: Images,
    private readonly classes: number[][],
  ) {
    this.count = classes.reduce((count, names) => names.reduce((product, _, index) => product * (index + 1), count), 1);
    const cycles = classes.flatMap((names) => (names.length > 2 ? [names.slice(0, 2), names] : [names]));
    this.generators = cycles.map((names) => {
      const places = Renamings.rotation(images, names);
      const renaming = images.renamingOf(places);
      const slots = system.slots.map((_, slot) => images.model.target(slot, renaming) as number);
      return { places, renaming, slots, groups: groupTargets(system, images.model, renaming) };
    });
    this.swaps = classes.flatMap((names) =>
      names.flatMap((name, index) => names.slice(0, index).map((other) => Renamings.rotation(images, [other, name]))),
    );
  }

  /** Without the identity. */
  get all(): Places[] {
    if (this.listed) return this.listed;
    let all = [this.images.identity];
    for (const names of this.classes) {
      names.forEach((name, index) => {
        const exchanged = (places: Places, other: number): Places =>
          places.with(name, places[other]).with(other, places[name]);
        all = all.flatMap((places) => [places, ...names.slice(0, index).map((other) => exchanged(places, other))]);
      });
    }
    return (this.listed = all.slice(1));
  }
}
