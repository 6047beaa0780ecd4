// The lock of §3 and §5: what the two homes do, and what each node does to get the lock, to pass it on, and to get past
// a dead node.

import type { Identity, Node, NodeView } from '../../../checker/index.js';
import { dispatch, increment, merge, zeroVector, type Actions, type Handlers } from '../../../checker/kit/index.js';
import type { Checks } from './checks.js';
import { nodeOf } from './types.js';
import type { Ahead, Home, Member, Message, Params, Placement, Tagged, Tenure, Turn } from './types.js';

const NOT_WAITING = { asked: null, ahead: null, granted: false, bypassed: false };

function tenureOf(turn: Turn, phase: Tenure['phase']): Tenure {
  return { turn, phase, ...NOT_WAITING, successor: null, acknowledged: false, bypasser: null, hops: 0 };
}

function enqueue(home: Home, turn: Turn): Ahead {
  const ahead = { pred: home.tail, pred2: home.beforeTail };
  home.beforeTail = home.tail;
  home.tail = turn;
  return ahead;
}

/** The secondary also remembers the place. */
function record(home: Home, turn: Turn): Ahead {
  const ahead = enqueue(home, turn);
  home.known.set(nodeOf(turn), { turn, ...ahead });
  return ahead;
}

export class QueueLock {
  constructor(
    readonly params: Params,
    readonly placement: Placement,
    readonly checks: Checks,
  ) {}

  initialState({ id, all }: Identity): Member['state'] {
    const { primary, secondary, firstOwner } = this.placement;
    const [tail, vector] = [`${firstOwner}#0`, zeroVector(all.length)];
    const tenure = id === firstOwner ? tenureOf(tail, 'released') : null;
    const isHome = id === primary || id === secondary;
    const home = isHome ? { tail, beforeTail: null, known: new Map(), alone: false, saved: vector } : null;
    return { position: 0, requests: 0, tenure, vector, dead: new Set(), home };
  }

  actions(): Actions<Member> {
    return {
      acquire: { when: (node) => this.isAtRest(node) && node.hasOperation(node.state.position), run: this.acquire },
      release: { when: ({ state }) => state.tenure?.phase === 'holding', run: this.release },
      'hand over': { when: (node) => this.heir(node) !== null, run: this.handOver },
      'ask the secondary': { when: this.mustAskAgain, run: (node) => this.ask(node, this.placement.secondary) },
      bypass: { when: this.mustBypass, run: this.bypass },
    };
  }

  handlers(): Handlers<Member> {
    return {
      REQUEST: this.request,
      MIRROR: this.mirror,
      REPLY: this.takeReply,
      FORWARD: this.learnOfSuccessor,
      ACK: this.learnOfSuccessor,
      GRANT: this.takeGrant,
      BYPASS: this.takeBypass,
    };
  }

  /** §2: each node finds a failure for itself, by a heartbeat or an operation that fails. */
  notice({ state }: Node<Member>, about: string): void {
    state.dead.add(about);
  }

  done(node: NodeView<Member>): boolean {
    return this.isAtRest(node) && !node.hasOperation(node.state.position);
  }

  private isAtRest({ state }: NodeView<Member>): boolean {
    return state.tenure === null || state.tenure.phase === 'released';
  }

  /** A message to the node itself is a local call. */
  private post(node: Node<Member>, to: string, message: Message): void {
    if (to === node.id) dispatch(this, node, message, to);
    else node.send(to, { ...message, hops: this.checks.countHop(message.hops) });
  }

  /** The queue is updated in one step; a crash can fall between any two of the messages. */
  private request(node: Node<Member>, { turn, hops }: Tagged<'REQUEST'>): void {
    this.checks.arrive(node, turn);
    if (node.id !== this.placement.primary) return this.requestAtSecondary(node, turn, hops);
    const ahead = enqueue(node.state.home!, turn);
    const { replicated } = this.params;
    if (replicated) this.post(node, nodeOf(turn), { type: 'REPLY', turn, ...ahead, hops });
    this.post(node, nodeOf(ahead.pred), { type: 'FORWARD', after: ahead.pred, turn, confirmed: false, hops });
    if (replicated) this.post(node, this.placement.secondary, { type: 'MIRROR', turn, hops });
  }

  /** Once the secondary has taken over, it no longer listens to the primary (§2). */
  private mirror(node: Node<Member>, { turn, hops }: Tagged<'MIRROR'>): void {
    const home = node.state.home!;
    if (home.alone) return;
    const { pred } = record(home, turn);
    this.post(node, nodeOf(pred), { type: 'ACK', after: pred, hops });
  }

  /** A repeat gets its old place. The forward is sent again too, because the primary's may be lost. */
  private requestAtSecondary(node: Node<Member>, turn: Turn, hops: number): void {
    const home = node.state.home!;
    const known = home.known.get(nodeOf(turn));
    const isRepeat = this.params.knowsRepeats && known?.turn === turn;
    node.reach(isRepeat ? 'repeated-request' : 'secondary-serves');
    home.alone = true;
    const { pred, pred2 } = isRepeat ? known : record(home, turn);
    this.post(node, nodeOf(turn), { type: 'REPLY', turn, pred, pred2, hops });
    this.post(node, nodeOf(pred), { type: 'FORWARD', after: pred, turn, confirmed: true, hops });
  }

  /** The node's tenure, if it is the one that a message means. */
  private tenureFor({ state }: NodeView<Member>, turn: Turn): Tenure | null {
    return !this.params.numbered || state.tenure?.turn === turn ? state.tenure : null;
  }

