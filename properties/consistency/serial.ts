/** The levels that ask for one legal sequence of all operations. They differ in the order that it must keep. */
import { InputError } from '../../support/input-error.js';
import { exhaustionFault } from './blame.js';
import { Budget, GaveUp, orGiveUp } from './budget.js';
import { causalFault } from './causal.js';
import { cycleFault, thinAirFault, type Fault } from './fault.js';
import { addListOrder } from './lists.js';
import type { ConsistencyOptions, History, Level, Operation } from './operation.js';
import { Order, programOrder } from './order.js';
import { distinctElements } from './prefix.js';
import { addRealTime, callOf, returnOf } from './real-time.js';
import { saturate } from './saturation.js';
import { hasLegalSequence, soleKey, touchesOneKeyAtMost } from './serial-search.js';
import type { Node, Table } from './table.js';
import { brief } from './wording.js';
import { suitsZones, zoneFault } from './zones.js';

interface Keeps {
  program: boolean;
  realTime: boolean;
}

function isTimed({ outcome = 'ok', call, return: returned }: Operation): boolean {
  return outcome !== 'ok' || (call !== undefined && returned !== undefined && call <= returned);
}

export function requireTimes(history: History, level: Level): void {
  const untimed = history.find((operation) => !isTimed(operation));
  if (untimed === undefined) return;
  throw new InputError(
    `The level ${level} needs the time of each call and of its return, in that order, but ${untimed.process}'s ` +
      `${brief(untimed.body)} lacks them. Record both, or use the level sequential.`,
  );
}

/** Enough for a search that seldom backtracks. */
function allowance({ nodes }: Table): number {
  return 5000 + 500 * nodes.length;
}

/** True proves that the history is linearizable. False proves nothing. */
export function isLinearizableQuickly(table: Table, budget: Budget): boolean {
  if (!table.nodes.every(({ operation }) => isTimed(operation))) return false;
  const quick = new Budget(Math.min(allowance(table), budget.left));
  return orGiveUp(() => hasLegalSequence(table, orderOf(table, { program: true, realTime: true }), quick)) === true;
}

export function serialFault(table: Table, options: ConsistencyOptions, budget: Budget): Fault | undefined {
  const { level } = options;
  for (const node of table.nodes) {
    const read = node.reads.find(({ version }) => version.sources.length + version.key.appends.length === 0);
    if (read && !node.optional && options.datatype !== 'list-append') return thinAirFault(read);
  }
  const realTime = level === 'linearizable' || level === 'strict-serializable';
  if (!realTime) {
    const program = level === 'sequential' || options.sessionOrder === true;
    return sequenceFault(table, { program, realTime }, options, budget);
  }
  const timeImpliesProgram = table.nodes.every((node) => !node.previous || returnOf(node.previous) < callOf(node));
  if (!timeImpliesProgram || !table.nodes.every(touchesOneKeyAtMost)) {
    return sequenceFault(table, { program: !timeImpliesProgram, realTime }, options, budget);
  }

  // Linearizability is local (Herlihy and Wing, 1990): each key can be judged by itself.
  const steps = budget.left;
  let gaveUp: GaveUp | undefined;
  for (const part of splitByKey(table)) {
    // A hard key must not keep an easy one from showing its violation.
    budget.left = Math.max(budget.left, Math.min(allowance(part), steps));
    const found =
      options.datatype !== 'list-append' && suitsZones(part)
        ? zoneFault(part)
        : orGiveUp(() => sequenceFault(part, { program: false, realTime }, options, budget));
    if (found instanceof GaveUp) gaveUp = found;
    else if (found) return found;
  }
  if (gaveUp) throw gaveUp;
  return undefined;
}

/** Renumbers what it hands out, so the whole table is of no use afterwards. */
function splitByKey(table: Table): Table[] {
  const nodesByKey = table.keys.map((): Node[] => []);
  for (const node of table.nodes) {
    const key = soleKey(node);
    if (key) node.index = nodesByKey[key.index].push(node) - 1;
  }
  return table.keys.map((key, at) => {
    const versions = [...key.versions.values()];
    versions.forEach((version, index) => (version.index = index));
    key.index = 0;
    const repeats = versions.some(({ sources }) => sources.length > 1);
    return { nodes: nodesByKey[at], keys: [key], versions, chains: table.chains, repeats, contradiction: undefined };
  });
}

function orderOf(table: Table, { program, realTime }: Keeps): Order {
  const order = program ? programOrder(table) : new Order(table.nodes);
  if (realTime) addRealTime(order);
  return order;
}

function sequenceFault(table: Table, keeps: Keeps, options: ConsistencyOptions, budget: Budget): Fault | undefined {
  const { datatype = 'register' } = options;
  const kept = keeps.realTime ? ' that keeps real time' : keeps.program ? ' that keeps program order' : '';
  const opening = `No serial order${kept}`;
  const order = orderOf(table, keeps);
  if (datatype === 'list-append' && table.keys.every(distinctElements)) {
    const fault = addListOrder(table, order, budget);
    if (fault) return fault;
    const sorted = order.sort();
    return Array.isArray(sorted) ? undefined : cycleFault(order, sorted, `${opening} exists`);
  }

  const steps = budget.left;
  const quick = orGiveUp(() => hasLegalSequence(table, order, new Budget(Math.min(allowance(table), steps))));
  if (quick === true) return undefined;
  if (quick !== false && !keeps.realTime && isLinearizableQuickly(table, budget)) return undefined;

  // The polynomial checks come next, even if the search has already failed: their reasons are the clearest.
  if (keeps.program && datatype === 'register' && !table.repeats) {
    const fault = orGiveUp(() => causalFault(table, false, budget));
    if (typeof fault === 'function') return fault;
  }
  const narrowed = orderOf(table, keeps);
  const cycle = orGiveUp(() => saturate(table, narrowed, new Budget(steps)));
  if (cycle && !(cycle instanceof GaveUp)) return cycleFault(narrowed, cycle, `${opening} exists`);

  if (quick !== false && hasLegalSequence(table, narrowed, budget)) return undefined;
  return exhaustionFault(table, order, opening, keeps.realTime, steps);
}
