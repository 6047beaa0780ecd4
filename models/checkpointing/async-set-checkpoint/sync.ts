// The synchronous algorithm (§VII). A process is halted for the whole session. Markers go down the tree and CH_ACK comes
// up; then CH_FOUND and CH_DONE; then CH_COMMIT and CH_RESUME.

import type { Handlers } from '../../../checker/kit/index.js';
import { acknowledge } from './circuits.js';
import { Handler, inSession, isFound } from './handler.js';
import type { AllBut, Member, Process, Round, Session, SessionId } from './types.js';

export class Synchronous extends Handler {
  firstBuddies(): Set<string> {
    return new Set();
  }

  protected rules(): Handlers<Member, AllBut<'SUBTREE' | 'CH_RESUME_ACK' | 'REJECT_CHECKPOINT'>> {
    return {
      CHECKPOINT: this.marker,
      CH_ACK: this.acknowledged,
      CH_FOUND: inSession(found),
      CH_DONE: inSession((_, { unfinished }, from) => unfinished.delete(from)),
      CH_COMMIT: inSession((node, session) => {
        if (this.commit(node, session)) node.broadcast({ type: 'CH_COMMIT', id: session.id }, session.children);
      }),
      CH_RESUME: inSession((_, { children }, from) => children.delete(from)),
    };
  }

  /** §VII.A: the larger id wins. The CH_ACK to a new parent waits for the subtree. */
  protected marker(node: Process, { id }: { id: SessionId }, from: string): void {
    const { round } = node.state;
    if (round && !this.isWonOver(node, round, id, from, this.heeds(node, round, id, from))) return;
    const joined = this.enter(node, id, from);
    this.flush(node, joined, from);
    this.retryPostponed(node, joined);
  }

  /** Once the set is found, only a member can bring a winner. A marker behind its new message is of a later session. */
  private heeds(node: Process, { session, nextBuddies }: Round, id: SessionId, from: string): boolean {
    const isMember = node.state.buddies.has(from) && !nextBuddies.has(from);
    return session.phase !== 'committed' && (isMember || (id > session.id && !isFound(session)));
  }

  protected advance(node: Process, round: Round): void {
    const { session } = round;
    const { id, parent, awaited, children } = session;
    if (session.phase === 'finding' && awaited.size === 0) {
      session.phase = 'reported';
      if (parent === null) found(node, session);
      else acknowledge(node, parent, id, true);
    }
    if (this.reportDone(node, round)) node.broadcast({ type: 'CH_COMMIT', id }, children);
    if (session.phase !== 'committed' || children.size > 0) return;
    if (parent !== null) node.send(parent, { type: 'CH_RESUME', id });
    this.close(node, round);
  }
}

function found(node: Process, session: Session): void {
  session.phase = 'found';
  node.broadcast({ type: 'CH_FOUND', id: session.id }, session.children);
}
