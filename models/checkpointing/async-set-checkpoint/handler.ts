// A process and its handler, with the steps that every algorithm is made of (§VI): the snapshot, the flushing of a
// circuit and the commit. sync.ts, static.ts and dynamic.ts say which message leads to which step.

import { copy, type Identity } from '../../../checker/index.js';
import { dispatch, hasSend, INITIAL_SEND_APPLICATION } from '../../../checker/kit/index.js';
import type { Actions, Handlers } from '../../../checker/kit/index.js';
import { acknowledge, consume, transmit } from './circuits.js';
import { DiskServer, entriesOf } from './disk-server.js';
import { RecoveryRules } from './recovery.js';
import type { Member, Params, Payload, Process, ProcessView } from './types.js';
import type { Received, RecoveryMessage, Round, Session, SessionId } from './types.js';

/** The operation that stands for a checkpointing timer. */
export const TIMER = { to: 'timer' };

export function newSession(id: SessionId, parent: string | null, awaited: Set<string>): Session {
  return { id, parent, phase: 'finding', awaited, children: new Set(), unreported: new Set(), unfinished: new Set() };
}

export function isFound({ phase }: Session): boolean {
  return phase !== 'finding' && phase !== 'reported';
}

/** A rule for a message of the process's present session. One of any other session is ignored. */
export function inSession(rule: (node: Process, session: Session, from: string) => void) {
  return (node: Process, { id }: { id: SessionId }, from: string): void => {
    if (id === node.state.round?.session.id) rule(node, node.state.round.session, from);
  };
}

export abstract class Handler {
  readonly disk: DiskServer;
  private readonly recovery: RecoveryRules = new RecoveryRules(this);

  constructor(readonly params: Params) {
    this.disk = new DiskServer(params);
  }

  /** The algorithm's table of messages. */
  protected abstract rules(): Handlers<Member, 'CHECKPOINT' | 'CH_ACK' | 'CH_DONE' | 'CH_RESUME'>;
  /** A marker has come, or one that was postponed is tried again. */
  protected abstract marker(node: Process, message: { id: SessionId }, from: string): void;
  /** Takes the session as far as it can go. It runs after each message of the table. */
  protected abstract advance(node: Process, round: Round): void;
  /** The first-level list at the start of each interval. */
  abstract firstBuddies(id: string): Set<string>;

  initialState({ id }: Identity): Member['state'] {
    const circuits = { buddies: this.firstBuddies(id), sent: new Map(), received: new Map() };
    return { application: INITIAL_SEND_APPLICATION, ...circuits, round: null, recovery: null, left: new Set() };
  }

  initialDisk(): Member['disk'] {
    return { serial: 0 };
  }

  actions(): Actions<Member> {
    return {
      run: {
        when: (node) => !node.state.recovery && node.state.round?.running !== false && hasSend(node),
        run: this.run,
      },
      // A coordinator with no first-level process gets no answer that would move it on.
      'go on alone': {
        when: ({ state }) => state.round?.session.phase === 'finding' && state.buddies.size === 0,
        run: this.goOn,
      },
      'write checkpoint': { when: ({ state }) => state.round?.session.phase === 'found', run: this.write },
      'fetch checkpoint': {
        when: ({ state }) => state.recovery?.phase === 'fetching',
        run: (node) => this.recovery.fetch(node),
      },
    };
  }

  handlers(): Handlers<Member, 'DATA' | RecoveryMessage['type']> {
    return { DATA: this.data, ...this.rules(), ...this.recovery.handlers() };
  }

  /** During a recovery only its own messages are dealt with (§IX.A). */
  receive(node: Process, message: Member['message'], from: string): void {
    const { recovery } = node.state;
    if ('error' in message) return dispatch(this.recovery, node, message, from);
    if (recovery) return void recovery.inbox.set(from, [...(recovery.inbox.get(from) ?? []), message]);
    if ('signature' in message && !this.matches(node, message.signature, from))
      return this.recovery.mismatch(node, from);
    dispatch(this, node, message, from);
    if (message.type !== 'DATA') this.goOn(node);
  }

  restart(node: Process): void {
    this.recovery.restart(node);
  }

  done(node: ProcessView): boolean {
    return !node.state.round && !node.state.recovery && !hasSend(node);
  }

  private goOn(node: Process): void {
    if (node.state.round) this.advance(node, node.state.round);
  }

  /** The next operation of the program. A timer waits for the end of a session (§VII). */
  private run(node: Process): void {
    const { to } = node.operation(node.state.application.next++);
    if (to !== TIMER.to) return node.atomically(() => this.send(node, to, node.observeSend(to)));
    if (node.state.round) node.wait();
    this.enter(node, `${node.id}.${node.disk.serial + 1}`, null);
  }

  protected send(node: Process, to: string, message: string): void {
    if (node.state.round) node.reach('send-during-session');
    transmit(node, to, message);
  }

  /** §IV. */
  matches(node: Process, signature: number, from: string): boolean {
    return signature === (node.state.received.get(from) ?? 0);
  }

  private data(node: Process, { message, corrupt }: Payload, from: string): void {
    const { round, buddies, received } = node.state;
    const payload: Payload = { message, ...(corrupt && { corrupt }) };
    if (!corrupt) received.set(from, (received.get(from) ?? 0) + 1);
    if (!round) buddies.add(from);
    else if (round.flushed.has(from)) round.nextBuddies.add(from);
    else this.hold(node, round, payload, from);
    if (round && !round.running) round.undelivered.push(payload);
    else consume(node, payload);
  }

