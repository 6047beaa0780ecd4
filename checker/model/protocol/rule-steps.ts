// Turns one rule into steps: one for each way that its choices go, and one more for each crash point inside it.

import { InputError } from '../../../support/input-error.js';
import { everyOutcome, type Choose } from '../choices.js';
import { attempt, blame, expectBoolean, type UserFunction } from '../errors.js';
import { recall, type FairnessClass, type Lens, type Reader, type Step } from '../system.js';
import { imaginedCuts } from './broadcast-cuts.js';
import type { Effect } from './effect.js';
import { HandlerRun, type Outcome } from './handler-run.js';
import type { Layout, NodeLayout, NodeRecord } from './layout.js';
import { NodeContext, viewOf, type Erased } from './node-context.js';
import { refuseResult } from './returned.js';
import { Transition } from './transition.js';
import type { Node } from './types.js';
import { FILL } from './workload.js';

export interface Rule {
  node: NodeLayout;
  /** The start of the steps' names. */
  name: string;
  /** Its name in the list of rules that never fired. */
  id: string;
  /** Undefined for an optional step. */
  fairness: 'weak' | 'strong' | undefined;
  source: UserFunction | undefined;
  /** Rules with the same job and the same canonical argument run the same handler. */
  job?: object;
  argument?: unknown;
  /** The node's record as the handler sees it, if not the state's. */
  record?: NodeRecord;
  /** A crash after `prepare` and before any effect differs from a crash before the step. */
  crashesAtOnce?: boolean;
  /** What the checker does before the handler runs, such as taking the message off its link. */
  prepare(transition: Transition): void;
  run(node: Node<Erased>): unknown;
}

type Handler = Pick<Rule, 'node' | 'name' | 'source' | 'record' | 'run'>;

interface StepHeader {
  name: string;
  node?: string;
  /** Undefined for an optional step. */
  fairness?: FairnessClass;
  slow?: boolean;
  isImagined?: boolean;
  covers?: string;
}

export class RuleSteps {
  constructor(
    private readonly layout: Layout,
    private readonly reader: Reader,
    private readonly steps: Step[],
  ) {}

  /** Returns whether the rule can fire. */
  add(rule: Rule): boolean {
    const run = (reader: Reader): Outcome[] => this.outcomesOf(rule, reader);
    const outcomes = rule.job ? recall(rule.job, rule.argument, this.reader, run) : run(this.reader);
    for (const outcome of outcomes) {
      if (outcome.last) this.addFiring(rule, outcome);
      else if (outcome.fillings.length > 0) this.addBlockedChoice(rule, outcome);
    }
    return outcomes.some(({ last }) => last);
  }

  /** A crash between steps. */
  addCrash(unit: readonly string[]): void {
    if (!this.layout.canSpend(this.reader, 'crashes') || this.isRecovering()) return;
    const victims = this.mortal(unit).filter((node) => (this.reader.read(node.slot) as NodeRecord).up);
    if (victims.length === 0 || !victims.every((node) => this.mayCrash(node))) return;
    const { layout, reader } = this;
    // What the victims forget makes no difference, so most states share these steps with many others.
    const steps = recall(unit, victims.map(({ slot }) => slot).join(), reader, (whole) => {
      const name = unit.length === 1 ? `${unit[0]} crashes` : `${unit.join(', ')} crash`;
      const crashes = new RuleSteps(layout, forgetting(layout, whole, victims), []);
      crashes.addSteps({ name, node: unit[0], covers: crashRule(unit) }, (transition, choose, step) =>
        crashes.crash(transition, choose, step, victims),
      );
      return crashes.steps;
    });
    for (const step of steps) this.steps.push(step);
  }

