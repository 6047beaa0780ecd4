// The algorithm for static communication (§VIII.A). The first-level lists are fixed and symmetric, so a process runs again
// once its markers are answered. CH_DONE comes up the tree; then CH_RESUME goes out and CH_RESUME_ACK comes up.

import { nodeIds, type Handlers } from '../../../checker/kit/index.js';
import { topology } from '../base/topology.js';
import { acknowledge } from './circuits.js';
import { Handler, inSession } from './handler.js';
import type { AllBut, Member, Process, Round, SessionId } from './types.js';

export class Static extends Handler {
  private readonly circuits = topology(this.params.graph, nodeIds(this.params.nodes));

  firstBuddies(id: string): Set<string> {
    return new Set(this.circuits.neighbors(id));
  }

  protected rules(): Handlers<Member, AllBut<'SUBTREE' | 'CH_FOUND' | 'CH_COMMIT' | 'REJECT_CHECKPOINT'>> {
    return {
      CHECKPOINT: this.marker,
      CH_ACK: this.acknowledged,
      CH_DONE: inSession((_, { unfinished }, from) => unfinished.delete(from)),
      CH_RESUME: inSession((node, session) => {
        if (this.commit(node, session)) announceCommit(node, session.id);
      }),
      CH_RESUME_ACK: inSession((_, { children }, from) => children.delete(from)),
    };
  }

  /** §VII.A: the larger id wins, until the session is committed. */
  protected marker(node: Process, { id }: { id: SessionId }, from: string): void {
    const { round } = node.state;
    if (round && !this.isWonOver(node, round, id, from, round.session.phase !== 'committed')) return;
    const joined = this.enter(node, id, from);
    acknowledge(node, from, id, true);
    this.flush(node, joined, from);
    this.retryPostponed(node, joined);
  }

  protected advance(node: Process, round: Round): void {
    const { session } = round;
    const { id, parent, awaited, children } = session;
    if (session.phase === 'finding' && awaited.size === 0) {
      session.phase = 'found';
      this.letRun(node, round);
    }
    if (this.reportDone(node, round)) announceCommit(node, id);
    if (session.phase !== 'committed' || children.size > 0) return;
    if (parent !== null) node.send(parent, { type: 'CH_RESUME_ACK', id });
    this.close(node, round);
  }
}

/** CH_RESUME goes to all first-level processes, so it comes before any marker of the next session. */
function announceCommit(node: Process, id: SessionId): void {
  node.broadcast({ type: 'CH_RESUME', id }, node.state.buddies);
}
