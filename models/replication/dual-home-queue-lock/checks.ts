// The claims of §2 and §5, and the bookkeeping that judges them. No rule depends on anything here.

import { assertion, cost, invariant, terminates } from '../../../checker/index.js';
import type { Faults, Node, Property } from '../../../checker/index.js';
import { sometimesIf } from '../../../checker/kit/index.js';
import { nodeOf, type Member, type Params, type Placement, type Tenure, type Turn } from './types.js';

/** Request, forward and grant. The paper counts two, and so leaves one of them out. */
const HOPS_OF_THE_PLAIN_LOCK = 3;

export class Checks {
  /** Order and costs are claimed only for runs without a failure. Tracking them in the others would add states. */
  private readonly isFailureFree: boolean;

  constructor(
    private readonly params: Params,
    private readonly placement: Placement,
    private readonly faults: Faults,
  ) {
    this.isFailureFree = faults.crashes + faults.suspicions === 0;
  }

  properties(): Record<string, Property> {
    const { nodes, acquires, replicated, knowsRepeats } = this.params;
    const recovers = replicated && this.faults.crashes > 0 && acquires > 0;
    return {
      'mutual-exclusion': invariant<Member, boolean>({
        watch: ({ up, state }) => up && state.tenure?.phase === 'holding',
        holds(holding) {
          const holders = Object.keys(holding).filter((id) => holding[id]);
          return holders.length < 2 || `${holders.join(' and ')} are alive and hold the lock at once.`;
        },
      }),
      progress: terminates(),
      'vector-covers-releases': assertion(),
      ...(replicated && { 'mirror-before-handover': assertion() }),
      ...(this.isFailureFree && { fair: assertion(), 'critical-path': assertion(), 'acquire-cost': this.cost() }),
      ...sometimesIf({
        'hand-over': acquires > 0,
        'secondary-serves': recovers,
        'repeated-request': recovers && knowsRepeats,
        'hand-over-without-ack': recovers,
        grab: recovers,
        'bypass-deferred': recovers && nodes > 2 && acquires > 1,
        'bypass-granted-at-once': recovers && acquires > 1,
      }),
    };
  }

  private cost(): Property {
    const perRequest = this.params.replicated ? 6 : 3;
    return cost<Member>({
      messages: true,
      atMost: ({ nodes }) => perRequest * nodes.reduce((sum, { state }) => sum + state.requests, 0),
    });
  }

  countHop(hops: number): number {
    return this.isFailureFree ? hops + 1 : 0;
  }

  arrive(node: Node<Member>, turn: Turn): void {
    if (this.isFailureFree) node.setCell('arrivals', [...node.cell('arrivals'), turn]);
  }

  granted(node: Node<Member>, hops: number): void {
    if (!this.isFailureFree) return;
    const chain = `${node.id}'s grant ends a chain of ${hops} messages`;
    const why = `${chain}; the lock with one home needs ${HOPS_OF_THE_PLAIN_LOCK} at most.`;
    node.assert('critical-path', hops <= HOPS_OF_THE_PLAIN_LOCK + this.params.extraHops, why);
  }

  enter(node: Node<Member>, { turn, phase }: Tenure): void {
    const missed = node.cell('releases').findIndex((count, index) => count > node.state.vector[index]);
    const why = `${node.id} takes the lock with a vector that misses a release by ${node.all[missed]}.`;
    node.assert('vector-covers-releases', missed < 0, why);
    if (!this.isFailureFree || phase !== 'waiting') return;
    const [first, ...rest] = node.cell('arrivals');
    node.assert('fair', turn === first, `${turn} gets the lock before ${first}, which reached the home earlier.`);
    node.setCell('arrivals', rest);
  }

  released(node: Node<Member>): void {
    node.setCell('releases', node.cell('releases').with(node.index, node.state.vector[node.index]));
  }

  handOver(node: Node<Member>, turn: Turn, acknowledged: boolean): void {
    node.reach('hand-over');
    if (!this.params.replicated) return;
    if (!acknowledged) node.reach('hand-over-without-ack');
    const { secondary } = this.placement;
    const { up, state } = secondary === node.id ? { up: true, state: node.state } : node.peek(secondary);
    const why = `${node.id} hands the lock to ${turn}, which the secondary home has not recorded.`;
    node.assert('mirror-before-handover', !up || state.home!.known.get(nodeOf(turn))?.turn === turn, why);
  }
}
