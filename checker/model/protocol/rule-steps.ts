// Turns one rule into steps: one for each way that its choices go, and one more for each crash point inside it.

import { InputError } from '../../../support/input-error.js';
import { everyOutcome, type Choose } from '../choices.js';
import { attempt, blame, expectBoolean, type UserFunction } from '../errors.js';
import type { FairnessClass, Reader, Step } from '../system.js';
import { HandlerRun, NodeContext, viewOf, type Effect, type Erased } from './handler-run.js';
import type { Layout, NodeLayout, NodeRecord } from './layout.js';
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
  /** The node's record as the handler sees it, if not the state's. */
  record?: NodeRecord;
  /** A crash after `prepare` and before any effect differs from a crash before the step. */
  crashesAtOnce?: boolean;
  /** What the checker does before the handler runs, such as taking the message off its link. */
  prepare(transition: Transition): void;
  run(node: Node<Erased>): unknown;
}

interface StepHeader {
  name: string;
  node?: string;
  /** Undefined for an optional step. */
  fairness?: FairnessClass;
  covers?: string;
}

interface Outcome {
  run: HandlerRun;
  /** The node's own next state. Undefined if the handler waited. */
  last?: Effect;
}

export class RuleSteps {
  constructor(
    private readonly layout: Layout,
    private readonly reader: Reader,
    private readonly steps: Step[],
  ) {}

  /** Returns whether the rule can fire. */
  add(rule: Rule): boolean {
    const outcomes = everyOutcome((choose) => this.runHandler(rule, choose));
    for (const outcome of outcomes) {
      if (outcome.last) this.addFiring(rule, outcome);
      else if (outcome.run.fillings.length > 0) this.addBlockedChoice(rule, outcome.run);
    }
    return outcomes.some(({ last }) => last);
  }

  /** A crash between steps. */
  addCrash(unit: readonly string[]): void {
    const { layout, reader } = this;
    if (!this.crashesAllowed()) return;
    const members = unit.map((id) => layout.node(id)).filter((node) => (reader.read(node.slot) as NodeRecord).up);
    if (members.length === 0 || !members.every((node) => this.mayCrash(node))) return;
    const name = unit.length === 1 ? `${unit[0]} crashes` : `${unit.join(', ')} crash`;
    this.addSteps({ name, node: unit[0], covers: crashRule(unit) }, (transition, choose, step) =>
      this.crash(transition, choose, step, unit),
    );
  }

