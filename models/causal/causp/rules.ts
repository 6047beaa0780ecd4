// The rules of CAUSp. Line numbers are those of the paper's Fig. 1.

import type { Identity } from '../../../checker/index.js';
import { atMost, increment, merge, precedes, writtenValue, zeroVector } from '../../../checker/kit/index.js';
import type { Actions, Handlers, RoleRules, Vector } from '../../../checker/kit/index.js';
import { noteAccess, noteRecovery } from './notes.js';
import type { Ack, Causp, Directory, Params, Process, Replica, Request, State, Update, View } from './types.js';

export class Rules implements RoleRules<Causp> {
  constructor(
    protected readonly params: Params,
    private readonly directory: Directory,
  ) {}

  initialState({ id, all }: Identity): State {
    const clock = zeroVector(all.length);
    const replicas: State['replicas'] = {};
    for (const [key, { owner, backups }] of Object.entries(this.directory)) {
      if (id === owner) replicas[key] = { status: 'WR', value: 0, stamp: clock };
      if (backups.includes(id)) replicas[key] = { status: 'C', value: 0, stamp: clock };
    }
    return { clock, replicas, dirty: new Set(), position: 0, fault: null };
  }

  handlers(): Handlers<Causp> {
    return {
      R_REQ: this.onRequest,
      W_REQ: this.onRequest,
      UPD: this.onUpdate,
      ACK: this.onAck,
      MOVED: (node, _, from) => this.onNoAnswer(node, from),
    };
  }

  actions(): Actions<Causp> {
    const actions: Actions<Causp> = {
      access: { when: (node) => !node.state.fault && !this.done(node), run: this.access },
      'ask again': { when: this.canAskAgain, run: this.access },
    };
    for (const key of Object.keys(this.directory))
      actions[`recover ${key}`] = {
        when: (node) => this.mayRecover(node, key),
        run: (node) => this.recover(node, key),
      };
    return actions;
  }

  /** A request may reach the new owner before the ACK that makes it so, and then waits. */
  accepts(node: View, message: Causp['message']): boolean {
    if (message.type !== 'R_REQ' && message.type !== 'W_REQ') return true;
    const { key } = message;
    const { fault, replicas } = node.state;
    return fault?.key !== key || replicas[key]?.status === 'WR' || node.cell(key).owner !== node.id;
  }

  notice(node: Process, crashed: string): void {
    this.onNoAnswer(node, crashed);
    node.reach('request-is-lost');
  }

  done(node: View): boolean {
    return !node.hasOperation(node.state.position);
  }

  // Accesses

  /** Starts the program's current access, or starts it again. */
  access(node: Process): void {
    const { kind, key } = node.operation(node.state.position);
    node.state.fault = null;
    if (kind === 'read') this.read(node, key);
    else this.write(node, key);
  }

  /** Lines 1–6 and 12. */
  protected read(node: Process, key: string): void {
    const replica = node.state.replicas[key];
    if (!replica) return this.askOwner(node, { type: 'R_REQ', key });
    if (replica.status === 'C') {
      this.learn(node, replica.stamp);
      replica.status = 'ROC';
      node.reach('checkpoint-is-read');
    }
    this.complete(node, 'read', key);
  }

  /** Lines 7–12. */
  onUpdate(node: Process, { key, value, stamp }: Update): void {
    this.learn(node, stamp);
    node.state.replicas[key] = { status: 'RO', value, stamp };
    this.complete(node, 'read', key);
  }

  /** Lines 13–14 and 20–21. */
  protected write(node: Process, key: string): void {
    const replica = node.state.replicas[key];
    if (replica?.status !== 'WR') return this.askOwner(node, { type: 'W_REQ', key });
    replica.value = writtenValue(node, node.state.position);
    node.state.dirty.add(key);
    this.complete(node, 'write', key);
  }

  /** Lines 15–21. */
  onAck(node: Process, { key, stamp }: Ack): void {
    if (stamp) this.learn(node, stamp);
    this.tick(node);
    const { state } = node;
    state.replicas[key] = { status: 'WR', value: writtenValue(node, state.position), stamp: state.clock };
    state.dirty.add(key);
    this.complete(node, 'write', key);
  }

  /** The node that was asked has crashed, or is no longer the owner. News of a crash is left until it matters. */
  onNoAnswer(node: Process, from: string): void {
    if (node.state.fault?.asked !== from) return node.wait();
    this.access(node);
  }

  /** Lines 6 and 14. The directory names no owner between a crash and the election. */
  private askOwner(node: Process, request: Request): void {
    const { owner } = node.cell(request.key);
    const asked = node.isUp(owner) ? owner : null;
    node.state.fault = { key: request.key, asked };
    if (asked) node.send(asked, request);
  }

  private canAskAgain(node: View): boolean {
    const { fault } = node.state;
    return fault?.asked === null && node.isUp(node.cell(fault.key).owner);
  }

