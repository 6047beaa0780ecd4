// §3.6.7: the front end names the request, and saves it with the offset that the reply has reached.

import { copy, defineRole, type Node, type Role } from '../../../../checker/index.js';
import { byteAt } from '../../base/channel.js';
import { CLIENT, deliver } from '../../base/client.js';
import { parseProgram } from '../../base/programs.js';
import { FRONT_ENDS, MIDDLE_TIER, type Client, type FrontEnd } from './types.js';

/** To the client, the service is a coin that is told twice: the result of the transaction, in two bytes. */
export const SERVICE = parseProgram('tww');
const REPLY_LENGTH = SERVICE.replies[0].length;

export class FrontEndRules {
  constructor(readonly stickyRouting: boolean) {}

  role(): Role<FrontEnd> {
    const [first, second] = FRONT_ENDS;
    return defineRole<FrontEnd>({
      state: ({ id }) => ({ connected: id === first, session: null, middleTier: MIDDLE_TIER[0], result: null }),
      disk: { snapshot: null, max: 0 },
      actions: {
        'read the request': { when: ({ state }) => state.connected && !state.session, run: (node) => this.admit(node) },
        write: {
          when: ({ state }) => state.result !== null && state.session!.offset < REPLY_LENGTH,
          run: (node) => this.write(node),
        },
      },
      on: {
        REPLY: ({ state }, { result }) => (state.result ??= result),
        REISSUE: (node, _, from) => {
          node.state.middleTier = from;
          if (node.state.session && node.state.result === null) this.issue(node);
        },
      },
      notice: (node, about) => (node.id === second && about === first ? this.adopt(node, about) : undefined),
      crashes: { when: ({ id }) => id === first },
    });
  }

  protected admit(node: Node<FrontEnd>): void {
    node.state.session = { request: `from ${node.id}`, offset: 0 };
    this.export(node);
    this.issue(node);
  }

  protected export(node: Node<FrontEnd>): void {
    node.store('snapshot', copy(node.state.session));
  }

  protected issue(node: Node<FrontEnd>): void {
    node.send(node.state.middleTier, { type: 'REQUEST', request: node.state.session!.request });
  }

  /** §3.6.6: a write, and then an export. A replay's bytes below `MAX` are swallowed (§3.6.5). */
  private write(node: Node<FrontEnd>): void {
    const place = node.state.session!.offset++;
    const byte = byteAt(place, node.state.result!);
    if (place >= node.disk.max)
      node.atomically(() => {
        node.at<void, Client>(CLIENT, (client) => deliver(client, SERVICE, client.state.received, byte));
        node.store('max', place + 1);
      });
    this.export(node);
  }

  /** With no snapshot, the request is read again from the connection's receive log. */
  private adopt(node: Node<FrontEnd>, target: string): void {
    const { state } = node;
    if (state.connected) return;
    node.kill(target);
    const { snapshot, max } = node.peek(target).disk;
    state.connected = true;
    state.session = copy(snapshot);
    node.store('max', max);
    if (!snapshot) return;
    node.reach('front-end-reissues');
    if (!this.stickyRouting && state.middleTier === MIDDLE_TIER[0]) state.middleTier = node.choose(MIDDLE_TIER);
    this.export(node);
    this.issue(node);
  }
}
