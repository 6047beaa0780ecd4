// What both mechanisms share: checkpoints with a lazy second phase (§4.1, §4.2.3), and rollback recovery (§5).

import type { Action, Node, NodeView, Role } from '../../../../checker/index.js';
import { deliver, hasSend, nextSend, restoreApplication } from '../../../shared/message-application.js';
import { COORDINATOR, type Checkpoint, type CoreParams, type Data, type Manager, type Session } from './types.js';

export type Handlers<Transit> = NonNullable<Role<Manager<Transit>>['on']>;

export abstract class LazyCommit<Transit, Params extends CoreParams = CoreParams> {
  constructor(readonly params: Params) {}

  abstract initialTransit(): Transit;
  /** The handlers of the mechanism's own messages. */
  abstract handlers(): Handlers<Transit>;
  protected abstract onSend(node: Node<Manager<Transit>>, to: string, data: Data): void;
  /** Runs after the checkpoint or the log entry that the message caused. */
  protected abstract onReceive(node: Node<Manager<Transit>>, data: Data, from: string): void;
  protected abstract onPermanent(node: Node<Manager<Transit>>): void;
  /** A node other than the coordinator has taken a checkpoint, and owes a reply. */
  protected abstract onCheckpoint(node: Node<Manager<Transit>>): void;
  /** Whether the coordinator, with all replies in, takes it that no message is in transit. */
  protected abstract nothingInTransit(node: Node<Manager<Transit>>): boolean;

  /** The mechanism's own actions. */
  actions(): Record<string, Action<Manager<Transit>>> {
    return {};
  }

  /** §4.1. Returns the receiver. */
  send(node: Node<Manager<Transit>>): string {
    return node.atomically(() => {
      const { to, message } = nextSend(node);
      const data: Data = { type: 'DATA', message, ...node.disk.tags };
      this.onSend(node, to, data);
      node.send(to, data);
      return to;
    });
  }

  /** §5. A normal message names no checkpoint to go back to, so its CSN stands in for one. */
  receive(node: Node<Manager<Transit>>, data: Data, from: string): void {
    if (data.rsn > node.disk.tags.rsn) node.reach('implicit-rollback');
    this.followRollback(node, data.rsn, data.csn);
    if (node.state.phase !== 'halted' && !this.predatesRecovery(node, data)) this.accept(node, data, from);
  }

  protected predatesRecovery(node: NodeView<Manager<Transit>>, { rsn }: Data): boolean {
    return rsn < node.disk.tags.rsn;
  }

