// Puts the rules on nodes. The paper does not describe links or the detection of failures: links are reliable and FIFO,
// and a node hears of a failure after the failed node's last message.

import { defineRole, type BuildContext, type NodeView, type Protocol, type Role } from '../../../checker/index.js';
import { accessBlocks, byKey, keyNames, nodeIds } from '../../shared/registers.js';
import { claims } from './properties.js';
import { RecoveryRules } from './recovery.js';
import { LimitedUpdate, newCopy } from './rules.js';
import type { Holder, Layout, Message, Page, Params } from './types.js';

export interface Parts {
  rules?: typeof LimitedUpdate;
  recovery?: typeof RecoveryRules;
  /** The sets of nodes that fail as one. */
  together?: (ids: string[]) => string[][];
  /** Whether a node can fail while a recovery is under way. */
  overlap?: boolean;
}

/** §3, "Maintaining the back-up". */
function firstPages(id: string, { holders }: Layout): Map<string, Page> {
  const pages = new Map<string, Page>();
  for (const [key, first] of Object.entries(holders)) {
    const others = first.filter((other) => other !== id);
    const page = newCopy({ value: 0, version: 0, lastUpdater: first[0] }, others);
    if (first.includes(id)) pages.set(key, { ...page, backup: others[0] ?? null });
  }
  return pages;
}

/** A message from a node that is further on in a recovery waits. */
function accepts({ state }: NodeView<Holder>, message: Message, from: string): boolean {
  if (state.revival) return true;
  if (message.type === 'QUIET' || message.type === 'REPORT') return state.recovery !== null;
  if (message.type === 'REVIVE') return state.failed.has(from) && !state.recovery;
  return !('epoch' in message) || message.epoch <= state.epoch;
}

function holderRole(rules: LimitedUpdate, recovery: RecoveryRules): Role<Holder> {
  const { layout, params } = rules;
  const runs = ({ state }: NodeView<Holder>): boolean => !state.recovery && !state.revival;
  return defineRole<Holder>({
    state: ({ id }) => ({
      next: 0,
      pages: firstPages(id, layout),
      probOwner: byKey(Object.keys(layout.holders), (key) => layout.holders[key][0]),
      section: null,
      images: new Map(),
      epoch: 0,
      failed: new Set(),
      recovery: null,
      unconfirmed: new Set(),
      revival: null,
    }),
    actions: {
      acquire: {
        when: (node) => runs(node) && !node.state.section && node.hasOperation(node.state.next),
        run: (node) => rules.acquire(node),
      },
      release: {
        when: (node) => runs(node) && node.state.section?.phase === 'accessed',
        run: (node) => rules.release(node),
      },
    },
    accepts,
    // A replacement drops what was meant for the node before it.
    on: {
      FETCH: (node, request) => node.state.revival ?? rules.fetch(node, request),
      PAGE: (node, page) => node.state.revival ?? rules.install(node, page),
      UPDATE: (node, update, from) => node.state.revival ?? rules.update(node, update, from),
      STATE: (node, { image }, from) => node.state.revival ?? rules.keepImage(node, image, from),
      ACK(node, ack, from) {
        if (node.state.revival) return;
        rules.acknowledged(node, ack, from);
        recovery.advance(node);
      },
      QUIET: (node, _, from) => recovery.quiet(node, from),
      REPORT: (node, { pages }, from) => recovery.report(node, pages, from),
      PLAN(node, { plans }, from) {
        recovery.apply(node, plans);
        node.send(from, { type: 'APPLIED' });
      },
      APPLIED: (node, _, from) => recovery.applied(node, from),
      REVIVE: (node, _, from) => recovery.sendImages(node, from),
      IMAGES: (node, images, from) => recovery.gather(node, images, from),
    },
    notice: (node, failed) => recovery.notice(node, failed),
    ...(params.privateState !== 'none' && { restart: (node) => recovery.revive(node) }),
    done: (node) => runs(node) && !node.hasOperation(node.state.next),
  });
}

export function limitedUpdate(parts: Parts = {}) {
  return (params: Params, { faults, place }: BuildContext): Protocol<Holder> => {
    const restarts = params.privateState !== 'none';
    if (restarts && faults.crashes > 1)
      throw new Error('Non-shared data is kept for one failure only. Use --crashes 1, or --set privateState=none.');
    const ids = nodeIds(params.nodes);
    const keys = keyNames(params.pages);
    const without = (id: string): string[] => ids.filter((other) => other !== id);
    const layout: Layout = {
      holders: byKey(keys, (key) => {
        const first = place.node(`last-updater of ${key}`, ids);
        return params.recoverable ? [first, place.node(`back-up of ${key}`, without(first))] : [first];
      }),
      buddies: byKey(params.privateState === 'buddy' ? ids : [], (id) => place.pick(`buddy of ${id}`, without(id))),
    };
    const rules = new (parts.rules ?? LimitedUpdate)(params, layout);
    const role = holderRole(rules, new (parts.recovery ?? RecoveryRules)(rules));
    return {
      nodes: byKey(ids, () => role),
      crashes: {
        recovery: restarts ? 'restart' : 'never',
        outbound: 'any',
        notices: 'after-messages',
        overlap: parts.overlap ?? false,
        ...(parts.together && { together: parts.together(ids) }),
      },
      cells: { leader: null, ...Object.fromEntries(keys.map((key) => [`lock ${key}`, null])) },
      workload: {
        size: params.size,
        operations: accessBlocks(keys),
        ...(params.programs !== '' && { programs: params.programs.split(';') }),
      },
      history: true,
      rollsBack: restarts,
      properties: claims(params, layout, faults),
    };
  };
}
