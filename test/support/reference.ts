// The plain explorer that the fast search is compared with: objects, JSON keys and a Map. No cache, no reduction.

import { Semantics } from '../../checker/replay/semantics.js';
import { encode } from '../../support/json-value.js';

const texts = new WeakMap();

function textOf(value) {
  if (typeof value !== 'object' || value === null) return JSON.stringify(encode(value));
  if (!texts.has(value)) texts.set(value, JSON.stringify(encode(value)));
  return texts.get(value);
}

export const keyOf = (state) => state.map(textOf).join('|');

/** The whole graph in breadth-first order, or undefined if it has more than `most` states. */
export function explore(system, program, most = Infinity) {
  const semantics = new Semantics(system);
  const nodes = new Map();
  const visit = (state, depth) => {
    const key = keyOf(state);
    if (!nodes.has(key)) nodes.set(key, { key, state, depth, edges: [] });
    return nodes.get(key);
  };
  const initial = system.initial(program).map((state) => visit(state, 0));
  for (const node of nodes.values()) {
    if (nodes.size > most) return undefined;
    node.edges = semantics
      .steps(node.state)
      .map((step) => ({ step, to: visit(semantics.take(node.state, step), node.depth + 1) }));
    node.isFinal = node.edges.every(({ step, to }) => step.optional || (to === node && system.nodes.length > 0));
  }
  return { semantics, initial, nodes: [...nodes.values()] };
}

/** The steps of the shortest run that breaks a safety property, or Infinity. */
export function shortestViolation({ semantics, nodes }) {
  const lengths = nodes.map(({ state, depth, edges }) => {
    const steps = edges.map(({ step }) => step);
    if (semantics.broken(state) || semantics.brokenAtEnd(state, steps)) return depth;
    return steps.some(({ failure }) => failure) ? depth + 1 : Infinity;
  });
  return Math.min(...lengths);
}

function reachable(starts, allowed) {
  const found = new Set(starts.filter((node) => allowed.has(node)));
  for (const node of found) for (const { to } of node.edges) if (allowed.has(to)) found.add(to);
  return found;
}

const moves = (node) => node.edges.filter(({ to }) => to !== node);
const enables = (node, name) => moves(node).some(({ step }) => step.fairness.some((it) => it.name === name));

/** Whether some fair run stays among these states for ever. */
function holdsFairRun(states) {
  const reach = new Map([...states].map((node) => [node, reachable([node], states)]));
  const left = new Set(states);
  for (const node of left) {
    const component = [...reach.get(node)].filter((other) => reach.get(other).has(node));
    component.forEach((member) => left.delete(member));
    const classesOf = (edges) => edges.flatMap(({ step }) => step.fairness);
    const taken = new Set(
      classesOf(component.flatMap(moves).filter(({ to }) => component.includes(to))).map(({ name }) => name),
    );
    const unfair = classesOf(component.flatMap(moves)).find(
      ({ name, strong }) => !taken.has(name) && (strong || component.every((member) => enables(member, name))),
    );
    if (!unfair || holdsFairRun(new Set(component.filter((member) => !enables(member, unfair.name))))) return true;
  }
  return false;
}

export function breaksLiveness({ semantics, initial, nodes }) {
  return semantics.system.checks.some(({ kind, trigger, goal }) => {
    if (kind !== 'leads-to') return false;
    const unmet = new Set(nodes.filter(({ state }) => semantics.evaluate(goal, state).verdict === 'violated'));
    return holdsFairRun(
      reachable(trigger ? nodes.filter(({ state }) => semantics.evaluate(trigger, state)) : initial, unmet),
    );
  });
}

export function missesSometimes({ semantics, nodes }) {
  return semantics.system.checks.some(({ kind, probe, property }) => {
    if (kind === 'mark') return !nodes.some(({ edges }) => edges.some(({ step }) => step.reaches?.includes(property)));
    if (!kind.startsWith('sometimes')) return false;
    return !nodes.some(({ state, isFinal }) => (isFinal || kind === 'sometimes') && semantics.evaluate(probe, state));
  });
}

/** Whether some run with just these step names, or a start of it, breaks a safety property. */
export function namesViolate({ semantics, initial }, names) {
  let nodes = initial;
  for (const name of [...names, undefined]) {
    const isBroken = ({ state, edges }) =>
      semantics.broken(state) ||
      semantics.brokenAtEnd(
        state,
        edges.map(({ step }) => step),
      );
    if (nodes.some(isBroken)) return true;
    const taken = nodes.flatMap(({ edges }) => edges.filter(({ step }) => step.name === name));
    if (taken.some(({ step }) => step.failure)) return true;
    nodes = [...new Set(taken.map(({ to }) => to))];
  }
  return false;
}
