// What both mechanisms share: checkpoints with a lazy second phase (§4.1, §4.2.3), and rollback recovery (§5).

import type { Property, Protocol } from '../../../../checker/index.js';
import { ask, byKey, deliver, gather, hasSend, nextSend, replicas, roleOf } from '../../../../checker/kit/index.js';
import { INITIAL_SEND_APPLICATION, restoreApplication, sendWorkload } from '../../../../checker/kit/index.js';
import type { Actions, Handlers } from '../../../../checker/kit/index.js';
import { COORDINATOR } from './types.js';
import type { Checkpoint, CoreMessage, CoreParams, Data, Manager, Session, Site, SiteView } from './types.js';

export abstract class LazyCommit<Transit, Params extends CoreParams = CoreParams> {
  constructor(readonly params: Params) {}

  protected abstract initialTransit(): Transit;
  protected abstract onSend(node: Site<Transit>, to: string, data: Data): void;
  /** Runs after the checkpoint or the log entry that the message caused. */
  protected abstract onReceive(node: Site<Transit>, data: Data, from: string): void;
  protected abstract onPermanent(node: Site<Transit>): void;
  /** A node other than the coordinator has taken a checkpoint, and owes a reply. */
  protected abstract onCheckpoint(node: Site<Transit>): void;
  /** Whether the coordinator, with all replies in, takes it that no message is in transit. */
  protected abstract nothingInTransit(node: Site<Transit>): boolean;

  /** The world of §3.1: links that reorder and lose, and nodes that stop and are restarted. */
  protocol(properties: Record<string, Property>): Protocol<Manager<Transit>> {
    const participant = roleOf<Manager<Transit>>(this);
    // A timer that expires too early is a false suspicion, and comes as a notice.
    const recover = (node: Site<Transit>): void => this.beginRecovery(node);
    const actions: Actions<Manager<Transit>> = {
      ...participant.actions,
      checkpoint: {
        optional: true,
        limit: this.params.sessions,
        when: ({ state }) => state.phase === 'running',
        run: (node) => this.beginSession(node),
      },
      // §4.2.1, §5.
      'time out': { idle: true, when: ({ state }) => state.phase !== 'running', run: recover },
    };
    const coordinator = { ...participant, actions, notice: recover, restart: recover };
    return {
      nodes: replicas(this.params.nodes, (id) => (id === COORDINATOR ? coordinator : participant)),
      // The paper assumes that a failure comes to the coordinator's notice.
      links: { order: 'unordered', faulty: ({ type }) => type !== 'ROLLBACK_REQUEST' },
      workload: sendWorkload(this.params.messages),
      history: true,
      rollsBack: true,
      properties,
    };
  }

  initialState(): Manager<Transit>['state'] {
    const transit = this.initialTransit();
    return { application: INITIAL_SEND_APPLICATION, phase: 'running', awaited: new Set(), transit };
  }

  initialDisk(): Manager['disk'] {
    const checkpoints = new Map([[0, { application: INITIAL_SEND_APPLICATION, log: [] }]]);
    return { tags: { csn: 0, permanent: true, rsn: 0 }, checkpoints };
  }

  actions(): Actions<Manager<Transit>> {
    return { send: { when: (node) => node.state.phase !== 'halted' && hasSend(node), run: this.send } };
  }

  handlers(): Handlers<Manager<Transit>, CoreMessage['type']> {
    return { DATA: this.data, MARKER: this.marker, ROLLBACK: this.followRollback, ROLLED_BACK: this.rolledBack };
  }

  restart(node: Site<Transit>): void {
    node.state.phase = 'halted';
  }

  done(node: SiteView<Transit>): boolean {
    return node.state.phase === 'running' && !hasSend(node);
  }

  /** §4.1. Returns the receiver. */
  private send(node: Site<Transit>): string {
    return node.atomically(() => {
      const { to, message } = nextSend(node);
      const data: Data = { type: 'DATA', message, ...node.disk.tags };
      this.onSend(node, to, data);
      node.send(to, data);
      return to;
    });
  }

  /** §5. A normal message names no checkpoint to go back to, so its CSN stands in for one. */
  private data(node: Site<Transit>, data: Data, from: string): void {
    if (data.rsn > node.disk.tags.rsn) node.reach('implicit-rollback');
    this.followRollback(node, { rsn: data.rsn, target: data.csn });
    if (node.state.phase !== 'halted' && !this.predatesRecovery(node, data)) this.accept(node, data, from);
  }

  predatesRecovery(node: SiteView<Transit>, { rsn }: Data): boolean {
    return rsn < node.disk.tags.rsn;
  }

  /** §4.1, §4.2.1, §4.2.2. */
  protected accept(node: Site<Transit>, data: Data, from: string): void {
    if (data.csn > node.disk.tags.csn) this.forceCheckpoint(node);
    else if (this.announcesCommit(node, data)) {
      node.reach('commit-learnt-from-status-bit');
      this.makePermanent(node);
    }
    if (data.csn < node.disk.tags.csn) this.log(node, data);
    deliver(node, data.message);
    this.onReceive(node, data, from);
  }

  /** §4.1, which names the two status bits and not the CSN. */
  private announcesCommit(node: SiteView<Transit>, data: Data): boolean {
    const { csn, permanent } = node.disk.tags;
    if (node.id === COORDINATOR || permanent || !data.permanent) return false;
    return data.csn === csn || !this.params.statusNeedsEqualCsn;
  }

  /** §4.2.1, "minimum message logging". */
  log(node: Site<Transit>, { message }: Data): void {
    const { csn } = node.disk.tags;
    const { application, log } = node.disk.checkpoints.get(csn)!;
    node.atomically(() => {
      this.save(node, csn, { application, log: [...log, message] });
      node.observe({ kind: 'log', message, checkpoint: csn });
    });
  }

