// Recovery sessions (§IX). A process that was restarted is its own Recovery Initiator Process.

import { copy } from '../../../checker/index.js';
import { ask, type Handlers } from '../../../checker/kit/index.js';
import { allBuddies, consume } from './circuits.js';
import type { DiskServer } from './disk-server.js';
import type { CheckpointMessage, Member, Process, Received, Recovery, RecoveryMessage } from './types.js';

/** What recovery needs of the checkpointing algorithm. */
interface Checkpointer {
  disk: DiskServer;
  firstBuddies(id: string): Set<string>;
  receive(node: Process, message: CheckpointMessage, from: string): void;
}

export class RecoveryRules {
  constructor(private readonly algorithm: Checkpointer) {}

  handlers(): Handlers<Member, RecoveryMessage['type']> {
    return {
      RECOVERY: this.polled,
      FIRST_LEVEL: this.firstLevel,
      ROLLBACK: this.rollback,
      RE_ACK: this.acknowledged,
      RE_DONE: this.done,
      RE_RESUME: this.resume,
    };
  }

  /** §IX.B. */
  restart(node: Process): void {
    const recovery = this.enter(node, this.newError(node), null);
    recovery.phase = 'polling';
    recovery.awaited = ask(node, { type: 'RECOVERY', error: recovery.error });
  }

  /** §IX.A: both ends of the circuit roll back. */
  mismatch(node: Process, other: string): void {
    node.reach('mismatch');
    node.state.buddies.add(other);
    this.join(node, this.newError(node), null);
  }

  /** §IX.B. A node that has just failed has no list to report, so its own poll stands for its answer. */
  private polled(node: Process, { error }: Received<'RECOVERY'>, from: string): void {
    const { recovery, sent } = node.state;
    if (recovery) node.reach('crash-during-recovery');
    this.flush(node, from);
    recovery?.postponed.delete(from);
    sent.delete(from);
    node.send(from, { type: 'FIRST_LEVEL', error, buddy: allBuddies(node).has(from) });
    if (recovery) this.firstLevel(node, { type: 'FIRST_LEVEL', error: recovery.error, buddy: false }, from);
  }

  private firstLevel(node: Process, { error, buddy }: Received<'FIRST_LEVEL'>, from: string): void {
    const { recovery, buddies } = node.state;
    if (recovery?.phase !== 'polling' || recovery.error !== error || !recovery.awaited.delete(from)) return;
    this.flush(node, from);
    if (buddy) buddies.add(from);
    if (recovery.awaited.size === 0) this.join(node, error, null);
  }

  /** §VI, §VII.A, §IX.A. */
  private rollback(node: Process, { error }: Received<'ROLLBACK'>, from: string): void {
    this.flush(node, from);
    this.answer(node, error, from);
  }

  private acknowledged(node: Process, { error, child }: Received<'RE_ACK'>, from: string): void {
    const { recovery } = node.state;
    this.flush(node, from);
    if (recovery?.error !== error || !recovery.awaited.delete(from)) return;
    if (child) {
      recovery.children.add(from);
      recovery.unfinished.add(from);
    }
    this.advance(node);
  }

  /** §IX.A: a handler asks for its state once its own RE_ACK messages are in. */
  fetch(node: Process): void {
    const { serial, application, messages } = this.algorithm.disk.fetch(node);
    node.state.application = copy(application);
    if (messages.length > 0) node.reach('saved-message-redelivered');
    node.atomically(() => {
      node.observe({ kind: 'rollback', to: serial });
      for (const payload of messages) consume(node, payload);
    });
    node.state.recovery!.phase = 'fetched';
    this.advance(node);
  }

  private done(node: Process, { error }: Received<'RE_DONE'>, from: string): void {
    const { recovery } = node.state;
    if (recovery?.error === error && recovery.unfinished.delete(from)) this.advance(node);
  }

  /** §IX.A. By now every member has chosen its version, so an aborted session's entry can go. */
  private resume(node: Process, { error }: { error: number }): void {
    const { state } = node;
    if (state.recovery?.error !== error) return;
    const { children, inbox, postponed } = state.recovery;
    node.reach('recovery');
    this.algorithm.disk.dropIncomplete(node);
    node.broadcast({ type: 'RE_RESUME', error }, children);
    state.recovery = null;
    state.buddies = this.algorithm.firstBuddies(node.id);
    for (const [from, other] of postponed) this.answer(node, other, from);
    for (const [from, messages] of inbox) for (const message of messages) this.algorithm.receive(node, message, from);
  }

  private answer(node: Process, error: number, from: string): void {
    const { recovery } = node.state;
    recovery?.postponed.delete(from);
    if (recovery?.phase === 'polling') recovery.postponed.set(from, error);
    else if (!recovery || error > recovery.error) this.join(node, error, from);
    else if (error === recovery.error) this.acknowledge(node, from, false);
    // A loser that has been sent this session's ROLLBACK will give way. Any other waits for the end of this session.
    else if (!recovery.awaited.has(from)) recovery.postponed.set(from, error);
  }

  private join(node: Process, error: number, parent: string | null): void {
    if (parent !== null) node.state.buddies.add(parent);
    const recovery = this.enter(node, error, parent);
    const others = [...node.state.buddies].filter((id) => id !== parent);
    for (const id of others) node.state.sent.delete(id);
    recovery.awaited = ask(node, { type: 'ROLLBACK', error }, others);
    for (const [from, other] of [...recovery.postponed]) this.answer(node, other, from);
    this.advance(node);
  }

  /** §IX.C: all checkpointing stops at once. */
  private enter(node: Process, error: number, parent: string | null): Recovery {
    const { state } = node;
    if (state.round) node.reach('rollback-during-session');
    state.buddies = allBuddies(node);
    state.round = null;
    return (state.recovery = {
      error,
      parent,
      phase: 'finding',
      awaited: new Set(),
      children: new Set(),
      unfinished: new Set(),
      inbox: state.recovery?.inbox ?? new Map(),
      postponed: state.recovery?.postponed ?? new Map(),
    });
  }

  private advance(node: Process): void {
    const recovery = node.state.recovery!;
    const { error, parent } = recovery;
    if (recovery.phase === 'finding' && recovery.awaited.size === 0) {
      recovery.phase = 'fetching';
      if (parent !== null) this.acknowledge(node, parent, true);
    }
    if (recovery.phase !== 'fetched' || recovery.unfinished.size > 0) return;
    recovery.phase = 'done';
    if (parent === null) this.resume(node, recovery);
    else node.send(parent, { type: 'RE_DONE', error });
  }

  private acknowledge(node: Process, to: string, child: boolean): void {
    node.state.sent.delete(to);
    node.state.buddies.add(to);
    node.send(to, { type: 'RE_ACK', error: node.state.recovery!.error, child });
  }

  /** §IX.A: what a recovery marker flushes is discarded, and the circuit's signature starts afresh. */
  private flush(node: Process, from: string): void {
    node.state.recovery?.inbox.delete(from);
    node.state.received.delete(from);
  }

  private newError(node: Process): number {
    const error = node.cell('errors') + 1;
    node.setCell('errors', error);
    return error;
  }
}
