// The systems that runs take place in, built when first needed. Placements are drawn and never listed: at 8 nodes there
// can be millions.

import { InputError } from '../../../support/input-error.js';
import type { Params, Scalar } from '../../model/model.js';
import { instantiate, type Answer, type Instance } from '../../model/instance.js';
import type { Setup } from '../../model/setup.js';
import type { Limits } from '../../search/limits.js';
import { MemoSemantics, type Usage } from './memo-semantics.js';

/** A model at one setup and placement. */
export interface Stage extends Instance {
  setup: Setup;
  semantics: MemoSemantics;
  /** An estimate of how many placements the setup has. */
  placements: number;
  /** Those of the search that the runs are for. */
  limits?: Limits;
}

/** The questions that `build` asks form a tree, with a stage at each leaf. */
interface Question {
  asked?: Parameters<Answer>;
  answers: Map<Scalar, Question>;
  stage?: Stage;
}

/** Past this, everything is forgotten. That costs time and changes no result. */
const MOST_KEPT = 400_000;

export class Stages {
  private readonly usage: Usage = { calls: 0, kept: 0 };
  private roots = new WeakMap<Setup, Question>();

  constructor(private readonly limits?: Limits) {}

  /** `answer` is called once for each question, in order, whether or not the stage is known. */
  at(setup: Setup, answer: Answer): Stage {
    if (this.usage.kept > MOST_KEPT) {
      this.roots = new WeakMap();
      this.usage.kept = 0;
    }
    let question: Question = this.roots.get(setup) ?? { answers: new Map() };
    this.roots.set(setup, question);
    const given: Params = {};
    const respond: Answer = (...asked) => {
      const [text, options] = asked;
      if (Object.hasOwn(given, text)) return given[text];
      if (options.length === 0) throw new InputError('there is nothing to choose from. Give at least one option.');
      const reply = (given[text] = answer(...asked));
      const next = question.answers.get(reply) ?? { answers: new Map() };
      question.asked = asked;
      question.answers.set(reply, next);
      question = next;
      return reply;
    };
    while (question.asked) respond(...question.asked);
    if (question.stage) return question.stage;

    let [all, unlike] = [1, 1];
    const instance = instantiate(setup, (text, options, distinct) => {
      all *= options.length;
      unlike *= distinct.length;
      return respond(text, options, distinct);
    });
    this.usage.kept += instance.system.slots.length;
    const placements = instance.programs?.tellsNodesApart(setup.program) ? all : unlike;
    const semantics = new MemoSemantics(instance.system, this.usage);
    return (question.stage = { ...instance, setup, semantics, placements, limits: this.limits });
  }
}
