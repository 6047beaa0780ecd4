// Chooses the steps of a run, faults apart. Each link and each node's own actions have a priority, and the highest
// goes first. Priorities that seldom change hold a message back for long, which a uniform choice almost never does
// (Burckhardt, Kothari, Musuvathi and Nagarakatte, "A Randomized Scheduler with Probabilistic Guarantees of Finding
// Bugs", 2010). No one setting suits every bug, so each run draws its own (Groce and others, "Swarm Testing", 2012).

import fc from 'fast-check';
import type { Group, Step } from '../../model/system.js';
import { tastes, type Dice } from './dice.js';
import type { Offer } from './memo-semantics.js';
import { fillingsOf } from './step-kinds.js';
import type { Driver, Walk } from './walk.js';

const STYLES = fc.record({
  /** The odds that a group gets a new priority after its step. */
  churn: fc.constantFrom(0.05, 0.3, 1, 1),
  /** The odds that a step is drawn uniformly. */
  noise: fc.constantFrom(0, 0, 0.05, 0.2, 1),
  /** The odds that a link outranks every node's actions, so that an exchange finishes before the next begins. */
  promptness: fc.constantFrom(0, 0.7, 0.9, 1),
  /** The odds that one node is so slow that it moves only when no other can. */
  laggard: fc.constantFrom(0, 0, 0.02, 0.2),
  /** The odds of an optional step that is no fault. */
  extras: fc.constantFrom(0.01, 0.04, 0.1, 0.2, 0.5),
  /** How unevenly operations and rules are liked. */
  lopsidedness: fc.constantFrom(0, 0, 1, 3),
});

/** A link that holds so many messages is served first, since a full one would cut the run short. */
const LONG_QUEUE = 10;
const ODDS_OF_GOING_ON = 0.75;

export function randomScheduler(dice: Dice, groups: Group[], nodes: number): Driver {
  const style = STYLES.generate(dice.random, undefined).value;
  const taste = tastes(dice, style.lopsidedness);
  const priorities: (number | undefined)[] = [];
  const drawLaggard = (): number => dice.below(nodes || 1);
  let laggard = style.laggard > 0 ? drawLaggard() : undefined;

  const priorityOf = ({ group }: Offer, walk: Walk): number => {
    const { trigger, owner } = groups[group];
    if (trigger !== undefined && (walk.state[trigger] as unknown[]).length >= LONG_QUEUE) return Infinity;
    const own = (priorities[group] ??=
      dice.fraction() + Number(trigger !== undefined && dice.chance(style.promptness)));
    return owner === laggard ? own - 2 : own;
  };

  const weightOf = (step: Step): number => taste(fillingsOf(step).at(0)?.value.block ?? step.covers ?? step.name);
  const oneOf = (steps: Step[]): Step =>
    steps.length === 1 || style.lopsidedness === 0 ? dice.pick(steps) : steps[dice.weighted(steps.map(weightOf))];

  return (walk) => {
    const ready = walk.enabled.filter(({ required }) => required.length > 0);
    if (dice.chance(ready.length === 0 ? ODDS_OF_GOING_ON : style.extras)) {
      const extras = walk.enabled.flatMap((offer) => offer.extras);
      if (extras.length > 0) return oneOf(extras);
    }
    if (ready.length === 0) return undefined;
    // A run that circles is starving someone, and only a fair cycle says anything.
    if (walk.repeats > 0 || dice.chance(style.noise)) return dice.pick(dice.pick(ready).required);
    let [best, highest] = [ready[0], -Infinity];
    for (const offer of ready) {
      const priority = priorityOf(offer, walk);
      if (priority > highest) [best, highest] = [offer, priority];
    }
    if (dice.chance(style.churn)) priorities[best.group] = undefined;
    if (dice.chance(style.laggard)) laggard = drawLaggard();
    return oneOf(best.required);
  };
}