  /** §4.2.3, the coordinator. */
  protected beginSession(node: Site<Transit>): void {
    this.takeTentative(node);
    node.state.phase = 'checkpointing';
    node.state.awaited = new Set(node.others);
    const unmarked = new Set(node.others);
    // §4.1: the next sends may be the updates of a release, which stand in for markers.
    while (this.params.piggybackMarker && hasSend(node) && node.choose(['markers', 'update']) === 'update')
      unmarked.delete(this.send(node));
    node.broadcast({ type: 'MARKER', ...this.session(node) }, unmarked);
  }

  /** §4.1. */
  private marker(node: Site<Transit>, session: Session): void {
    if (this.isCurrent(node, session) && session.csn > node.disk.tags.csn) this.joinSession(node);
  }

  forceCheckpoint(node: Site<Transit>): void {
    node.reach('forced-checkpoint');
    this.joinSession(node);
  }

  /** §4.2.3, the other nodes. A new session shows that the last one was committed (§4.2.1). */
  private joinSession(node: Site<Transit>): void {
    if (!node.disk.tags.permanent) {
      node.reach('commit-learnt-from-next-session');
      this.makePermanent(node);
    }
    this.takeTentative(node);
    this.onCheckpoint(node);
  }

  takeTentative(node: Site<Transit>): void {
    const csn = node.disk.tags.csn + 1;
    node.atomically(() => {
      this.save(node, csn, { application: node.state.application, log: [] });
      node.observe({ kind: 'checkpoint', id: csn, tentative: true });
    });
    node.store('tags', { ...node.disk.tags, csn, permanent: false });
  }

  /** §4.2.3. No message announces the commit. */
  protected commitIfReady(node: Site<Transit>): void {
    const { state } = node;
    if (state.phase !== 'checkpointing' || state.awaited.size > 0 || !this.nothingInTransit(node)) return;
    state.phase = 'running';
    node.reach('commit');
    if (node.disk.tags.rsn > 0) node.reach('commit-after-recovery');
    this.makePermanent(node);
  }

  /** §4.1. At the coordinator, setting the status bit is the commit. */
  private makePermanent(node: Site<Transit>): void {
    const { csn } = node.disk.tags;
    node.atomically(() => {
      node.store('tags', { ...node.disk.tags, permanent: true });
      if (node.id === COORDINATOR) node.observe({ kind: 'commit-line', checkpoints: byKey(node.all, () => csn) });
    });
    this.keepOnly(node, csn);
    this.onPermanent(node);
  }

  /** §5, the coordinator. It is also how a session (§4.2.1) or an earlier recovery is aborted. */
  protected beginRecovery(node: Site<Transit>): void {
    const { csn, permanent, rsn } = node.disk.tags;
    const target = permanent ? csn : csn - 1;
    if (!permanent) node.reach('session-aborted');
    if (node.state.phase === 'recovering') node.reach('recovery-repeated');
    node.store('tags', { csn: target, permanent: true, rsn: rsn + 1 });
    node.state.awaited = ask(node, { type: 'ROLLBACK', rsn: rsn + 1, target });
    this.restore(node, target);
    node.state.phase = 'recovering';
  }

  /** §5, the other nodes. */
  private followRollback(node: Site<Transit>, { rsn, target }: { rsn: number; target: number }): void {
    if (rsn <= node.disk.tags.rsn) return;
    node.store('tags', { csn: target, permanent: true, rsn });
    this.restore(node, target);
    node.state.phase = 'running';
    node.send(COORDINATOR, { type: 'ROLLED_BACK', rsn });
  }

  /** §5. */
  private rolledBack(node: Site<Transit>, { rsn }: { rsn: number }, from: string): void {
    if (node.state.phase !== 'recovering' || rsn !== node.disk.tags.rsn || !gather(node.state.awaited, from)) return;
    node.state.phase = 'running';
    node.reach('recovery');
  }

  /** §5 is silent on the log and the counts. The log is delivered uncounted, because its senders' counts are gone too. */
  private restore(node: Site<Transit>, target: number): void {
    const checkpoint = node.disk.checkpoints.get(target);
    const missing = `${node.id} has to roll back to checkpoint ${target}, which it does not hold.`;
    node.assert('target-exists', checkpoint !== undefined, missing);
    if (!checkpoint) return;
    if (checkpoint.log.length > 0) node.reach('log-replayed');
    this.keepOnly(node, target);
    restoreApplication(node, target === 0 ? null : target, checkpoint);
    node.state.transit = this.initialTransit();
  }

  protected session(node: SiteView<Transit>): Session {
    const { csn, rsn } = node.disk.tags;
    return this.params.controlCarriesRsn ? { csn, rsn } : { csn };
  }

  /** Whether the node runs, and nothing shows that a recovery has come between it and the control message. */
  protected isCurrent(node: SiteView<Transit>, { rsn }: Session): boolean {
    return node.state.phase !== 'halted' && (rsn === undefined || rsn === node.disk.tags.rsn);
  }

  /** Whether a control message belongs to the session that is open at this node. */
  protected inSession(node: SiteView<Transit>, session: Session): boolean {
    const { csn, permanent } = node.disk.tags;
    return this.isCurrent(node, session) && !permanent && session.csn === csn;
  }

  keepOnly(node: Site<Transit>, csn: number): void {
    const { checkpoints } = node.disk;
    if (checkpoints.size > 1) node.store('checkpoints', new Map([[csn, checkpoints.get(csn)!]]));
  }

  private save(node: Site<Transit>, csn: number, checkpoint: Checkpoint): void {
    node.store('checkpoints', new Map(node.disk.checkpoints).set(csn, checkpoint));
  }
}
