// What a result says where a reduction could not be used.

import type { Culprit } from './reduction/symmetry-audit.js';

export const FULL_GRAPH_NOTES = {
  liveness: 'Some scenarios were searched breadth first, without reduction, because liveness needed their full graph.',
  depth: 'Some scenarios were searched breadth first, without reduction, because their runs are very long.',
};

const WITHOUT_SYMMETRY = 'Some scenarios were searched without symmetry, because';

export const ORDER_MATTERS_NOTE =
  `${WITHOUT_SYMMETRY} they would go wrong if a crash could cut a broadcast in any order. ` +
  'The protocol relies on the order in which a broadcast reaches its receivers: take them out of "symmetry", or put it inside node.atomically.';

export function asymmetryNote(culprit: Culprit): string {
  if ('property' in culprit) {
    const property = culprit.property === '' ? 'what a property does' : `the property "${culprit.property}"`;
    return `${WITHOUT_SYMMETRY} renaming changes ${property}. Let it ask the same of all the names.`;
  }
  const cure = / after \d+ of \d+ effects/.test(culprit.step)
    ? 'A crash there tells the names apart by their order. Send one type of message to all in turn, or put the loop inside node.atomically.'
    : 'Let it treat the names alike: key by name and not by node.index, and pick one with node.choose and not by its order.';
  return `${WITHOUT_SYMMETRY} renaming changes ${culprit.step === '' ? 'the steps' : `the step "${culprit.step}"`}. ${cure}`;
}

export function unlikeNote([one, other]: string[]): string {
  const cure = 'Give them one role, and the same first state, links, cells, crash sets and partition sides.';
  return `${one} and ${other} were not taken for each other, because they differ before the first step. ${cure}`;
}
