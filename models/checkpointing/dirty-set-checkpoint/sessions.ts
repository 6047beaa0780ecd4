// Checkpoint sessions (§IV.C, Figure 2) and recovery (§IV.D, Figure 3). Both use one two-phase protocol over a tree.

import { ask, countRestart, dispatch, gather } from '../../../checker/kit/index.js';
import type { Actions, Handlers, RoleRules } from '../../../checker/kit/index.js';
import { isSuspended, type Coherence } from './coherence.js';
import { checkpointsOf, commitSession, commitTentative, saveTentative, settleTentative } from './storage.js';
import type { Cluster, Message, Session, SessionId, Site, SiteView } from './types.js';

function isRollback(id: SessionId): boolean {
  return id.startsWith('rollback');
}

function newSession(id: SessionId, parent: string | null): Session {
  return { id, parent, phase: 'draining', awaited: new Set(), children: new Set() };
}

function mayRun(node: SiteView): boolean {
  const { miss, invalidating, next } = node.state;
  const isUpgrading = [...invalidating.values()].some(({ request }) => request === null);
  return !isSuspended(node) && !miss && !isUpgrading && node.hasOperation(next);
}

export class Sessions implements RoleRules<Cluster> {
  constructor(readonly coherence: Coherence) {}

  initialState(): Cluster['state'] {
    const memory = { blocks: new Map(), migrated: new Map(), partners: new Set<string>() };
    const transactions = { miss: null, relaying: new Map(), invalidating: new Map() };
    return { next: 0, ...memory, ...transactions, session: null, offers: new Map(), repairs: new Map() };
  }

  actions(): Actions<Cluster> {
    return { run: { when: mayRun, run: this.run } };
  }

  handlers(): Handlers<Cluster> {
    return {
      ...this.coherence.handlers(),
      CHECKPOINT: ({ state }, { id }, from) => state.offers.set(from, id),
      ROLLBACK: ({ state }, { id }, from) => state.offers.set(from, id),
      ACK({ state: { session } }, { id, child }, from) {
        if (id === session?.id && session.awaited.delete(from) && child) session.children.add(from);
      },
      COMMIT: (node, { id }) => id === node.state.session?.id && this.commit(node, node.state.session),
      REPAIR: this.failed,
      OWNED: (node, answer, from) => answer.id === node.state.session?.id && this.owned(node, answer, from),
    };
  }

  receive(node: Site, message: Message, from: string): void {
    if ('id' in message) dispatch(this, node, message, from);
    // Until it answers, a node's messages belong to transactions that the failure has ended.
    else if (!this.isPolled(node, from)) dispatch(this.coherence, node, message, from);
    this.advance(node);
  }

  done(node: SiteView): boolean {
    return !isSuspended(node) && !node.hasOperation(node.state.next);
  }

  private run(node: Site): void {
    const operation = node.operation(node.state.next);
    if (operation.kind !== 'timer') return this.coherence.access(node, operation);
    node.state.next++;
    node.atomically(() => {
      node.observe({ kind: 'note', name: 'timer' });
      node.store('serial', node.disk.serial + 1);
    });
    node.state.session = newSession(`checkpoint ${node.id}.${node.disk.serial}`, null);
    this.advance(node);
  }

  /** Figure 3, `recover`. The node's list of partners is lost, so the answers to REPAIR rebuild it. */
  restart(node: Site): void {
    settleTentative(node);
    const failure = node.cell('failures') + 1;
    const id = `rollback ${failure}`;
    node.setCell('failures', failure);
    node.state.session = { ...newSession(id, null), phase: 'polling', awaited: ask(node, { type: 'REPAIR', id }) };
  }

  private isPolled({ state: { session } }: Site, id: string): boolean {
    return session?.phase === 'polling' && session.awaited.has(id);
  }

  /** REPAIR is also the news of the failure (§III). A node that has just failed owns nothing, so it need not answer. */
  private failed(node: Site, { id }: { id: SessionId }, failed: string): void {
    const { state } = node;
    if (state.session && isRollback(state.session.id)) node.reach('crash-during-recovery');
    state.offers.delete(failed);
    state.repairs.set(failed, id);
    if (this.isPolled(node, failed)) this.owned(node, { keys: [], partner: false }, failed);
    this.coherence.abandon(node, failed);
    if (!this.coherence.params.repairWaits) this.repair(node);
  }

