// The two algorithms for dynamic communication (§VIII.B to §VIII.D), which differ only in `mayRun`. Each marker is
// answered at once. SUBTREE comes up the tree and CH_COMMIT goes down, to say that the set is found; then CH_DONE comes
// up, CH_RESUME goes down and CH_RESUME_ACK comes up.

import type { Handlers } from '../../../checker/kit/index.js';
import { acknowledge, allBuddies, transmit } from './circuits.js';
import { Handler, inSession, isFound, newSession } from './handler.js';
import type { AllBut, Member, Process, Round, SessionId } from './types.js';

export class Dynamic extends Handler {
  firstBuddies(): Set<string> {
    return new Set();
  }

  protected rules(): Handlers<Member, AllBut<'CH_FOUND'>> {
    return {
      CHECKPOINT: this.marker,
      CH_ACK: this.acknowledged,
      SUBTREE: inSession((_, { unreported }, from) => unreported.delete(from)),
      CH_COMMIT: (node, { id }) => {
        const { round } = node.state;
        if (id === round?.second?.session.id) round.second.session.phase = 'found';
        else if (id === round?.session.id) this.found(node, round);
      },
      CH_DONE: inSession((_, { unfinished }, from) => unfinished.delete(from)),
      CH_RESUME: inSession((node, session) => {
        if (this.commit(node, session)) node.broadcast({ type: 'CH_RESUME', id: session.id }, session.children);
      }),
      CH_RESUME_ACK: inSession((_, { children }, from) => children.delete(from)),
      REJECT_CHECKPOINT: this.rejected,
    };
  }

  /** §VIII.B: a process runs again once its first-level processes have answered. */
  protected mayRun({ session }: Round): boolean {
    return session.awaited.size === 0;
  }

  /** §VIII.B, solution C. */
  override send(node: Process, to: string, message: string): void {
    const { round } = node.state;
    if (!round || maySend(node, round, to)) return super.send(node, to, message);
    node.reach('send-blocked');
    round.blocked.push({ to, message });
  }

  /** §VIII.C: the larger id wins. Cases 3 and 4 are heeded, and cases 1 and 2 wait until the set is found. */
  protected marker(node: Process, { id }: { id: SessionId }, from: string): void {
    const { round, left, buddies } = node.state;
    const isFinding = round !== null && !isFound(round.session);
    const heeded = isFinding && buddies.has(from);
    const loses = round !== null && id < round.session.id;
    // Nothing may revive a session that has been erased.
    if (left.has(id) && !(heeded && loses)) return reject(node, id, from);
    if (id === round?.second?.session.id) {
      answerSecond(node, round, from, false);
      return unblock(node, round);
    }
    if (this.params.rejectLosers && isFinding && loses && !heeded) return reject(node, id, from);
    if (round && !this.isWonOver(node, round, id, from, heeded)) return unblock(node, round);
    const joined = this.enter(node, id, from);
    acknowledge(node, from, id, true);
    this.flush(node, joined, from);
    unblock(node, joined);
    this.retryPostponed(node, joined);
  }

  protected advance(node: Process, round: Round): void {
    const { session } = round;
    const { id, parent, awaited, unreported, children } = session;
    unblock(node, round);
    if (!isFound(session) && this.mayRun(round)) this.letRun(node, round);
    if (session.phase === 'finding' && awaited.size === 0 && unreported.size === 0) {
      session.phase = 'reported';
      if (parent === null) this.found(node, round);
      else node.send(parent, { type: 'SUBTREE', id });
    }
    if (this.reportDone(node, round)) node.broadcast({ type: 'CH_RESUME', id }, children);
    if (session.phase !== 'committed' || children.size > 0) return;
    if (parent !== null) node.send(parent, { type: 'CH_RESUME_ACK', id });
    if (round.second) this.goOnWithSecond(node, round);
    else this.close(node, round);
  }

  /** §VIII.B, §VIII.C (c), §VIII.D. */
  private found(node: Process, round: Round): void {
    const { session } = round;
    session.phase = 'found';
    node.broadcast({ type: 'CH_COMMIT', id: session.id }, session.children);
    for (const [from, id] of [...round.postponed]) {
      if (this.params.overlap === 'reject') reject(node, id, from);
      else if (!round.second) joinSecond(node, round, id, from);
      else if (round.second.session.id === id) answerSecond(node, round, from, false);
    }
    this.letRun(node, round);
    unblock(node, round);
  }

  /** §VIII.D. A process that has erased its snapshot voids any session that has used its marker. */
  private rejected(node: Process, { id }: { id: SessionId }, from: string): void {
    const { round, left, buddies } = node.state;
    if (!round) return;
    if (round.postponed.get(from) === id) round.postponed.delete(from);
    if (round.second?.session.id === id) {
      for (const sender of round.second.flushed) round.nextBuddies.add(sender);
      round.second = null;
    }
    if (id !== round.session.id && !round.flushed.has(from)) return;
    node.reach('session-rejected');
    left.add(round.session.id);
    node.broadcast({ type: 'REJECT_CHECKPOINT', id: round.session.id }, buddies);
    // The snapshot goes, and the two intervals are one again.
    this.disk.dropIncomplete(node);
    this.close(node, round, allBuddies(node));
  }

  /** §VIII.D: the second checkpoint goes to disk once the first is committed. */
  private goOnWithSecond(node: Process, round: Round): void {
    const { session, flushed, messages } = round.second!;
    const snapshot = { ...round.snapshot, messages: [...round.snapshot.messages, ...messages] };
    Object.assign(round, { session, snapshot, flushed, second: null });
    node.state.buddies = new Set(flushed);
    for (const [from, id] of [...round.postponed]) this.marker(node, { id }, from);
  }
}

/** §VIII.B, the simple solution: a process stays halted until the set is found. */
export class Frozen extends Dynamic {
  protected override mayRun(): boolean {
    return false;
  }
}

/** Only to known members. §VIII.D treats a second session "just like any other", so that blocks sends too. */
function maySend(node: Process, { session, second }: Round, to: string): boolean {
  if (second) return isFound(second.session) || second.flushed.has(to);
  return isFound(session) || node.state.buddies.has(to);
}

function unblock(node: Process, round: Round): void {
  for (const { to, message } of round.blocked) if (maySend(node, round, to)) transmit(node, to, message);
  round.blocked = round.blocked.filter(({ to }) => !maySend(node, round, to));
}

function reject(node: Process, id: SessionId, to: string): void {
  node.state.round?.postponed.delete(to);
  node.send(to, { type: 'REJECT_CHECKPOINT', id });
}

/** §VIII.D: as a leaf, with the snapshot of the first session. */
function joinSecond(node: Process, round: Round, id: SessionId, parent: string): void {
  node.reach('second-session-joined');
  const session = { ...newSession(id, parent, new Set()), phase: 'reported' } as const;
  round.second = { session, flushed: new Set(), messages: [] };
  answerSecond(node, round, parent, true);
  node.send(parent, { type: 'SUBTREE', id });
}

function answerSecond(node: Process, round: Round, from: string, child: boolean): void {
  const second = round.second!;
  acknowledge(node, from, second.session.id, child);
  second.messages.push(...(round.holding.get(from) ?? []));
  second.flushed.add(from);
  round.flushed.add(from);
  round.holding.delete(from);
  round.postponed.delete(from);
}