  /** Adds a step for each way that `build` can go. */
  addSteps(
    { name, node, fairness, covers }: StepHeader,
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
        fairness: fairness ? [fairness] : [],
        happenings: transition.happenings,
        covers,
        offers: undefined,
        reaches: undefined,
        failure: undefined,
        source: undefined,
      };
      build(transition, choose, step);
      transition.finish();
      if (transition.details.length > 0) step.name += ` (${transition.details.join('; ')})`;
      this.steps.push(step);
    });
  }

  private runHandler(
    rule: Pick<Rule, 'node' | 'name' | 'source' | 'record' | 'run'>,
    choose: Choose,
    reader = this.reader,
  ): Outcome {
    const run = new HandlerRun(this.layout, reader, choose);
    const context = run.context(rule.node, rule.record);
    try {
      const result = rule.run(context);
      if (result instanceof Promise) {
        result.catch(() => undefined);
        throw new InputError('a handler cannot be async. Model the wait as another step.');
      }
      if (typeof result === 'object' && result !== null && 'state' in result && result !== context) {
        throw new InputError('what a handler returns is ignored. Change node.state instead.');
      }
      return run.waited ? { run } : { run, last: NodeContext.outcome(context) };
    } catch (thrown) {
      // What follows a broken assertion is of no interest.
      if (run.failure)
        return { run, last: { kind: 'become', node: context.id, state: context.peek(context.id).state, timers: [] } };
      if (run.waited) return { run };
      throw blame(`the step "${rule.name}"`, rule.source, thrown);
    }
  }

  private addFiring(rule: Rule, { run, last }: Outcome): void {
    const { node } = rule;
    const { effects } = run;
    const name = run.picks.length > 0 ? `${rule.name} (${run.picks.join('; ')})` : rule.name;
    const start = (transition: Transition, count: number): void => {
      rule.prepare(transition);
      fill(transition, run);
      for (let done = 0; done < count; done++) for (const effect of effects[done]) transition.apply(effect);
    };
    const points: number[] = [];
    if (node.crashes.points !== 'steps' && node.crashUnits.length > 0 && this.layout.faults.crashes > 0) {
      // A crash after the last effect is the next step's.
      for (let count = rule.crashesAtOnce ? 0 : 1; count < effects.length; count++) points.push(count);
    }
    const pointName = (count: number): string => `${rule.id}, after effect ${count}`;
    const { id } = node.identity;
    this.addSteps({ name, node: id, fairness: fairnessOf(rule), covers: rule.id }, (transition, _, step) => {
      start(transition, effects.length);
      transition.apply(last as Effect);
      step.offers = points.map(pointName);
      step.reaches = run.reaches;
      step.failure = run.failure;
      step.source = rule.source;
    });
    if (points.length === 0 || run.failure || !this.crashesAllowed()) return;
    for (const unit of node.crashUnits) {
      if (!unit.every((id) => this.mayCrash(this.layout.node(id)))) continue;
      for (const count of points) {
        const who = unit.length === 1 ? 'crashes' : `${unit.join(', ')} crash`;
        const crashing = `${name}, and ${who} after ${count} of ${effects.length} effects`;
        this.addSteps({ name: crashing, node: id, covers: pointName(count) }, (transition, choose, step) => {
          start(transition, count);
          this.crash(transition, choose, step, unit);
        });
      }
    }
  }

  /** A program may go on with an operation that must wait. Fixing that choice is a step, or its deadlock would be missed. */
  private addBlockedChoice(rule: Rule, run: HandlerRun): void {
    const name = `${rule.name} (${run.picks.join('; ')}), which must wait`;
    this.addSteps({ name, node: rule.node.identity.id, fairness: fairnessOf(rule) }, (transition) =>
      fill(transition, run),
    );
  }

  private crashesAllowed(): boolean {
    const { layout, reader } = this;
    if (!layout.canSpend(reader, 'crashes')) return false;
    return layout.protocol.crashes?.overlap !== false || !reader.read(layout.recoveringSlot);
  }

  private mayCrash(node: NodeLayout): boolean {
    const { when } = node.crashes;
    return (
      !when || attempt('"when" in "crashes"', when, () => expectBoolean(when(viewOf(this.layout, this.reader, node))))
    );
  }

  private crash(transition: Transition, choose: Choose, step: Step, unit: readonly string[]): void {
    const { layout } = this;
    const victims = unit
      .map((id) => layout.node(id))
      .filter((node) => node.role.crashes !== false && transition.record(node).up);
    transition.spend('crashes');
    if (layout.protocol.crashes?.overlap === false) transition.edit(layout.recoveringSlot, true);
    transition.crash(victims);
    const instant = victims.filter((node) => node.crashes.recovery === 'instant');
    for (const node of instant) transition.restart(node);
    for (const node of instant) {
      const { restart } = node.role;
      if (!restart) continue;
      const name = `${node.identity.id} restarts`;
      const { run, last } = this.runHandler({ node, name, source: restart, run: restart }, choose, transition);
      if (!last) throw blame(`the step "${name}"`, restart, new InputError('an instant restart cannot wait.'));
      fill(transition, run);
      for (const effect of [...run.effects.flat(), last]) transition.apply(effect);
      transition.details.push(...run.picks);
      step.reaches = [...(step.reaches ?? []), ...run.reaches];
      step.failure ??= run.failure;
      step.source = restart;
    }
  }
}

export function crashRule(unit: readonly string[]): string {
  return `crash of ${unit.join(', ')}`;
}

function fairnessOf({ name, fairness }: Rule): FairnessClass | undefined {
  return fairness && { name, strong: fairness === 'strong' };
}

function fill(transition: Transition, run: HandlerRun): void {
  for (const { node, filling } of run.fillings) transition.edit(node.programSlot, filling, FILL);
}