  /** §3: an owner takes the lock again without a message. */
  private acquire(node: Node<Member>): void {
    const { state } = node;
    const { primary, secondary } = this.placement;
    node.operation(state.position++);
    if (state.tenure) return this.enter(node);
    state.tenure = tenureOf(`${node.id}#${++state.requests}`, 'waiting');
    this.ask(node, state.dead.has(primary) ? secondary : primary);
  }

  private ask(node: Node<Member>, home: string): void {
    const tenure = node.state.tenure!;
    Object.assign(tenure, { asked: home, ahead: null, bypassed: false });
    this.post(node, home, { type: 'REQUEST', turn: tenure.turn, hops: 0 });
  }

  /** §5: a timeout while it waits for the primary's reply. */
  private mustAskAgain({ state }: NodeView<Member>): boolean {
    const { tenure, dead } = state;
    const { primary } = this.placement;
    if (!this.params.replicated || tenure?.asked !== primary || !dead.has(primary)) return false;
    if (tenure.ahead === null || this.params.askAgain) return true;
    return this.params.confirmBeforeBypass && nodeOf(tenure.ahead.pred) === primary;
  }

  private takeReply(node: Node<Member>, { turn, pred, pred2 }: Tagged<'REPLY'>, from: string): void {
    const tenure = this.tenureFor(node, turn);
    if (tenure?.asked !== from) return;
    tenure.ahead = { pred, pred2 };
    if (tenure.granted) this.enter(node);
  }

  /** §5: the requester waits for two answers. */
  private takeGrant(node: Node<Member>, { turn, vector, pastDeadNode, hops }: Tagged<'GRANT'>): void {
    const tenure = this.tenureFor(node, turn);
    if (tenure?.phase !== 'waiting') return;
    this.checks.granted(node, hops);
    tenure.granted = true;
    node.state.vector = merge(node.state.vector, vector);
    if (pastDeadNode) this.readSavedVectors(node);
    if (tenure.ahead || !this.params.replicated) this.enter(node);
  }

  private enter(node: Node<Member>): void {
    const tenure = node.state.tenure!;
    this.checks.enter(node, tenure);
    Object.assign(tenure, { phase: 'holding', ...NOT_WAITING });
  }

  private release(node: Node<Member>): void {
    const { state } = node;
    state.vector = increment(state.vector, node.index);
    if (this.params.replicated) this.saveVector(node);
    state.tenure!.phase = 'released';
    this.checks.released(node);
  }

  /** §5: a remote write, which is complete before the release. */
  saveVector(node: Node<Member>): void {
    const { primary, secondary } = this.placement;
    const keeper = node.id === primary ? secondary : primary;
    const { vector } = node.state;
    if (node.isUp(keeper)) node.at(keeper, (remote) => void (remote.state.home!.saved = vector));
  }

  /** §5: remote reads. The acquirer cannot tell who released last, so it reads both homes. */
  private readSavedVectors(node: Node<Member>): void {
    for (const id of [this.placement.primary, this.placement.secondary]) {
      const { up, state } = id === node.id ? { up: true, state: node.state } : node.peek(id);
      if (up) node.state.vector = merge(node.state.vector, state.home!.saved);
    }
  }

  /** The secondary's word replaces the primary's, and never the other way round. */
  private learnOfSuccessor(node: Node<Member>, message: Tagged<'FORWARD' | 'ACK'>): void {
    const tenure = this.tenureFor(node, message.after);
    if (!tenure) return;
    tenure.hops = Math.max(tenure.hops, message.hops);
    if (message.type === 'ACK' || message.confirmed) tenure.acknowledged = true;
    if (message.type === 'FORWARD' && (message.confirmed || tenure.successor === null)) tenure.successor = message.turn;
  }

  /** Whom the node may give the lock now. */
  private heir(node: NodeView<Member>): Turn | null {
    const { tenure } = node.state;
    if (tenure?.phase !== 'released') return null;
    return tenure.bypasser ?? (tenure.acknowledged || !this.needsAck(node) ? tenure.successor : null);
  }

  /** §5. */
  needsAck({ state }: NodeView<Member>): boolean {
    return this.params.replicated && !state.dead.has(this.placement.secondary);
  }

  private handOver(node: Node<Member>): void {
    const turn = this.heir(node)!;
    const { bypasser, acknowledged, hops } = node.state.tenure!;
    if (bypasser === null) this.checks.handOver(node, turn, acknowledged);
    node.state.tenure = null;
    this.grant(node, turn, bypasser !== null, hops);
  }

  grant(node: Node<Member>, turn: Turn, pastDeadNode: boolean, hops = 0): void {
    this.post(node, nodeOf(turn), { type: 'GRANT', turn, vector: node.state.vector, pastDeadNode, hops });
  }

  /** §5: a timeout while it waits for the lock, and its predecessor is dead. */
  mustBypass({ state }: NodeView<Member>): boolean {
    const { tenure, dead } = state;
    if (!tenure?.ahead || tenure.bypassed || !dead.has(nodeOf(tenure.ahead.pred))) return false;
    return !(this.params.confirmBeforeBypass && dead.has(tenure.asked!));
  }

  bypass(node: Node<Member>): void {
    const tenure = node.state.tenure!;
    const after = tenure.ahead!.pred2;
    tenure.bypassed = true;
    if (after !== null) return this.post(node, nodeOf(after), { type: 'BYPASS', after, turn: tenure.turn, hops: 0 });
    node.reach('grab');
    this.grant(node, tenure.turn, true);
  }

  /** §5: at once if that turn is over, and otherwise when the lock has been released. */
  private takeBypass(node: Node<Member>, { after, turn }: Tagged<'BYPASS'>): void {
    const tenure = this.tenureFor(node, after);
    node.reach(tenure ? 'bypass-deferred' : 'bypass-granted-at-once');
    if (tenure) tenure.bypasser = turn;
    else this.grant(node, turn, true);
  }
}
