// The three tiers of §3.6.7, with one request. The fence is ideal, and so is the client's connection.

import { assertion, atEnd, copy } from '../../../checker/index.js';
import type { Faults, Node, Protocol, Role, World } from '../../../checker/index.js';
import { replicas, sometimesIf, type Handlers } from '../../../checker/kit/index.js';
import { byteAt, contentOf } from '../base/channel.js';
import { CLIENT, CLIENT_CLAIMS, deliver, idealClient, type Receiver } from '../base/client.js';
import { parseProgram } from '../base/programs.js';
import { COIN } from '../base/service.js';

const FRONT_ENDS = ['FE1', 'FE2'];
const MIDDLE_TIER = ['MT1', 'MT2'];
const DATABASE = 'DB';

/** To the client, the service is a coin that is told twice: the result of the transaction, in two bytes. */
const SERVICE = parseProgram('tww');

type ToFrontEnd = { type: 'REPLY'; request: string; result: string } | { type: 'REISSUE' };
type ToMiddleTier =
  | { type: 'REQUEST'; request: string }
  | { type: 'RESULT'; request: string; tid: string; result: string }
  | { type: 'OUTCOME'; request: string; committed: boolean };
type ToDatabase = { request: string; tid: string } & ({ type: 'EXECUTE' } | { type: 'COMMIT' } | { type: 'STATUS' });
type Message = ToFrontEnd | ToMiddleTier | ToDatabase;

/** `offset` says how much of the reply has been written to the client. */
type FrontEndSnapshot = { request: string; offset: number };

interface FrontEnd {
  /** `connected`: it has the client's connection. */
  state: { connected: boolean; session: FrontEndSnapshot | null; middleTier: string; result: string | null };
  /** Memory that a backdoor can read. `max` is the connection's `MAX`. */
  disk: { snapshot: FrontEndSnapshot | null; max: number };
  message: Message;
}

interface MiddleTier {
  /** `waiting` has, for each request in progress, the front ends that have asked. */
  state: { waiting: Map<string, Set<string>>; transactions: number };
  disk: { boxes: Map<string, { tid: string; result: string }> };
  message: Message;
}

interface Database {
  state: { transactions: Map<string, { status: 'open' | 'committed' | 'aborted'; result: string }> };
  message: Message;
}

/** The export comes before the message that it has to cover, as in Figure 2.4. */
export const exportFirst = <Effect>(save: Effect, send: Effect): Effect[] => [save, send];

export type Order = typeof exportFirst;

/** The front end names the request, and saves it with the offset that the reply has reached. */
function frontEnd(stickyRouting: boolean, order: Order): Role<FrontEnd> {
  const [first, second] = FRONT_ENDS;
  const save = (node: Node<FrontEnd>): void => node.store('snapshot', copy(node.state.session));
  const issue = (node: Node<FrontEnd>): void =>
    node.send(node.state.middleTier, { type: 'REQUEST', request: node.state.session!.request });
  return {
    state: ({ id }) => ({ connected: id === first, session: null, middleTier: MIDDLE_TIER[0], result: null }),
    disk: { snapshot: null, max: 0 },
    actions: {
      'read the request': {
        when: ({ state }) => state.connected && !state.session,
        run(node) {
          node.state.session = { request: `from ${node.id}`, offset: 0 };
          for (const effect of order(save, issue)) effect(node);
        },
      },
      // §3.6.6: a write, and then an export. A replay's bytes below `MAX` are swallowed (§3.6.5).
      write: {
        when: ({ state }) => state.result !== null && state.session!.offset < SERVICE.replies[0].length,
        run(node) {
          const place = node.state.session!.offset++;
          const byte = byteAt(place, node.state.result!);
          if (place >= node.disk.max)
            node.atomically(() => {
              node.at<void, Receiver>(CLIENT, (client) => deliver(client, SERVICE, byte));
              node.store('max', place + 1);
            });
          save(node);
        },
      },
    },
    on: {
      REPLY: ({ state }, { result }) => (state.result ??= result),
      REISSUE(node, _, from) {
        node.state.middleTier = from;
        if (node.state.session && node.state.result === null) issue(node);
      },
    } satisfies Handlers<FrontEnd, ToFrontEnd['type']>,
    // With no snapshot, the request is read again from the connection's receive log.
    notice(node, about) {
      const { state } = node;
      if (node.id !== second || about !== first || state.connected) return;
      node.kill(first);
      const { snapshot, max } = node.peek(first).disk;
      state.connected = true;
      state.session = copy(snapshot);
      node.store('max', max);
      if (!snapshot) return;
      node.reach('front-end-reissues');
      if (!stickyRouting && state.middleTier === MIDDLE_TIER[0]) state.middleTier = node.choose(MIDDLE_TIER);
      save(node);
      issue(node);
    },
    crashes: { when: ({ id }) => id === first },
  };
}

