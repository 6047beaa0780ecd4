// A second meaning for protocols, written from the manual (docs/reference/{modelling,faults,properties}.md). It shares no
// code with the checker: it copies whole worlds, runs each handler anew every time, and tells states apart by their text.

import { tree } from './data.js';
import { Moves } from './moves.js';
import { Step, TOO_LARGE } from './step.js';
import { count, firstWorld, isCut, keyOf, linkIndex, readableDisk, withDefaults } from './world.js';

export const FAULTS = ['crashes', 'losses', 'duplicates', 'corruptions', 'partitions', 'suspicions'];

function isDone(system, world) {
  const nodeIsDone = (id) =>
    world.nodes[id].up
      ? (system.roles[id].done?.(new Step(system, world).node(id)) ?? true)
      : system.crashesOf[id].recovery === 'never';
  const linkIsDone = (link, index) =>
    world.links[index].every(({ notice }) => notice) || !world.nodes[link.to].up || isCut(world, link);
  return system.ids.every(nodeIsDone) && system.links.every(linkIsDone);
}

/** The world as a property sees it (properties.md, "The world"). */
function viewOf(system, world) {
  const nodes = system.ids.map((id) => {
    const node = world.nodes[id];
    return { id, up: node.up, state: node.state, disk: readableDisk(node) };
  });
  return {
    node: (id) => nodes[system.ids.indexOf(id)],
    cell: (name) => world.cells[name],
    inFlight: (from, to) => world.links[linkIndex(system, from, to)].flatMap(({ message }) => message ?? []),
    faults: Object.fromEntries(FAULTS.map((fault) => [fault, count(world.faults, fault)])),
    done: isDone(system, world),
  };
}

function exploreAll(protocol, budgets, maxStates) {
  const system = { ...withDefaults(protocol, budgets), features: new Set() };
  const first = firstWorld(system);
  const reached = new Map([[keyOf(system, first), { world: first, moves: [] }]]);
  const isOverfull = (items, index) => items.length > system.links[index].capacity;
  const found = { states: [], worlds: [], ends: [], marks: new Set(), features: system.features, overflows: false };
  for (const [key, state] of reached) {
    const { world } = state;
    const moves = new Moves(system, world, key);
    for (const move of moves.all) {
      for (const mark of move.marks) found.marks.add(mark);
      if (move.overflows || move.world.links.some(isOverfull)) found.overflows = true;
      else if (!reached.has(move.key)) reached.set(move.key, { world: tree(move.world), moves: [] });
      if (move.key !== key) state.moves.push({ to: reached.get(move.key), fairness: move.fairness });
    }
    if (reached.size > maxStates) throw TOO_LARGE;
    state.view = viewOf(system, world);
    found.states.push(state);
    found.worlds.push(state.view);
    if (!moves.mayEnd()) continue;
    found.ends.push(state.view);
    if (moves.all.some(({ fairness }) => fairness)) system.features.add('end with a step that changes nothing');
  }
  return found;
}

/** All that the protocol can reach, or nothing if that is too much. */
export function explore(protocol, budgets, maxStates) {
  try {
    return exploreAll(protocol, budgets, maxStates);
  } catch (thrown) {
    if (thrown === TOO_LARGE) return undefined;
    throw thrown;
  }
}