  /** Figure 3, `repair_directory`. */
  private repair(node: Site): void {
    const { blocks, repairs, partners } = node.state;
    for (const [failed, id] of repairs) {
      this.dropCopiesFrom(node, failed);
      for (const { readers } of blocks.values()) readers.delete(failed);
      const keys = [...blocks.keys()].filter(
        (key) => blocks.get(key)!.owner === node.id && this.coherence.homes[key] === failed,
      );
      node.send(failed, { type: 'OWNED', id, keys, partner: partners.has(failed) });
    }
    repairs.clear();
  }

  dropCopiesFrom({ state: { blocks } }: Site, failed: string): void {
    for (const [key, { owner }] of blocks) if (owner === failed) blocks.delete(key);
  }

  private owned(node: Site, { keys, partner }: { keys: string[]; partner: boolean }, from: string): void {
    if (!this.isPolled(node, from)) return;
    const session = node.state.session!;
    this.rebuildTable(node, keys, from);
    if (partner) node.state.partners.add(from);
    if (gather(session.awaited, from)) session.phase = 'draining';
  }

  rebuildTable(node: Site, keys: readonly string[], owner: string): void {
    if (keys.length > 0) node.reach('table-rebuilt');
    for (const key of keys) node.state.migrated.set(key, owner);
  }

  /** §IV.B. */
  isDrained({ state }: Site): boolean {
    return state.miss === null && state.relaying.size === 0 && state.invalidating.size === 0;
  }

  private advance(node: Site): void {
    if (!this.isDrained(node)) return;
    this.repair(node);
    if (node.state.session?.phase === 'polling') return;
    this.joinWinner(node);
    const { session, offers } = node.state;
    if (!session) return;
    if (session.phase === 'draining') this.propagate(node, session);
    for (const [from, id] of [...offers]) {
      if (id === session.id) node.send(from, { type: 'ACK', id, child: false });
      // A losing rollback that this session will not reach waits for its end.
      else if (isRollback(id) && !session.awaited.has(from)) continue;
      offers.delete(from);
    }
    if (session.phase === 'waiting' && session.awaited.size === 0) this.acknowledge(node, session);
  }

  private joinWinner(node: Site): void {
    const { state } = node;
    const previous = state.session;
    for (const [from, id] of state.offers) if (id > (state.session?.id ?? '')) state.session = newSession(id, from);
    const { session } = state;
    if (session === previous || !session?.parent) return;
    if (previous && !isRollback(session.id)) node.reach('sessions-merged');
    state.offers.delete(session.parent);
    // If another session takes over, the former parent has to hear of it.
    state.partners.add(session.parent);
  }

  private propagate(node: Site, session: Session): void {
    const { id, parent } = session;
    if (isRollback(id) && settleTentative(node)) this.clearDsc(node);
    session.phase = 'waiting';
    const others = [...node.state.partners].filter((partner) => partner !== parent);
    session.awaited = ask(node, { type: isRollback(id) ? 'ROLLBACK' : 'CHECKPOINT', id }, others);
  }

  private acknowledge(node: Site, session: Session): void {
    const { id, parent } = session;
    session.phase = 'acknowledged';
    if (!isRollback(id)) saveTentative(node, id);
    if (parent !== null) return node.send(parent, { type: 'ACK', id, child: true });
    if (!isRollback(id) && !commitSession(node, id, Object.keys(this.coherence.homes))) return;
    this.commit(node, session);
    this.advance(node);
  }

  private commit(node: Site, { id, parent, children }: Session): void {
    if (isRollback(id)) {
      node.reach(parent === null ? 'recovery' : 'survivor-rolled-back');
      this.restore(node);
      node.broadcast({ type: 'COMMIT', id }, children);
    } else {
      if (parent !== null) node.reach(checkpointsOf(node).committed.serial === null ? 'commit' : 'second-commit');
      node.broadcast({ type: 'COMMIT', id }, children);
      commitTentative(node);
      this.clearDsc(node);
    }
    node.state.partners.clear();
    node.state.session = null;
  }

  private clearDsc(node: Site): void {
    for (const block of node.state.blocks.values()) block.dsc = false;
  }

  /** Figure 3, the end of `rollback`. */
  private restore(node: Site): void {
    const { serial, next } = checkpointsOf(node).committed;
    const { blocks } = node.state;
    node.state.next = next;
    node.atomically(() => {
      countRestart(node, 'restores');
      node.observe({ kind: 'rollback', to: serial });
    });
    for (const [key, { dsc, owner }] of blocks) {
      if (dsc && owner === node.id) blocks.set(key, this.coherence.load(node, key));
      else if (dsc) blocks.delete(key);
    }
  }
}