/** The middle tier saves the transaction's id and result, and asks the database what became of a replayed request. */
function middleTier(order: Order): Role<MiddleTier> {
  const [first, second] = MIDDLE_TIER;
  const execute = (node: Node<MiddleTier>, request: string): void =>
    node.send(DATABASE, { type: 'EXECUTE', request, tid: `${node.id}.${++node.state.transactions}` });
  return {
    state: { waiting: new Map(), transactions: 0 },
    disk: { boxes: new Map() },
    on: {
      // A request that is already in progress here is not started again.
      REQUEST(node, { request }, from) {
        const { waiting } = node.state;
        if (waiting.get(request)?.add(from)) return;
        waiting.set(request, new Set([from]));
        const box = node.disk.boxes.get(request);
        if (!box) return execute(node, request);
        node.reach('status-query');
        node.send(DATABASE, { type: 'STATUS', request, tid: box.tid });
      },
      RESULT(node, { request, tid, result }) {
        const save = (): void => node.store('boxes', new Map(node.disk.boxes).set(request, { tid, result }));
        const commit = (): void => node.send(DATABASE, { type: 'COMMIT', request, tid });
        for (const effect of order(save, commit)) effect();
      },
      // The box stays after the reply, because the front end may yet fail.
      OUTCOME(node, { request, committed }) {
        if (!committed) {
          node.reach('transaction-rerun');
          return execute(node, request);
        }
        const { result } = node.disk.boxes.get(request)!;
        node.broadcast({ type: 'REPLY', request, result }, node.state.waiting.get(request));
        node.state.waiting.delete(request);
      },
    } satisfies Handlers<MiddleTier, ToMiddleTier['type']>,
    notice(node, about) {
      if (node.id !== second || about !== first) return;
      node.kill(first);
      node.store('boxes', new Map([...node.peek(first).disk.boxes, ...node.disk.boxes]));
      node.broadcast({ type: 'REISSUE' }, FRONT_ENDS);
    },
    crashes: { when: ({ id }) => id === first },
  };
}

function committedResults({ transactions }: Database['state']): string[] {
  return [...transactions.values()].filter(({ status }) => status === 'committed').map(({ result }) => result);
}

/** Ends a transaction that is still open, and reports its outcome. */
function close(node: Node<Database>, { request, tid }: ToDatabase, to: string, status: 'committed' | 'aborted'): void {
  const transaction = node.state.transactions.get(tid)!;
  if (transaction.status === 'open') transaction.status = status;
  node.assert('transactions-once', committedResults(node.state).length < 2, 'The request was committed twice.');
  node.send(to, { type: 'OUTCOME', request, committed: transaction.status === 'committed' });
}

const database: Role<Database> = {
  state: { transactions: new Map() },
  on: {
    EXECUTE(node, { request, tid }, from) {
      const result = node.choose(COIN);
      node.state.transactions.set(tid, { status: 'open', result });
      node.send(from, { type: 'RESULT', request, tid, result });
    },
    COMMIT: (node, message, from) => close(node, message, from, 'committed'),
    // A reconnect ends the old connection, and with it a transaction that is still open.
    STATUS: (node, message, from) => close(node, message, from, 'aborted'),
  } satisfies Handlers<Database, ToDatabase['type']>,
  crashes: false,
};

function trueReply(world: World<Database>): true | string {
  const results = committedResults(world.node(DATABASE).state);
  const wrong = world.node<Receiver>(CLIENT).state.received.find((byte) => !results.includes(contentOf(byte)));
  return wrong === undefined || `The client got ${wrong}, which is not the result of a committed transaction.`;
}

export function multiTier(stickyRouting: boolean, faults: Faults, order: Record<'issue' | 'commit', Order>): Protocol {
  const fails = faults.crashes + faults.suspicions > 0;
  return {
    nodes: {
      [CLIENT]: idealClient(SERVICE),
      ...replicas(FRONT_ENDS, frontEnd(stickyRouting, order.issue)),
      ...replicas(MIDDLE_TIER, middleTier(order.commit)),
      [DATABASE]: database,
    },
    crashes: { recovery: 'never', outbound: 'any' },
    properties: {
      ...CLIENT_CLAIMS,
      'transactions-once': assertion(),
      'true-reply': atEnd(trueReply),
      ...sometimesIf({ 'front-end-reissues': fails, 'status-query': fails, 'transaction-rerun': fails }),
    },
  };
}
