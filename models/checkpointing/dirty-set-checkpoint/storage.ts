// Stable storage (§IV.C): one committed state for each cluster, and one committed value for each block. The paper leaves
// a failure inside the two-phase commit to the works that it cites. Here the coordinator's disk decides.

import { noteLine, type Line } from '../base/record.js';
import type { Checkpoints, SessionId, Site, SiteView } from './types.js';

export interface SavedLine extends Line {
  values: Record<string, number>;
  /** The blocks that the members of the session saved, with any repeats. */
  saved: string[];
}

export const INITIAL_CHECKPOINTS: Checkpoints = {
  committed: { serial: null, next: 0 },
  tentative: null,
  outcomes: new Map(),
};

export function checkpointsOf(node: SiteView, id = node.id): Checkpoints {
  return node.cell(`checkpoints of ${id}`);
}

function update(node: Site, id: string, changes: Partial<Checkpoints>): void {
  node.setCell(`checkpoints of ${id}`, { ...checkpointsOf(node, id), ...changes });
}

function coordinatorOf(session: SessionId): string {
  return session.split(/[ .]/)[1];
}

function outcomeOf(node: SiteView, session: SessionId): string | undefined {
  return checkpointsOf(node, coordinatorOf(session)).outcomes.get(session);
}

/** Whoever comes first decides. Returns whether the session is committed. */
function decide(node: Site, session: SessionId, outcome: 'committed' | 'aborted'): boolean {
  const id = coordinatorOf(session);
  if (!outcomeOf(node, session))
    update(node, id, { outcomes: new Map(checkpointsOf(node, id).outcomes).set(session, outcome) });
  return outcomeOf(node, session) === 'committed';
}

/** Figure 2: the private state, and the owned blocks with dsc = 1. */
export function saveTentative(node: Site, session: SessionId): void {
  const serial = node.disk.serial + 1;
  const dirty = [...node.state.blocks].filter(([, { dsc, owner }]) => dsc && owner === node.id);
  const blocks = Object.fromEntries(dirty.map(([key, { value }]) => [key, value]));
  node.atomically(() => {
    node.store('serial', serial);
    node.observe({ kind: 'checkpoint', id: serial });
    update(node, node.id, { tentative: { serial, next: node.state.next, session, blocks } });
  });
}

export function commitTentative(node: Site): void {
  const { serial, next, blocks } = checkpointsOf(node).tentative!;
  node.atomically(() => {
    for (const [key, value] of Object.entries(blocks)) node.setCell(`block ${key}`, value);
    update(node, node.id, { committed: { serial, next }, tentative: null });
  });
}

/** The coordinator's commit. It fails if a member has already given the session up. */
export function commitSession(node: Site, session: SessionId, keys: string[]): boolean {
  return node.atomically(() => {
    if (!decide(node, session, 'committed')) return false;
    const line: SavedLine = { checkpoints: {}, values: {}, saved: [] };
    for (const key of keys) line.values[key] = node.cell(`block ${key}`);
    for (const id of node.all) {
      const { committed, tentative } = checkpointsOf(node, id);
      const newer = tentative && outcomeOf(node, tentative.session) === 'committed' ? tentative : null;
      line.checkpoints[id] = (newer ?? committed).serial;
      Object.assign(line.values, newer?.blocks);
      if (newer?.session === session) line.saved.push(...Object.keys(newer.blocks));
    }
    noteLine(node, line);
    return true;
  });
}

/** Commits or drops a tentative checkpoint whose session was cut short. Returns whether it committed one. */
export function settleTentative(node: Site): boolean {
  const { tentative } = checkpointsOf(node);
  if (!tentative) return false;
  const committed = decide(node, tentative.session, 'aborted');
  node.reach(committed ? 'commit-completed-by-recovery' : 'session-aborted');
  if (committed) commitTentative(node);
  else update(node, node.id, { tentative: null });
  return committed;
}