  /** §4.1, §4.2.1, §4.2.2. */
  protected accept(node: Node<Manager<Transit>>, data: Data, from: string): void {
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
  private announcesCommit(node: NodeView<Manager<Transit>>, data: Data): boolean {
    const { csn, permanent } = node.disk.tags;
    if (node.id === COORDINATOR || permanent || !data.permanent) return false;
    return data.csn === csn || !this.params.statusNeedsEqualCsn;
  }

  /** §4.2.1, "minimum message logging". */
  protected log(node: Node<Manager<Transit>>, { message }: Data): void {
    const { csn } = node.disk.tags;
    const { application, log } = node.disk.checkpoints.get(csn)!;
    node.atomically(() => {
      this.save(node, csn, { application, log: [...log, message] });
      node.observe({ kind: 'log', message, checkpoint: csn });
    });
  }

  /** §4.2.3, the coordinator. */
  beginSession(node: Node<Manager<Transit>>): void {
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
  marker(node: Node<Manager<Transit>>, session: Session): void {
    if (this.isCurrent(node, session) && session.csn > node.disk.tags.csn) this.joinSession(node);
  }

  protected forceCheckpoint(node: Node<Manager<Transit>>): void {
    node.reach('forced-checkpoint');
    this.joinSession(node);
  }

  /** §4.2.3, the other nodes. A new session shows that the last one was committed (§4.2.1). */
  private joinSession(node: Node<Manager<Transit>>): void {
    if (!node.disk.tags.permanent) {
      node.reach('commit-learnt-from-next-session');
      this.makePermanent(node);
    }
    this.takeTentative(node);
    this.onCheckpoint(node);
  }

  protected takeTentative(node: Node<Manager<Transit>>): void {
    const csn = node.disk.tags.csn + 1;
    node.atomically(() => {
      this.save(node, csn, { application: node.state.application, log: [] });
      node.observe({ kind: 'checkpoint', id: csn, tentative: true });
    });
    node.store('tags', { ...node.disk.tags, csn, permanent: false });
  }

  /** §4.2.3. No message announces the commit. */
  protected commitIfReady(node: Node<Manager<Transit>>): void {
    const { state } = node;
    if (state.phase !== 'checkpointing' || state.awaited.size > 0 || !this.nothingInTransit(node)) return;
    state.phase = 'running';
    node.reach('commit');
    if (node.disk.tags.rsn > 0) node.reach('commit-after-recovery');
    this.makePermanent(node);
  }

  /** §4.1. At the coordinator, setting the status bit is the commit. */
  private makePermanent(node: Node<Manager<Transit>>): void {
    const { csn } = node.disk.tags;
    node.atomically(() => {
      node.store('tags', { ...node.disk.tags, permanent: true });
      if (node.id === COORDINATOR)
        node.observe({ kind: 'commit-line', checkpoints: Object.fromEntries(node.all.map((id) => [id, csn])) });
    });
    this.keepOnly(node, csn);
    this.onPermanent(node);
  }

  /** §5, the coordinator. It is also how a session (§4.2.1) or an earlier recovery is aborted. */
  beginRecovery(node: Node<Manager<Transit>>): void {
    const { csn, permanent, rsn } = node.disk.tags;
    const target = permanent ? csn : csn - 1;
    if (!permanent) node.reach('session-aborted');
    if (node.state.phase === 'recovering') node.reach('recovery-repeated');
    node.store('tags', { csn: target, permanent: true, rsn: rsn + 1 });
    node.broadcast({ type: 'ROLLBACK', rsn: rsn + 1, target });
    this.restart(node, target);
    node.state.phase = 'recovering';
    node.state.awaited = new Set(node.others);
  }

  /** §5, the other nodes. */
  followRollback(node: Node<Manager<Transit>>, rsn: number, target: number): void {
    if (rsn <= node.disk.tags.rsn) return;
    node.store('tags', { csn: target, permanent: true, rsn });
    this.restart(node, target);
    node.state.phase = 'running';
    node.send(COORDINATOR, { type: 'ROLLED_BACK', rsn });
  }

  /** §5. */
  rolledBack(node: Node<Manager<Transit>>, rsn: number, from: string): void {
    if (node.state.phase !== 'recovering' || rsn !== node.disk.tags.rsn) return;
    node.state.awaited.delete(from);
    if (node.state.awaited.size > 0) return;
    node.state.phase = 'running';
    node.reach('recovery');
  }

  /** §5 is silent on the log and the counts. The log is delivered uncounted, because its senders' counts are gone too. */
  private restart(node: Node<Manager<Transit>>, target: number): void {
    const checkpoint = node.disk.checkpoints.get(target);
    node.assert(
      'target-exists',
      checkpoint !== undefined,
      `${node.id} has to roll back to checkpoint ${target}, which it does not hold.`,
    );
    if (!checkpoint) return;
    if (checkpoint.log.length > 0) node.reach('log-replayed');
    this.keepOnly(node, target);
    restoreApplication(node, target === 0 ? null : target, checkpoint);
    node.state.transit = this.initialTransit();
  }

  protected session(node: NodeView<Manager<Transit>>): Session {
    const { csn, rsn } = node.disk.tags;
    return this.params.controlCarriesRsn ? { csn, rsn } : { csn };
  }

  /** Whether the node runs, and nothing shows that a recovery has come between it and the control message. */
  protected isCurrent(node: NodeView<Manager<Transit>>, { rsn }: Session): boolean {
    return node.state.phase !== 'halted' && (rsn === undefined || rsn === node.disk.tags.rsn);
  }

  /** Whether a control message belongs to the session that is open at this node. */
  protected inSession(node: NodeView<Manager<Transit>>, session: Session): boolean {
    const { csn, permanent } = node.disk.tags;
    return this.isCurrent(node, session) && !permanent && session.csn === csn;
  }

  protected keepOnly(node: Node<Manager<Transit>>, csn: number): void {
    const { checkpoints } = node.disk;
    if (checkpoints.size > 1) node.store('checkpoints', new Map([[csn, checkpoints.get(csn)!]]));
  }

  private save(node: Node<Manager<Transit>>, csn: number, checkpoint: Checkpoint): void {
    node.store('checkpoints', new Map(node.disk.checkpoints).set(csn, checkpoint));
  }
}
