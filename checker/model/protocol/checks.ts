// Compiles a protocol's properties to checks.

import { match } from 'ts-pattern';
import { encode, show } from '../../../support/json-value.js';
import { InputError } from '../../../support/input-error.js';
import type { HistoryProperty } from '../../../properties/observed/observation.js';
import { summaryFor } from '../../../properties/observed/summary.js';
import type { Judgement } from '../../../properties/verdict.js';
import { attempt, expectBoolean, kindOf, type UserFunction } from '../errors.js';
import { checkShape, type Shape } from '../../../support/shape.js';
import { isMisspelt, refuseNoReturn, strictCopy, strictPrototype } from '../slips.js';
import {
  DEADLOCK,
  HOLDS,
  NO_TRIGGER,
  unmetGoal,
  violated,
  type Check,
  type Lens,
  type Probe,
  type Reader,
  type System,
} from '../system.js';
import type { Layout, NodeRecord } from './layout.js';
import type { CostClaim, Finding, Property, Watching, World } from './properties.js';
import { sightedProbe, watchedBy } from './sighted-invariant.js';
import type { Types } from './types.js';
import { historyOf, shownHistory, isFinished, shownNode, whyUnfinished, WorldView } from './world.js';

export function compileChecks(layout: Layout): Pick<System, 'checks' | 'watched' | 'isSighted' | 'properties'> {
  if (Object.hasOwn(layout.properties, DEADLOCK))
    throw new InputError(`"${DEADLOCK}" is built in. Give your property another name.`);
  const watched: System['watched'] = [];
  const checked = Object.entries(layout.properties).filter(([name]) => layout.isChecked(name));
  const checks = checked.flatMap(([name, property]) => new PropertyCompiler(layout, name, watched).compile(property));
  if (layout.isChecked(DEADLOCK)) {
    // First, because what else is wrong at the end of a stuck run is most likely a consequence.
    checks.unshift({
      property: DEADLOCK,
      kind: 'at-end',
      probe: doneProbe(layout, (why) => `No step is left to take, but ${why}.`),
    });
  }
  return {
    checks,
    watched,
    properties: [...Object.keys(layout.properties), DEADLOCK],
    isSighted: layout.liberties.sight && checked.some(([, { kind }]) => kind === 'invariant'),
  };
}

function doneProbe(layout: Layout, explain: (why: string) => string): Probe<Judgement> {
  const unexplained = violated('');
  return {
    cached: 'on trial',
    evaluate: (reader) => (isFinished(layout, reader) ? HOLDS : violated(explain(whyUnfinished(layout, reader)))),
    briefly: (reader) => (isFinished(layout, reader) ? HOLDS : unexplained),
  };
}

/**
 * How often `holds` is tried on a record that refuses the name of a node that is not watched. The verdict comes from an
 * ordinary record, since `isDeepStrictEqual` tells the two apart.
 */
const STRICT_TRIALS = 1000;

const NO_END = 'no run ends';
const ALWAYS: Probe<boolean> = { cached: false, evaluate: () => true };

class PropertyCompiler {
  constructor(
    private readonly layout: Layout,
    private readonly property: string,
    private readonly watched: System['watched'],
  ) {}

  compile(definition: Property): Check[] {
    const { property, layout } = this;
    return match(definition)
      .returnType<Check[]>()
      .with({ kind: 'history' }, (judged) => this.history(judged))
      .with({ kind: 'watching' }, (watching) => [{ property, kind: 'always', probe: this.watching(watching) }])
      .with({ kind: 'invariant' }, ({ holds }) => [{ property, kind: 'always', probe: this.invariant(holds) }])
      .with({ kind: 'at-end' }, ({ holds }) => {
        const otherwise = (): string => `"${property}" is false where this run ends.`;
        const probe = this.onWorld(holds, true, (finding) => judgementOf(finding, otherwise));
        return [{ property, kind: 'at-end', probe, ifUntested: NO_END }];
      })
      .with({ kind: 'assertion' }, ({ kind }) => [{ property, kind, ifUntested: 'no step asserts it' }])
      .with({ kind: 'mark' }, ({ kind }) => [{ property, kind }])
      .with({ kind: 'sometimes' }, { kind: 'sometimes-at-end' }, ({ kind, test }) => [
        { property, kind, probe: this.onWorld(test, kind === 'sometimes-at-end', expectBoolean, true) },
      ])
      .with({ kind: 'terminates' }, () => [
        {
          property,
          kind: 'leads-to',
          trigger: ALWAYS,
          goal: doneProbe(layout, (why) => `A fair run never finishes: ${why}.`),
          metAtEnd: layout.isChecked(DEADLOCK),
        },
      ])
      .with({ kind: 'leads-to' }, ({ trigger, goal }) => [
        {
          property,
          kind: 'leads-to',
          ifUntested: trigger && NO_TRIGGER,
          trigger: trigger && this.onWorld(trigger, false, expectBoolean),
          goal: this.onWorld(goal, false, (met) =>
            expectBoolean(met) ? HOLDS : unmetGoal(property, trigger !== undefined),
          ),
        },
      ])
      .with({ kind: 'cost' }, ({ claim }) => this.cost(claim))
      .otherwise(() => {
        const fix = 'Make it with invariant, atEnd, sometimes, consistency or the like.';
        throw new InputError(`The property "${property}" is ${kindOf(definition)}. ${fix}`);
      });
  }

  private guarded<Result>(culprit: UserFunction | undefined, call: () => Result): Result {
    return attempt(`the property "${this.property}"`, culprit, call);
  }