  /** Adds a step for each way that `build` can go. */
  addSteps(
    { name, node, fairness, slow, isImagined, covers }: StepHeader,
    build: (transition: Transition, choose: Choose, step: Step) => void,
  ): void {
    everyOutcome((choose) => {
      const transition = new Transition(this.layout, this.reader, choose);
      // Every member is present from the start, so that all steps have one shape.
      const step: Step = {
        name,
        node,
        edits: transition.edits,
        optional: fairness === undefined,
        slow,
        isImagined,
        fairness: fairness ? [fairness] : [],
        events: transition.events,
        covers,
        offers: undefined,
        reaches: undefined,
        asks: transition.asks,
        failure: undefined,
        source: undefined,
      };
      build(transition, choose, step);
      transition.finish();
      if (transition.details.length > 0) step.name += ` (${transition.details.join('; ')})`;
      this.steps.push(step);
    });
  }

  private outcomesOf(rule: Handler, reader: Reader): Outcome[] {
    return everyOutcome((choose) => this.runHandler(rule, choose, reader));
  }

  private runHandler(rule: Handler, choose: Choose, reader: Reader): Outcome {
    const run = new HandlerRun(this.layout, reader, rule.node, choose, rule.record);
    return attempt(`the step "${rule.name}"`, rule.source, (): Outcome => {
      try {
        const before = run.own.settled.state;
        const result = rule.run(new NodeContext(run));
        if (run.waited) return run.outcome(undefined);
        const last = run.conclude();
        refuseResult(result, before, last.state);
        return run.outcome(last);
      } catch (thrown) {
        if (run.waited) return run.outcome(undefined);
        // What follows a broken assertion is of no interest.
        if (run.failure) return run.outcome({ ...run.own.settled, state: run.own.state, timers: [] });
        throw thrown;
      } finally {
        run.isOver = true;
      }
    });
  }

  private addFiring(rule: Rule, run: Outcome): void {
    const { node } = rule;
    const { effects, last } = run;
    const name = run.picks.length > 0 ? `${rule.name} (${run.picks.join('; ')})` : rule.name;
    const start = (transition: Transition, done: Effect[][]): void => {
      rule.prepare(transition);
      fill(transition, run);
      for (const unit of done) for (const effect of unit) transition.apply(effect);
    };
    const points = this.crashPoints(rule, effects.length);
    const pointName = (count: number): string => `${rule.id}, after effect ${count}`;
    const { id } = node.identity;
    this.addSteps({ name, node: id, fairness: fairnessOf(rule), covers: rule.id }, (transition, _, step) => {
      start(transition, effects);
      transition.apply(last as Effect);
      step.offers = points.map(pointName);
      step.reaches = run.reaches;
      transition.asks.push(...run.asks);
      step.failure = run.failure;
      step.source = rule.source;
    });
    if (points.length === 0 || run.failure || !this.layout.canSpend(this.reader, 'crashes')) return;
    const recovery = effects.findIndex((unit) => unit.some(({ kind }) => kind === 'recovered'));
    const allowed = this.isRecovering() ? points.filter((count) => recovery >= 0 && count > recovery) : points;
    const real = allowed.map((count) => effects.slice(0, count));
    const imagined = this.layout.imagines ? imaginedCuts(this.layout, effects) : [];
    for (const unit of node.crashUnits) {
      for (const done of [...real, ...imagined.filter(({ length }) => allowed.includes(length))]) {
        const victims = this.mortal(unit).filter((member) => this.isUpAfter(member, rule, done));
        if (victims.length === 0 || !victims.every((victim) => this.mayCrash(victim))) continue;
        const who = unit.length === 1 ? 'crashes' : `${unit.join(', ')} crash`;
        const crashing = `${name}, and ${who} after ${done.length} of ${effects.length} effects`;
        const header = { name: crashing, node: id, covers: pointName(done.length), isImagined: !real.includes(done) };
        this.addSteps(header, (transition, choose, step) => {
          start(transition, done);
          this.crash(transition, choose, step, victims);
        });
      }
    }
  }

