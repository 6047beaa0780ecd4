// The cost claims. What the non-recoverable protocol would have spent is worked out from the order in which the
// checker saw the critical sections, and the variant `plain` holds that calculation against the protocol's own rules.

import { atEnd, cost, type History, type Property } from '../../../checker/index.js';
import { count } from '../base/record.js';
import type { Holder, Layout, Params } from './types.js';

interface Spent {
  updates: number;
  faults: number;
}

type Plain = Spent & { fewestCopies: number };

function total({ nodes }: History, what: string): number {
  return count(Object.values(nodes).flat(), what);
}

function sectionsOf({ nodes }: History, key: string): { id: string; writes: boolean }[] {
  const sections = Object.entries(nodes).flatMap(([id, record]) =>
    record.flatMap((seen, index) => {
      if (seen.kind !== 'acquire' || seen.lock !== key) return [];
      const access = record.slice(index).find(({ kind }) => kind === 'read' || kind === 'write');
      return [{ id, turn: seen.turn!, writes: access?.kind === 'write' }];
    }),
  );
  return sections.sort((a, b) => a.turn - b.turn);
}

/** §2, from the same first holders. */
function spentWithoutBackup(history: History, { holders }: Layout, limit: number): Plain {
  const result = { updates: 0, faults: 0, fewestCopies: Infinity };
  for (const [key, first] of Object.entries(holders)) {
    const counters = new Map(first.map((id) => [id, 0]));
    for (const { id, writes } of sectionsOf(history, key)) {
      if (!counters.has(id)) result.faults++;
      counters.set(id, 0);
      for (const [other, counter] of writes ? [...counters] : []) {
        if (other === id) continue;
        result.updates++;
        if (counter + 1 < limit) counters.set(other, counter + 1);
        else counters.delete(other);
      }
      result.fewestCopies = Math.min(result.fewestCopies, counters.size);
    }
  }
  return result;
}

/** §3: the back-up costs nothing unless the protocol of §2 would be left with one copy. */
function noExtraCost(ours: Spent, plain: Plain): true | string {
  // A page fault has no fixed price, so a run that saves one is not held against the claim.
  if (plain.fewestCopies < 2 || ours.faults < plain.faults) return true;
  return (
    (ours.updates <= plain.updates && ours.faults === plain.faults) ||
    `Without a back-up there would always be two copies, at ${plain.updates} updates and ${plain.faults} page ` +
      `faults. With it there are ${ours.updates} and ${ours.faults}.`
  );
}

/**
 * What is true in the place of §3's claim. A copy past the limit stays only if the last update marked it, so at most one
 * node holds a page that it would not hold under §2.
 */
function oneExtraUpdate(ours: Spent, plain: Plain, writes: number): true | string {
  return (
    (ours.updates <= plain.updates + writes && ours.faults <= plain.faults) ||
    `Without a back-up, ${writes} writes would take ${plain.updates} updates and ${plain.faults} page faults. ` +
      `With it there are ${ours.updates} and ${ours.faults}.`
  );
}

function countsAsDefined(ours: Spent, plain: Plain): true | string {
  return (
    (ours.updates === plain.updates && ours.faults === plain.faults) ||
    `There were ${ours.updates} updates and ${ours.faults} page faults, not ${plain.updates} and ${plain.faults}.`
  );
}

/** The comparison with §2 that fits the parameters. The claims about a back-up are about runs without a crash. */
export function backupCost({ recoverable, costClaim, limit }: Params, layout: Layout): Record<string, Property> {
  const comparing = (compare: typeof oneExtraUpdate): Property =>
    atEnd<Holder>(({ history, faults }) => {
      if (recoverable && faults.crashes > 0) return true;
      const ours = { updates: total(history, 'copy updated'), faults: total(history, 'page fault') };
      return compare(ours, spentWithoutBackup(history, layout, limit), total(history, 'write'));
    });
  if (!recoverable) return { counts: comparing(countsAsDefined) };
  if (costClaim === 'corrected') return { 'one-extra-update': comparing(oneExtraUpdate) };
  return { 'no-extra-cost': comparing(noExtraCost) };
}

/** §4: an update and its answer for each other node. §3: non-shared data adds no message, unless it goes to a buddy. */
export function releaseCost({ nodes, privateState }: Params): Property {
  return cost<Holder>({
    messages: ({ type }) => type === 'UPDATE' || type === 'STATE' || type === 'ACK',
    atMost: ({ history }) => 2 * total(history, 'write') * (nodes - 1 + (privateState === 'buddy' ? 1 : 0)),
  });
}
