// Takes a run that is as like an earlier one as can be. Once an operation or a node is gone, some of the old steps are
// no longer enabled, and others need messages that the old run never sent. A strict replay would fail at the first.

import type { State } from '../../replay/semantics.js';
import type { Step } from '../../model/system.js';
import type { MemoSemantics } from './memo-semantics.js';
import { choosesOperation, isFault } from './step-kinds.js';
import type { Driver } from './walk.js';

/** The most steps that are put in so that an operation can start. */
const LONGEST_DETOUR = 12;

/** With `finishes`, the run goes on after the script for as long as it must, with the groups taking turns. */
export function imitate(script: readonly Step[], finishes: boolean): Driver {
  let next = 0;
  let detour: Step[] = [];
  let turn = -1;
  /** The nodes for which a detour has failed. Trying again for each of their operations would take long. */
  const stuck = new Set<string | undefined>();
  return (walk) => {
    while (detour.length === 0 && next < script.length) {
      const wanted = script[next++];
      const step = likest(wanted, walk.enabled) ?? bareCrash(wanted, walk.enabled);
      if (step) return step;
      if (!choosesOperation(wanted) || stuck.has(wanted.node)) continue;
      detour = detourTo(wanted, walk.origin.stage.semantics, walk.state);
      if (detour.length === 0) stuck.add(wanted.node);
    }
    if (detour.length > 0) return detour.shift();
    const ready = finishes ? walk.enabled.filter(({ required }) => required.length > 0) : [];
    const offer = ready.find(({ group }) => group > turn) ?? ready.at(0);
    turn = offer?.group ?? turn;
    return offer?.required[walk.repeats % offer.required.length];
  };
}

/** Of the steps with the same name, the one that does the most of the same. */
function likest(wanted: Step, offers: { steps: Step[] }[]): Step | undefined {
  const named: Step[] = [];
  for (const { steps } of offers) for (const step of steps) if (step.name === wanted.name) named.push(step);
  if (named.length < 2) return named[0];
  const [edits, events] = [wanted.edits, wanted.events].map((parts) => new Set(parts.map(textOf)));
  const scores = named.map(
    (step) =>
      step.edits.filter((edit) => edits.has(textOf(edit))).length +
      step.events.filter((event) => events.has(textOf(event))).length,
  );
  return named[scores.indexOf(Math.max(...scores))];
}

/** A crash within a step outlives that step. Otherwise an operation would be kept only to give the crash a place. */
function bareCrash(wanted: Step, offers: { steps: Step[] }[]): Step | undefined {
  const victimsOf = ({ events }: Step): string =>
    events.flatMap(({ kind, node }) => (kind === 'crash' ? [node] : [])).join();
  const victims = victimsOf(wanted);
  if (victims === '' || !isFault(wanted)) return undefined;
  return offers
    .flatMap(({ steps }) => steps)
    .find((step) => !step.source && step.events.at(0)?.kind === 'crash' && victimsOf(step) === victims);
}

/** The steps may come from different systems, whose values are never the same objects. */
function textOf(part: object): string {
  return JSON.stringify('slot' in part ? { ...part, slot: undefined } : part, (_, value: unknown) => {
    if (value instanceof Set || value instanceof Map) return [...value];
    return typeof value === 'bigint' ? String(value) : value;
  });
}

/** Steps that end with the wanted one, or none. It follows the newest step, and leaves messages that were held back. */
function detourTo(wanted: Step, semantics: MemoSemantics, start: State): Step[] {
  const detour: Step[] = [];
  let before = new Set<string>();
  for (let state = start; detour.length <= LONGEST_DETOUR;) {
    const offers = semantics.offers(state);
    const reached = likest(wanted, offers);
    if (reached) return [...detour, reached];
    const steps = offers.flatMap(({ required }) => required).filter((step) => !choosesOperation(step));
    const concerns = ({ node, events }: Step): boolean =>
      node === wanted.node || events.some((it) => it.kind === 'receive' && it.from === wanted.node);
    const step =
      (detour.length > 0 ? steps.find(({ name }) => !before.has(name)) : undefined) ?? steps.find(concerns) ?? steps[0];
    if (!step) break;
    before = new Set(steps.map(({ name }) => name));
    detour.push(step);
    state = semantics.take(state, step);
  }
  return [];
}
