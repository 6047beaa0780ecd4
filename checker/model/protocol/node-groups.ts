// The steps that nodes take by themselves: actions, timers, suspicions, crashes and restarts.

import { attempt, expectBoolean } from '../errors.js';
import { ENVIRONMENT, type Group, type Reader, type Step } from '../system.js';
import type { Layout, NodeLayout, NodeRecord } from './layout.js';
import { viewOf } from './node-context.js';
import { crashRule, RuleSteps, type Rule } from './rule-steps.js';
import type { Action, Types } from './types.js';

interface NamedAction {
  name: string;
  action: Action<Types>;
  isTimer: boolean;
  /** Made once, because a string is slow to look up when it is new. */
  stepName: string;
  guardName: string;
}

export function groupOf(
  layout: Layout,
  options: Omit<Group, 'steps'>,
  fill: (steps: RuleSteps, reader: Reader) => void,
): Group {
  return {
    ...options,
    steps(reader) {
      const steps: Step[] = [];
      fill(new RuleSteps(layout, reader, steps), reader);
      return steps;
    },
  };
}

export function nodeGroups(layout: Layout): Group[] {
  const groups: Group[] = [];
  for (const node of layout.nodes) {
    const [owner, about] = [node.identity.index, [node.identity.id]];
    const actions = actionsOf(node);
    const [idle, active] = [true, false].map((wanted) =>
      actions.filter(({ action }) => (action.idle ?? false) === wanted),
    );
    groups.push(
      groupOf(layout, { owner, about }, (steps, reader) => {
        if (!(reader.read(node.slot) as NodeRecord).up) return addRestart(steps, reader, node);
        addActions(layout, steps, reader, node, active);
        addSuspicions(layout, steps, reader, node);
        for (const unit of node.crashUnits) if (unit.length === 1) steps.addCrash(unit);
      }),
    );
    if (idle.length === 0) continue;
    groups.push(
      groupOf(layout, { owner, about, idle: true }, (steps, reader) => addActions(layout, steps, reader, node, idle)),
    );
  }
  for (const unit of crashUnits(layout)) {
    if (unit.length > 1)
      groups.push(groupOf(layout, { owner: ENVIRONMENT, about: unit }, (steps) => steps.addCrash(unit)));
  }
  return groups;
}

/** The names of the rules that the bounds allow. */
export function nodeRules(layout: Layout): string[] {
  const crashing = layout.faults.crashes > 0;
  const rules = layout.nodes.flatMap((node) => [
    ...actionsOf(node).map(({ name }) => name),
    ...Object.keys(node.role.on ?? {}).map((type) => `on ${type}`),
    ...(crashing && node.role.notice ? ['on a crash notice'] : []),
    ...(crashing && node.crashUnits.length > 0 && (node.crashes.recovery ?? 'restart') === 'restart'
      ? ['restart']
      : []),
  ]);
  return [...new Set([...rules, ...(crashing ? crashUnits(layout).map(crashRule) : [])])];
}

function crashUnits(layout: Layout): (readonly string[])[] {
  return [...new Set(layout.nodes.flatMap((node) => node.crashUnits))];
}

function actionsOf({ role, identity }: NodeLayout): NamedAction[] {
  return [role.actions, role.timers].flatMap((actions, kind) =>
    Object.entries(actions ?? {}).map(([name, action]) => ({
      name,
      action,
      isTimer: kind === 1,
      stepName: `${identity.id}: ${name}`,
      guardName: `the guard of "${name}"`,
    })),
  );
}

function addActions(layout: Layout, steps: RuleSteps, reader: Reader, node: NodeLayout, actions: NamedAction[]): void {
  const record = reader.read(node.slot) as NodeRecord;
  if (!record.up) return;
  const view = viewOf(layout, reader, node);
  for (const job of actions) {
    const { name, action, isTimer, stepName, guardName } = job;
    const { when, limit = Infinity } = action;
    const taken = limit < Infinity && Object.hasOwn(record.taken, name) ? record.taken[name] : 0;
    if ((isTimer && !record.timers.includes(name)) || taken >= limit) continue;
    if (when && !attempt(guardName, when, () => expectBoolean(when.call(action, view)))) continue;
    steps.add({
      node,
      name: stepName,
      id: name,
      fairness: action.optional ? undefined : (action.fairness ?? 'weak'),
      source: action.run,
      job,
      prepare(transition) {
        if (limit < Infinity) transition.change(node, { taken: { ...record.taken, [name]: taken + 1 } });
      },
      run(context) {
        if (isTimer) context.clearTimer(name);
        return action.run(context);
      },
    });
  }
}

function addRestart(steps: RuleSteps, reader: Reader, node: NodeLayout): void {
  if (node.crashes.recovery === 'never') return;
  steps.add({
    node,
    name: `${node.identity.id} restarts`,
    id: 'restart',
    fairness: 'weak',
    source: node.role.restart,
    record: { ...(reader.read(node.slot) as NodeRecord), up: true },
    crashesAtOnce: true,
    prepare: (transition) => transition.restart(node),
    run: (context) => node.role.restart?.(context),
  });
}

export function noticeRule(node: NodeLayout, about: string, prepare: Rule['prepare']): Rule {
  const { id } = node.identity;
  return {
    node,
    name: `${id} learns that ${about} crashed`,
    id: 'on a crash notice',
    fairness: 'weak',
    source: node.role.notice,
    prepare(transition) {
      prepare(transition);
      transition.events.push({ kind: 'notice', node: id, about });
    },
    run: (context) => node.role.notice?.(context, about),
  };
}

function addSuspicions(layout: Layout, steps: RuleSteps, reader: Reader, node: NodeLayout): void {
  if (!node.role.notice || !layout.canSpend(reader, 'suspicions')) return;
  for (const about of node.identity.others) {
    if (!reader.read(layout.node(about).upSlot)) continue;
    const rule = noticeRule(node, about, (transition) => transition.spend('suspicions'));
    steps.add({ ...rule, name: `${node.identity.id} wrongly suspects ${about}`, fairness: undefined });
  }
}