  private complete(node: Process, kind: 'read' | 'write', key: string): void {
    const { state } = node;
    node.atomically(() => {
      node.observe({ kind, key, value: state.replicas[key].value });
      if (this.params.lemmas) noteAccess(node, key);
    });
    state.position++;
    state.fault = null;
  }

  // The owner

  /** Lines 22–24 and 26–27. */
  onRequest(node: Process, request: Request, from: string): void {
    if (node.state.replicas[request.key]?.status !== 'WR') return node.send(from, { type: 'MOVED' });
    if (this.ticksOn(request)) this.tick(node);
    this.checkpoint(node, request);
    this.reply(node, request, from);
  }

  /** Line 22. Line 26 has no tick. */
  ticksOn(request: Request): boolean {
    return request.type === 'R_REQ' || this.params.tickOnTransfer;
  }

  /** Line 25. The stamp is the owner's clock as it is now, and not as it was at the write. */
  private reply(node: Process, { type, key }: Request, to: string): void {
    if (type === 'W_REQ') return this.transfer(node, key, to);
    node.send(to, { type: 'UPD', key, value: node.state.replicas[key].value, stamp: node.state.clock });
  }

  /** Lines 28–29. The copyset never includes the owner (§3.1), so a backup that takes over swaps places with it. */
  private transfer(node: Process, key: string, to: string): void {
    const backups = node.cell(key).backups.map((id) => (id === to ? node.id : id));
    node.state.replicas[key].status = backups.includes(node.id) ? 'ROC' : 'RO';
    node.atomically(() => {
      node.setCell(key, { owner: to, backups });
      node.send(to, this.params.fetchOnWrite ? { type: 'ACK', key, stamp: node.state.clock } : { type: 'ACK', key });
    });
    node.reach('ownership-moves');
  }

  // Checkpoints

  /** Lines 35–36. No value leaves its owner before all dirty objects are saved, in one atomic burst (§3.2). */
  checkpoint(node: Process, { key }: Request): void {
    if (node.state.dirty.has(key)) node.atomically(() => this.saveAll(node));
  }

  saveAll(node: Process): void {
    for (const key of [...node.state.dirty]) this.save(node, key);
  }

  /** Lines 37–38, with lines 30–34 at each backup. The update is atomic (§3.1), so it is one joint step. */
  save(node: Process, key: string): void {
    const { replicas, clock, dirty } = node.state;
    for (const id of node.cell(key).backups.filter((backup) => node.isUp(backup))) {
      node.at(id, (backup: Process) => {
        backup.state.replicas[key] = { status: 'C', value: replicas[key].value, stamp: clock };
      });
    }
    dirty.delete(key);
  }

  /** §3.3: when the owner has failed, the directory elects the first backup that is available. */
  private mayRecover(node: View, key: string): boolean {
    // §4 counts a recovery as a read, and a process is sequential (§2.1), so it first gets the answer that it awaits.
    if (node.state.fault?.asked && !this.params.recoverDuringFault) return false;
    const status = node.state.replicas[key]?.status;
    if (status !== 'C' && status !== 'ROC') return false;
    const { owner, backups } = node.cell(key);
    return !node.isUp(owner) && backups.find((id) => node.isUp(id)) === node.id;
  }

  /** §3.3: the elected backup makes its checkpoint the master. */
  recover(node: Process, key: string): void {
    const { owner, backups } = node.cell(key);
    const replica = node.state.replicas[key];
    if (replica.status === 'C') this.learnOnRecovery(node, replica);
    replica.status = 'WR';
    node.atomically(() => {
      node.setCell(key, { owner: node.id, backups: backups.filter((id) => id !== node.id) });
      if (this.params.lemmas) noteRecovery(node, key, owner);
    });
    if (replica.value !== 0) node.reach('written-value-is-recovered');
  }

  learnOnRecovery(node: Process, checkpoint: Replica): void {
    this.learn(node, checkpoint.stamp);
  }

  // Clocks (§3.1)

  private tick(node: Process): void {
    node.state.clock = increment(node.state.clock, node.index);
  }

  /** Lines 2–3 and 8–9: local_invalidate, then update. */
  protected learn(node: Process, stamp: Vector): void {
    const { replicas } = node.state;
    for (const [key, copy] of Object.entries(replicas)) {
      if (copy.status === 'RO' && this.mayBeOutdated(copy.stamp, stamp)) {
        delete replicas[key];
        node.reach('copy-is-invalidated');
      }
    }
    node.state.clock = merge(node.state.clock, stamp);
  }

  /**
   * The paper keeps a copy whose stamp is concurrent with the one received, as its Lemma 5 says that an overwritten
   * value always has a smaller one. It need not: the next owner never hears of the clock ticks in the copy's stamp.
   */
  private mayBeOutdated(held: Vector, received: Vector): boolean {
    return this.params.invalidateConcurrent ? !atMost(received, held) : precedes(held, received);
  }
}
