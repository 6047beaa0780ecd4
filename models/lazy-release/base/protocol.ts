// Puts the rules on nodes, and defines the parameters that all models of the family have.

import {
  defineRole,
  type BuildContext,
  type Place,
  type Property,
  type Protocol,
  type Role,
} from '../../../checker/index.js';
import { everyNode, lockWorkload, memoryOf, type SectionKind } from '../../shared/lock-programs.js';
import { nodeIds } from '../../shared/registers.js';
import { initialChains } from './durable-locks.js';
import type { Lrc } from './rules.js';
import type { Extension, Host, Layout, LrcNode, LrcParams, Message } from './types.js';

/** The base with its own flaws repaired, so that a logging protocol is blamed only for its own. */
export const LRC_DEFAULTS: LrcParams = {
  nodes: 2,
  words: 2,
  locks: 2,
  pages: 1,
  sections: 2,
  blindWrites: true,
  programs: '*',
  managers: 'any',
  diffs: 'lazy',
  stamp: 'before-merge',
  fetchFrom: 'latest-writers',
  firstTouch: 'zero-fill',
  pageCopy: 'twin',
  lockState: 'volatile',
  collectAt: 0,
  checkpoints: 0,
};

export const LRC_CHOICES = {
  managers: ['any', 'first', 'spread'],
  diffs: ['lazy', 'eager'],
  stamp: ['as-printed', 'before-merge'],
  fetchFrom: ['latest-writers', 'creators'],
  firstTouch: ['manager-copy', 'zero-fill'],
  pageCopy: ['current', 'twin'],
  lockState: ['volatile', 'durable'],
} as const;

export const LRC_MINIMUMS = { nodes: 2, words: 1, locks: 1, pages: 1 };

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

export function lrcRole<E extends Extension, P extends LrcParams>(rules: Lrc<E, P>): Role<Host<E>> {
  const receive = (node: LrcNode<E>, message: Message<E>, from: string): void => rules.receive(node, message, from);
  const handlers: object = Object.fromEntries(rules.messageTypes().map((type) => [type, receive]));
  return defineRole<Host<E>>({
    state: (node) => rules.initialState(node),
    disk: (node) => ({ checkpoint: null, stable: rules.initialStable(node) }),
    actions: rules.actions(),
    on: handlers as Role<Host<E>>['on'],
    accepts: (node, message, from) => rules.accepts(node, message, from),
    restart: (node) => rules.restart?.(node),
    done: (node) => rules.isDone(node),
  });
}

/** Links are reliable and keep their order, but a request that has to wait holds up nothing behind it. */
export function lrcProtocol<E extends Extension, P extends LrcParams>(
  rules: Lrc<E, P>,
  properties: Record<string, Property>,
): Protocol<Host<E>> {
  const { layout, params } = rules;
  const role = lrcRole(rules);
  const programs = params.programs.split(';').map((it) => (it.includes('|') ? it : everyNode(params.nodes, it)));
  const kinds: SectionKind[] = ['read', ...(params.blindWrites ? ['write' as const] : []), 'increment', 'nested'];
  return {
    nodes: Object.fromEntries(layout.ids.map((id) => [id, role])),
    links: { order: 'selective' },
    history: true,
    cells: params.lockState === 'durable' ? initialChains(layout) : {},
    workload: lockWorkload(layout, { size: params.sections, programs, kinds }),
    properties,
  };
}

/**
 * The same with rollbacks, for a protocol in which a checkpoint matters only to the node that takes it. With one crash
 * the victim is then a placement, and the others take no checkpoints.
 */
export function recoverableProtocol<E extends Extension, P extends LrcParams>(
  rules: Lrc<E, P>,
  { faults, place }: BuildContext,
  properties: Record<string, Property>,
): Protocol<Host<E>> {
  const protocol = { ...lrcProtocol(rules, properties), rollsBack: true };
  if (faults.crashes !== 1 || rules.params.checkpoints === 0) return protocol;
  const { ids } = rules.layout;
  const victim = place.pick('the node that may crash', ids);
  const role = lrcRole(rules);
  const actions = Object.fromEntries(Object.entries(rules.actions()).filter(([name]) => name !== 'checkpoint'));
  const survivor: Role<Host<E>> = { ...role, actions, crashes: false };
  return { ...protocol, nodes: Object.fromEntries(ids.map((id) => [id, id === victim ? role : survivor])) };
}
