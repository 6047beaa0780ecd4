// Moves a run to a setup with a smaller parameter or fault budget.

import { InputError } from '../../../support/input-error.js';
import { LimitReached } from '../../model/errors.js';
import { FAULT_KINDS, type ProtocolModel } from '../../model/model.js';
import { smallerValues, type Setup } from '../../model/setup.js';
import type { Step } from '../../model/system.js';
import { admits } from './programs.js';
import type { Stage, Stages } from './stages.js';
import type { Origin, Walked } from './walk.js';

/** A run to try: where it starts, and the steps to imitate. */
export interface Draft extends Origin {
  script: readonly Step[];
}

type Renaming = ReadonlyMap<string, string>;

export function* smallerSetups(setup: Setup): Generator<Setup> {
  const { shrinks = [] } = setup.model as ProtocolModel;
  for (const name of shrinks) {
    const values = smallerValues(setup, name);
    for (const place of below(values.length)) yield { ...setup, params: { ...setup.params, [name]: values[place] } };
  }
  for (const kind of FAULT_KINDS) {
    for (const budget of below(setup.faults[kind])) yield { ...setup, faults: { ...setup.faults, [kind]: budget } };
  }
}

/** From 0, halving the distance to `value`. */
function* below(value: number): Generator<number> {
  for (let gap = value; gap > 0; gap = Math.floor(gap / 2)) yield value - gap;
}

/** The ways of carrying the run over. Where the setup has fewer nodes, those that stay are given its names. */
export function* carriedOver(walked: Walked, setup: Setup, stages: Stages): Generator<Draft> {
  const steps = walked.run.moves.map(({ step }) => step);
  const target = stageLike(walked, setup, new Map(), stages);
  if (!target) return;
  for (const renaming of renamings(walked.stage.system.nodes, target.system.nodes, steps)) {
    const stage = stageLike(walked, setup, renaming, stages);
    if (!stage) continue;
    const runners = walked.stage.programs?.runners.map((id) => renaming.get(id) ?? id) ?? [];
    const program = walked.program && stage.programs?.runners.map((id) => walked.program?.[runners.indexOf(id)] ?? []);
    if (!admits(stage, program)) continue;
    const rename = renamer(renaming);
    const script = steps.map((step) => ({ ...step, name: rename(step.name), node: step.node && rename(step.node) }));
    yield { stage, program, start: walked.start, script };
  }
}

function stageLike({ stage }: Walked, setup: Setup, renaming: Renaming, stages: Stages): Stage | undefined {
  const rename = renamer(renaming);
  const answers = new Map(Object.entries(stage.placement).map(([question, answer]) => [rename(question), answer]));
  try {
    return stages.at(setup, (question, options) => {
      const old = answers.get(question);
      const answer = typeof old === 'string' ? rename(old) : old;
      return options.find((option) => option === answer) ?? options[0];
    });
  } catch (thrown) {
    // The model need not make sense at bounds that nobody asked for.
    if (thrown instanceof InputError || thrown instanceof LimitReached) return undefined;
    throw thrown;
  }
}

/** Each keeps the order of the nodes, which a protocol may rely on, and drops the least busy of their kind first. */
function* renamings(before: string[], after: string[], steps: Step[]): Generator<Renaming> {
  const lost = before.filter((id) => !after.includes(id));
  if (lost.length === 0 || before.length - lost.length !== after.length) return yield new Map();
  const stem = (id: string): string => (/\d/.test(id) ? id.replace(/\d+/g, '') : '');
  const load = (id: string): number => steps.filter(({ node }) => node === id).length;
  const idleFirst = before.toSorted((one, other) => load(one) - load(other));
  const alike = idleFirst.filter((id) => stem(id) === stem(lost[0]));
  for (let skip = 0; skip < (lost.length === 1 ? alike.length : 1); skip++) {
    const dropped: string[] = [];
    for (const id of lost)
      dropped.push(idleFirst.filter((other) => stem(other) === stem(id) && !dropped.includes(other))[skip]);
    const kept = before.filter((id) => !dropped.includes(id));
    yield new Map([
      ...kept.map((id, at) => [id, after[at]] as const),
      ...dropped.map((id, at) => [id, lost[at]] as const),
    ]);
  }
}

function renamer(renaming: Renaming): (text: string) => string {
  return (text) => renaming.get(text) ?? text.replace(/[\p{L}\p{N}_-]+/gu, (word) => renaming.get(word) ?? word);
}
