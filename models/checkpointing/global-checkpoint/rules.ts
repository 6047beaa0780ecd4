// A node: what each packet does in each l-state (§III.D), and the steps that it takes by itself.

import { match, P } from 'ts-pattern';
import type { Action } from '../../../checker/index.js';
import { bound, hasSend, INITIAL_SEND_APPLICATION } from '../../../checker/kit/index.js';
import type { Actions, Handlers, RoleRules } from '../../../checker/kit/index.js';
import { coordinator } from './kernel.js';
import type { Recovery } from './recovery.js';
import type { Sessions } from './sessions.js';
import type { Computer, ComputerNode, ComputerView, Packet, Params } from './types.js';

const IN_RECOVERY = P.union('error', 'recovering', 'recovered');
const NORMAL = { type: P.union('NORMAL', 'GARBLED') };
const ignore = (): void => {};

export class GlobalCheckpoint implements RoleRules<Computer> {
  constructor(
    private readonly params: Params,
    private readonly sessions: Sessions,
    private readonly recovery: Recovery,
  ) {}

  private packet(node: ComputerNode, packet: Packet, from: string): void {
    const { sessions, recovery } = this;
    const { state } = node;
    // §III.F [1]: all communication with a failed neighbour, or over a failed link, has ended.
    if (!sessions.neighbours(node).includes(from)) return;
    const heard = state.heard.has(from);
    const follows = node.id !== coordinator(node);
    match([state.lstate, packet])
      .with(['halted', P.any], ignore)
      .with([P.any, { type: 'HALT' }], () => recovery.halt(node, `${from} has halted`))
      .with([P.any, { type: 'DAMAGED' }], () => recovery.blameLink(node, from))
      .with([P.any, { type: 'FAULT' }], ([, fault]) => recovery.faultPacket(node, fault, from))

      .with([IN_RECOVERY, { type: 'RECOVER' }], ([lstate, { version }]) => {
        state.heardRecover = this.params.statesAsPrinted;
        if (lstate === 'error') recovery.recover(node, version);
      })
      // What a neighbour sent before its `fault` packet is from before the recovery.
      .with([IN_RECOVERY, P.any], () => !heard && !state.heardRecover, ignore)
      .with([IN_RECOVERY, NORMAL], ([lstate]) =>
        recovery.halt(node, `a normal packet from ${from} finds it in the l-state ${lstate}`),
      )
      .with([IN_RECOVERY, { type: P.union('STATE', 'RESTORED') }], ([, routed]) => recovery.route(node, routed))
      .with([IN_RECOVERY, { type: 'SAVED' }], ignore)
      .with(['recovered', { type: 'RESUME' }], () => follows && recovery.resume(node))

      .with(['normal', NORMAL], ([, normal]) => sessions.takeIn(node, normal, from))
      .with(['checkp-begin', NORMAL], ([, normal]) =>
        heard ? recovery.blameLink(node, from) : sessions.takeIn(node, normal, from),
      )
      .with([P.union('checkpointing', 'checkpointed'), NORMAL], () => recovery.blameLink(node, from))
      .with([P.union('normal', 'checkp-begin'), { type: 'CHECKP' }], ([, { crc }]) => sessions.checkp(node, crc, from))
      .with([P.any, { type: P.union('STATE', 'SAVED') }], ([, routed]) => sessions.route(node, routed))
      .with(['checkpointed', { type: 'RESUME' }], () => follows && sessions.endSession(node, from))
      // The paper gives these no meaning in the other l-states.
      .with([P.any, { type: P.union('CHECKP', 'RESUME', 'RECOVER', 'RESTORED') }], ignore)
      .exhaustive();
  }

  handlers(): Handlers<Computer> {
    const { packet } = this;
    const ofLinks = { NORMAL: packet, GARBLED: packet, DAMAGED: packet };
    const ofSessions = { CHECKP: packet, STATE: packet, SAVED: packet, RESUME: packet };
    return { ...ofLinks, ...ofSessions, FAULT: packet, RECOVER: packet, RESTORED: packet, HALT: packet };
  }

  initialState(): Computer['state'] {
    const normal = { application: INITIAL_SEND_APPLICATION, queue: [], crcOut: {}, crcIn: {} };
    const session = { oldVersion: null, heard: new Set<string>(), ready: {}, closed: false, checkpoints: 0 };
    const recovery = { fault: null, failed: new Set<string>(), loaded: false, heardRecover: false, recoveries: 0 };
    return { lstate: 'normal', version: 0, ...normal, ...session, ...recovery };
  }

  actions(): Actions<Computer> {
    const { params, sessions, recovery } = this;
    const mayBegin = (node: ComputerView): boolean => node.state.lstate === 'normal' && node.id === coordinator(node);
    const ofSessions = bound<Actions<Computer>>(sessions, {
      send: { when: (node) => node.state.lstate === 'normal' && hasSend(node), run: sessions.send },
      checkpoint: { optional: true, limit: params.sessions, when: mayBegin, run: sessions.beginSession },
      'close the task': {
        idle: true,
        when: (node) => params.closingSession && mayBegin(node) && !node.state.closed,
        run(node) {
          node.state.closed = true;
          sessions.beginSession(node);
        },
      },
      'send the last state packet': { when: ({ state }) => state.lstate === 'checkpointing', run: sessions.sendLast },
      ...this.timer('session', { when: sessions.awaitsSession, run: sessions.sessionTimeout }),
    });
    const versionTimer = this.timer('version', { when: recovery.awaitsVersion, run: recovery.versionTimeout });
    return { ...ofSessions, ...bound(recovery, versionTimer) };
  }

  /** The paper gives no time limits. A timer expires once nothing else can happen, and on request also earlier. */
  private timer(name: 'session' | 'version', action: Action<Computer>): Actions<Computer> {
    return {
      [`${name} timer expires`]: { ...action, idle: true },
      [`${name} timer expires early`]: { ...action, optional: true, limit: this.params.earlyTimer === name ? 1 : 0 },
    };
  }

  /** §III.A: the error signal. It may come at once, as the paper has it, or later. */
  notice(node: ComputerNode, about: string): void {
    if (this.recovery.neighbours(node).includes(about)) this.recovery.raise(node, { kind: 'node', location: about });
  }

  done(node: ComputerView): boolean {
    return node.state.lstate === 'normal' && !hasSend(node);
  }
}