  private onWorld<Raw, Result>(
    test: (world: World) => Raw,
    ended: boolean,
    finish: (raw: Raw, reader: Reader) => Result,
    isWitness = false,
  ): Probe<Result> {
    return {
      cached: 'on trial',
      evaluate: (reader) =>
        this.guarded(test, () => finish(test(new WorldView(this.layout, reader, ended, { isWitness })), reader)),
    };
  }

  private invariant(holds: (world: World) => Finding): Probe<Judgement> {
    const { layout, property } = this;
    const judge = (world: World): Judgement =>
      this.guarded(holds, () => judgementOf(holds(world), () => `"${property}" is false in the last state.`));
    const { sight } = layout.liberties;
    if (!sight) return { cached: false, evaluate: (reader) => judge(new WorldView(layout, reader, false)) };
    const watched = watchedBy(layout, sight);
    this.watched.push(...watched);
    return sightedProbe(layout, sight, watched, judge);
  }

  private history(judged: HistoryProperty): Check[] {
    const { property, layout } = this;
    checkShape(`the property "${property}"`, judged, HISTORY_PROPERTY);
    const isBuiltIn = summaryFor([judged], false) !== undefined;
    const [prefix, whole] = [false, true].map((ended): Probe<Judgement> => ({
      cached: true,
      evaluate: (reader) => {
        const history = historyOf(layout, reader, ended);
        if (isBuiltIn) return this.guarded(undefined, () => judged.judge(history));
        return this.guarded(judged.judge, () => checkedJudgement(judged.judge(shownHistory(layout, history))));
      },
    }));
    return [
      { property, kind: 'always', probe: prefix, early: true, ifUntested: 'no step observes anything that it judges' },
      { property, kind: 'at-end', probe: whole },
      // A run that never ends, such as one with heartbeats, must not escape the final judgement. Its history is
      // constant once it cycles, so it is wrong exactly if it stays for ever among states whose history is.
      { property, kind: 'leads-to', trigger: ALWAYS, goal: whole, metAtEnd: true },
    ];
  }

  private watching(watching: Watching<Types, unknown>): Probe<Judgement> {
    const { layout, property } = this;
    checkShape(`the invariant "${property}"`, watching, {
      kind: 'any',
      nodes: 'array',
      watch: '!function',
      holds: '!function',
    });
    const { nodes = layout.ids, watch, holds } = watching;
    if (nodes.length === 0) throw new InputError(`The invariant "${property}" watches no node. Name one in "nodes".`);
    const parts = nodes.map((id) => {
      const view = (record: NodeRecord): unknown =>
        this.guarded(watch, () => {
          const value = watch(shownNode(layout, layout.node(id), record));
          refuseNoReturn('watch', watch, value);
          return layout.values.canonical(value);
        });
      return {
        id,
        slot: layout.node(id).slot,
        lens: { access: 'whole', view } satisfies Lens,
        place: layout.places.all.add(),
      };
    });
    this.watched.push(...parts);
    const strict = strictPrototype('watched node', (key, keys) => layout.ids.includes(key) || isMisspelt(key, keys));
    let trials = STRICT_TRIALS;
    return {
      cached: true,
      evaluate: (reader) => {
        const seen = Object.freeze(
          Object.fromEntries(parts.map(({ id, slot, lens, place }) => [id, place.show(reader.read(slot, lens))])),
        );
        if (trials-- > 0) this.guarded(holds, () => holds(strictCopy(seen, strict)));
        return this.guarded(holds, () =>
          judgementOf(holds(seen), () => `"${property}" is false of ${show(encode(seen))}.`),
        );
      },
    };
  }

  private cost(claim: CostClaim<Types>): Check[] {
    const { property } = this;
    const filter = 'boolean|function';
    checkShape(`the cost "${property}"`, claim, { messages: filter, stableWrites: filter, atMost: '!count|function' });
    const counted = [claim.messages && 'messages', claim.stableWrites && 'stable writes'].filter(Boolean).join(' and ');
    if (!counted) throw new InputError(`The cost "${property}" counts nothing. Give it "messages" or "stableWrites".`);
    const { slot } = this.layout.meters.get(property) as { slot: number };
    const amount = (reader: Reader): number => reader.read(slot) as number;
    const judge = (bound: number, reader: Reader): Judgement => {
      if (typeof bound !== 'number' || Number.isNaN(bound)) throw new InputError('"atMost" must return a number.');
      return amount(reader) <= bound
        ? HOLDS
        : violated(`The run has ${amount(reader)} ${counted} that count, but the claim is at most ${bound}.`);
    };
    const { atMost } = claim;
    return [
      { property, kind: 'measure', probe: { cached: true, evaluate: amount } },
      typeof atMost === 'number'
        ? { property, kind: 'always', probe: { cached: true, evaluate: (reader) => judge(atMost, reader) } }
        : { property, kind: 'at-end', probe: this.onWorld(atMost, true, judge), ifUntested: NO_END },
    ];
  }
}

const HISTORY_PROPERTY: Shape = { kind: 'any', realTime: 'boolean', judge: '!function', concerns: 'function' };

/** A judge of the model's own must not pass by giving something that we do not understand. */
function checkedJudgement(judgement: Judgement): Judgement {
  const verdict: unknown = judgement?.verdict;
  if (verdict === 'holds') return judgement;
  if ((verdict === 'violated' || verdict === 'incomplete') && 'reason' in judgement)
    return { ...judgement, reason: String(judgement.reason) };
  const found = typeof verdict === 'string' ? `the verdict "${verdict}" alone` : kindOf(judgement);
  throw new InputError(
    `a judge must return { verdict: 'holds' } or { verdict: 'violated', reason }, but it returned ${found}.`,
  );
}

function judgementOf(finding: Finding, otherwise: () => string): Judgement {
  if (typeof finding === 'string') return violated(finding || otherwise());
  return expectBoolean(finding) ? HOLDS : violated(otherwise());
}
