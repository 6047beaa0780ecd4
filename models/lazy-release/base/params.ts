// The parameters that all models of the family have, and the layout of memory and managers that they give.

import type { Place } from '../../../checker/index.js';
import { memoryOf, nodeIds, param, programParam, type Memory, type ParamsOf } from '../../../checker/kit/index.js';

/** The defaults are the base with its own flaws repaired, so that a logging protocol is blamed only for its own. */
export const LRC_PARAMS = {
  nodes: param(2, 'Nodes that share the memory', { min: 2 }),
  words: param(2, 'Shared words: x, y, …', { min: 1 }),
  locks: param(2, 'Locks A, B, …, which the words take in turn', { min: 1 }),
  pages: param(1, 'Pages that the words are spread over', { min: 1 }),
  sections: param(2, 'The critical sections that the stars of all nodes stand for together'),
  blindWrites: param(true, 'A star may stand for a section that writes without reading. An increment writes too'),
  programs: programParam('*', 'Patterns of programs, parted by `;`. One that names a single node is run by every node'),
  managers: param(
    'any',
    'Who manages the locks and pages: every placement, P1 alone, or the nodes in turn. P1 manages the barrier',
    ['any', 'first', 'spread'],
  ),
  diffs: param('lazy', '`eager` ends an interval at each release, and cuts its diffs as it ends', ['lazy', 'eager']),
  stamp: param(
    'before-merge',
    "The vector time of an interval that a write notice forces to end: with that notice's interval, or without",
    ['as-printed', 'before-merge'],
  ),
  fetchFrom: param('latest-writers', 'Whom a miss asks for the diffs that it lacks', ['latest-writers', 'creators']),
  // Fig. 3.1 and Fig. 4.1.
  firstTouch: param('zero-fill', 'How a page is first filled, until a collection', ['manager-copy', 'zero-fill']),
  pageCopy: param('twin', 'What a manager hands out while it is writing the page', ['current', 'twin']),
  lockState: param('volatile', "The managers' queues, or an ideal service that no crash hits", ['volatile', 'durable']),
  collectAt: param(0, 'The barrier, from 1, at which garbage is collected; 0 for none'),
  checkpoints: param(0, 'The most checkpoints that a node takes of its own accord'),
};

export type LrcParams = ParamsOf<typeof LRC_PARAMS>;

export interface Layout extends Memory {
  ids: readonly string[];
  /** By lock and by page. A lock starts at its manager. */
  managerOf: Readonly<Record<string, string>>;
  barrierManager: string;
}

export function layoutOf(params: LrcParams, place: Place): Layout {
  const memory = memoryOf(params);
  const ids = nodeIds(params.nodes);
  const managers = (names: readonly string[], matters: boolean): [string, string][] =>
    names.map((name, index) => {
      if (params.managers === 'any' && matters) return [name, place.pick(`manager of ${name}`, ids)];
      return [name, ids[params.managers === 'spread' ? index % ids.length : 0]];
    });
  const copiesMove = params.firstTouch === 'manager-copy' || params.collectAt > 0;
  const managerOf = Object.fromEntries([...managers(memory.locks, true), ...managers(memory.pages, copiesMove)]);
  return { ...memory, ids, managerOf, barrierManager: ids[0] };
}