  /** The numbers of effects after which a crash inside the step is like no crash between steps. */
  private crashPoints({ node, crashesAtOnce }: Rule, effects: number): number[] {
    const points: number[] = [];
    if (node.crashes.points === 'steps' || node.crashUnits.length === 0 || this.layout.faults.crashes === 0)
      return points;
    // A crash after the last effect is a crash after the step, unless a guard or a goal sees the state in between.
    const isGuarded = node.crashUnits.some((unit) => unit.some((id) => this.layout.node(id).crashes.when));
    const end = isGuarded || this.layout.hasGoal ? effects + 1 : effects;
    for (let count = crashesAtOnce ? 0 : 1; count < end; count++) points.push(count);
    return points;
  }

  private isUpAfter(node: NodeLayout, rule: Rule, done: Effect[][]): boolean {
    let up = node === rule.node || (this.reader.read(node.slot) as NodeRecord).up;
    for (const unit of done) {
      for (const { kind, node: id } of unit)
        if ((kind === 'kill' || kind === 'restart') && id === node.identity.id) up = kind === 'restart';
    }
    return up;
  }

  /** A program may go on with an operation that must wait. Fixing that choice is a step, or its deadlock would be missed. */
  private addBlockedChoice(rule: Rule, run: Outcome): void {
    const name = `${rule.name} (${run.picks.join('; ')}), which must wait`;
    this.addSteps({ name, node: rule.node.identity.id, fairness: fairnessOf(rule) }, (transition) =>
      fill(transition, run),
    );
  }

  private isRecovering(): boolean {
    return this.layout.protocol.crashes?.overlap === false && (this.reader.read(this.layout.recoveringSlot) as boolean);
  }

  private mortal(unit: readonly string[]): NodeLayout[] {
    return unit.map((id) => this.layout.node(id)).filter((node) => node.role.crashes !== false);
  }

  private mayCrash(node: NodeLayout): boolean {
    const { when } = node.crashes;
    return (
      !when || attempt('"when" in "crashes"', when, () => expectBoolean(when(viewOf(this.layout, this.reader, node))))
    );
  }

  private crash(transition: Transition, choose: Choose, step: Step, victims: NodeLayout[]): void {
    const { layout } = this;
    transition.spend('crashes');
    if (layout.protocol.crashes?.overlap === false) transition.edit(layout.recoveringSlot, true);
    transition.crash(victims);
    const instant = victims.filter((node) => node.crashes.recovery === 'instant');
    for (const node of instant) transition.restart(node);
    for (const node of instant) {
      const { restart } = node.role;
      // An earlier restart may have killed it again.
      if (!restart || !transition.record(node).up) continue;
      const name = `${node.identity.id} restarts`;
      const rule = { node, name, source: restart, run: restart };
      const runs = recall(node, 'restart', transition, (reader) => this.outcomesOf(rule, reader));
      const run = runs[runs.length > 1 ? choose(runs.length) : 0];
      const { last } = run;
      if (!last) throw blame(`the step "${name}"`, restart, new InputError('an instant restart cannot wait.'));
      fill(transition, run);
      for (const unit of run.effects) for (const effect of unit) transition.apply(effect);
      transition.apply(last);
      transition.details.push(...run.picks);
      transition.asks.push(...run.asks);
      step.reaches = [...(step.reaches ?? []), ...run.reaches];
      step.failure ??= run.failure;
      step.source = restart;
    }
  }
}

export function crashRule(unit: readonly string[]): string {
  return `crash of ${unit.join(', ')}`;
}

/** Shows these nodes without what a crash wipes. */
function forgetting({ lasting }: Layout, reader: Reader, victims: NodeLayout[]): Reader {
  return {
    memo: reader.memo,
    read: (slot: number, lens?: Lens) => reader.read(slot, victims.some((node) => node.slot === slot) ? lasting : lens),
  };
}

function fairnessOf({ name, fairness }: Rule): FairnessClass | undefined {
  return fairness && { name, strong: fairness === 'strong' };
}

function fill(transition: Transition, run: Outcome): void {
  for (const { node, filling } of run.fillings) transition.edit(node.programSlot, filling, FILL);
}
