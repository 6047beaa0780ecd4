// Lists a model's placements. `place.node` and `interchangeable` promise that some cases are others under new names,
// and need no search. A case is left out only if its twin is really there, with a protocol of the same outline.

import { everyOutcome } from './choices.js';
import { instantiate, type Instance } from './instance.js';
import { outlineOf } from './protocol/outline.js';
import { renamer } from './protocol/renaming.js';
import type { Twins } from './protocol/workload.js';
import type { Setup } from './setup.js';

export interface Placed extends Instance, Twins {
  /** The sets of nodes that stand for each other in what is left out. */
  assumedAlike: (readonly string[])[];
}

/** With more placements than this, a few that name every node are compared first, and the rest only if one differs. */
const MOST_COMPARED = 1000;

export function placementsOf(setup: Setup, beforeEach?: () => void): Placed[] {
  let most = 0;
  const list = (all: boolean): Listed[] =>
    everyOutcome((choose) => {
      beforeEach?.();
      let [count, renamed] = [1, false];
      const instance = instantiate(setup, (_, options, distinct) => {
        const answer = all ? options[choose(options.length)] : distinct[choose(distinct.length)];
        count *= options.length;
        renamed ||= !distinct.includes(answer);
        return answer;
      });
      most = Math.max(most, count);
      return { ...instance, renamed };
    });
  const distinct = list(false);
  const isLopsided = distinct.some(({ programs }) => programs?.tellsNodesApart(setup.program));
  const mayHaveMore = distinct.some(({ alike }) => alike.length > 0);
  const isComplete = !mayHaveMore || isLopsided || most <= MOST_COMPARED || !haveTwins(setup, distinct, beforeEach);
  const listed = mayHaveMore && isComplete ? list(true) : distinct;

  if (listed.some(({ renamed }) => renamed)) {
    const searched = new Set(listed.filter(({ renamed }) => !renamed).map(byFirstMention));
    for (const instance of listed) instance.renamed &&= searched.has(byFirstMention(instance));
  }
  const leavesOut = !isComplete || listed.some(({ renamed }) => renamed);
  // Each renaming is sound alone. Together they would keep "the owner runs it" and drop "another node does".
  const isSortable = isComplete && areRunnersAlike(listed);
  const sorts = { lopsided: isSortable, even: isSortable && !leavesOut };
  return listed
    .filter(({ renamed }) => isLopsided || !renamed)
    .map((instance) => ({
      ...instance,
      sorts,
      assumedAlike: [
        ...(leavesOut ? instance.alike : []),
        ...(isSortable ? [instance.programs?.runners ?? []] : []),
      ].filter((names) => names.length > 1),
    }));
}

/** Whether the placements in which the answers are all alike, or go round the options, each have a twin among these. */
function haveTwins(setup: Setup, searched: Instance[], beforeEach?: () => void): boolean {
  const twins = new Set(searched.map(byFirstMention));
  const widest = searched.reduce((most, { alike }) => Math.max(most, ...alike.map(({ length }) => length)), 0);
  for (let first = 0; first < widest; first++) {
    for (const stride of [0, 1]) {
      beforeEach?.();
      let asked = 0;
      const instance = instantiate(setup, (_, options) => options[(first + stride * asked++) % options.length]);
      if (!twins.has(byFirstMention(instance))) return false;
    }
  }
  return true;
}

type Listed = Instance & { renamed: boolean };

function textOf({ placement, layout }: Instance, names: ReadonlyMap<string, string>): string {
  const rename = renamer(names);
  const answers = Object.entries(placement).map((entry) => rename(JSON.stringify(entry)));
  return [...answers.sort(), layout && outlineOf(layout, rename)].join('\n');
}

/** The same text for placements that differ only in the names that `place.node` gave. */
function byFirstMention(instance: Instance): string {
  const { placement, alike } = instance;
  const order = new Set([...Object.values(placement), ...alike.flat()]);
  const names = [...order].flatMap((id, rank): [string, string][] => {
    const set = alike.findIndex((among) => among.includes(id as string));
    return set < 0 ? [] : [[String(id), `#${set}.${rank}`]];
  });
  return textOf(instance, new Map(names));
}

/** Whether the workload says so, and exchanging any two runners turns each placement into one of the list. */
function areRunnersAlike(instances: Instance[]): boolean {
  if (!instances.every(({ layout }) => layout?.protocol.workload?.interchangeable)) return false;
  const known = new Set(instances.map((instance) => textOf(instance, new Map())));
  return instances.every((instance) => {
    const [first, ...others] = instance.programs?.runners ?? [];
    return others.every((other) => known.has(textOf(instance, new Map([[first, other]]).set(other, first))));
  });
}