  /** §VIII.B. */
  hold(_node: Process, { holding }: Round, payload: Payload, from: string): void {
    holding.set(from, [...(holding.get(from) ?? []), payload]);
  }

  /** Halts the process for a snapshot, or keeps the one it has if only the coordinator changes, and sends the markers. */
  protected enter(node: Process, id: SessionId, parent: string | null): Round {
    const { state } = node;
    const session = newSession(id, parent, new Set([...state.buddies].filter((buddy) => buddy !== parent)));
    if (state.round) {
      node.reach('sessions-merged');
      state.left.add(state.round.session.id);
      state.round.session = session;
    } else state.round = this.snapshot(node, session);
    for (const to of session.awaited) node.send(to, { type: 'CHECKPOINT', id, signature: state.sent.get(to) ?? 0 });
    return state.round;
  }

  private snapshot(node: Process, session: Session): Round {
    const serial = node.disk.serial + 1;
    node.atomically(() => {
      node.store('serial', serial);
      node.observe({ kind: 'checkpoint', id: serial });
      if (this.params.firstPacket === 'at-snapshot') this.disk.write(node, session.id, null);
    });
    return {
      session,
      snapshot: { serial, application: copy(node.state.application), messages: [] },
      running: false,
      flushed: new Set(),
      holding: new Map(),
      postponed: new Map(),
      undelivered: [],
      blocked: [],
      nextBuddies: new Set(),
      second: null,
    };
  }

  /** §VI, §VII.A: the larger id wins the process over, if its marker is `heeded`. Any other marker is dealt with here. */
  protected isWonOver(node: Process, round: Round, id: SessionId, from: string, heeded: boolean): boolean {
    const isOwn = id === round.session.id;
    round.postponed.delete(from);
    if (heeded && id > round.session.id) return true;
    if (isOwn) acknowledge(node, from, id, false);
    if (isOwn || heeded) this.flush(node, round, from);
    // §VIII.C, case 3: the marker that flushes out a loser is on its way. Should that be rejected, an answer is due.
    if (!isOwn) round.postponed.set(from, id);
    return false;
  }

  /** §VIII.C (b). */
  protected retryPostponed(node: Process, { postponed }: Round): void {
    for (const from of [...postponed.keys()]) {
      if (postponed.has(from)) this.marker(node, { id: postponed.get(from)! }, from);
    }
  }

  protected acknowledged(node: Process, { id, child }: Received<'CH_ACK'>, from: string): void {
    const { round, buddies } = node.state;
    // An answer to a losing coordinator is still a marker.
    if (round && buddies.has(from)) this.flush(node, round, from);
    if (round?.session.id !== id) return;
    const { awaited, children, unreported, unfinished } = round.session;
    awaited.delete(from);
    round.postponed.delete(from);
    if (child) for (const set of [children, unreported, unfinished]) set.add(from);
  }

  /** The first marker on a circuit puts what came before it into the checkpoint. Its sender is a member. */
  flush(node: Process, round: Round, from: string): void {
    round.snapshot.messages.push(...(round.holding.get(from) ?? []));
    round.holding.delete(from);
    round.flushed.add(from);
    node.state.buddies.add(from);
  }

  protected letRun(node: Process, round: Round): void {
    round.running = true;
    node.atomically(() => {
      for (const payload of round.undelivered.splice(0)) consume(node, payload);
    });
  }

  /** Once the set is found, the rest of the checkpoint reaches the disk. A coordinator's entry stays invalid (§IX.C). */
  private write(node: Process): void {
    const { session, snapshot } = node.state.round!;
    if (session.parent !== null) this.disk.write(node, session.id, snapshot);
    else if (this.params.firstPacket === 'after-flush') this.disk.write(node, session.id, null);
    session.phase = 'written';
    this.goOn(node);
  }

  /** CH_DONE goes up the tree once a subtree is on disk. Returns whether the coordinator has now committed the set. */
  protected reportDone(node: Process, { session, snapshot }: Round): boolean {
    if (session.phase !== 'written' || session.unfinished.size > 0) return false;
    session.phase = 'done';
    if (session.parent !== null) node.send(session.parent, { type: 'CH_DONE', id: session.id });
    else if (this.disk.commitSet(node, session.id, snapshot)) session.phase = 'committed';
    return session.phase === 'committed';
  }

  /** A member follows the coordinator's commit. Returns whether that was news to it. */
  protected commit(node: Process, session: Session): boolean {
    if (session.phase !== 'done') return false;
    node.reach(entriesOf(node, node.id).old.serial === null ? 'commit' : 'second-commit');
    this.disk.commit(node, node.state.round!.snapshot);
    session.phase = 'committed';
    return true;
  }

  /** The session is over, and a new interval begins unless `buddies` carries the old one on. */
  protected close(node: Process, round: Round, buddies = this.firstBuddies(node.id)): void {
    node.state.buddies = new Set([...buddies, ...round.nextBuddies, ...round.holding.keys()]);
    node.state.round = null;
    this.letRun(node, round);
    for (const { to, message } of round.blocked) transmit(node, to, message);
    for (const [from, id] of round.postponed) this.marker(node, { id }, from);
    this.goOn(node);
  }
}
