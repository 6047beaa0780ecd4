// §3.6.7: the database, which does not fail, and the tiers put together.

import { assertion, atEnd, defineRole, sometimes } from '../../../../checker/index.js';
import type { Faults, Property, Protocol } from '../../../../checker/index.js';
import { contentOf } from '../../base/channel.js';
import { CLIENT, isServed, sessionClaims } from '../../base/client.js';
import { COIN } from '../../base/service.js';
import { FrontEndRules, SERVICE } from './front-end.js';
import { MiddleTierRules } from './middle-tier.js';
import { DATABASE, FRONT_ENDS, MIDDLE_TIER, type Client, type Database } from './types.js';

export interface Rules {
  frontEnd?: typeof FrontEndRules;
  middleTier?: typeof MiddleTierRules;
}

function committedResults({ transactions }: Database['state']): string[] {
  return [...transactions.values()].filter(({ status }) => status === 'committed').map(({ result }) => result);
}

const database = defineRole<Database>({
  state: { transactions: new Map() },
  on: {
    EXECUTE(node, { request, tid }, from) {
      const result = node.choose(COIN);
      node.state.transactions.set(tid, { status: 'open', result });
      node.send(from, { type: 'RESULT', request, tid, result });
    },
    COMMIT(node, { request, tid }, from) {
      const transaction = node.state.transactions.get(tid)!;
      if (transaction.status === 'open') transaction.status = 'committed';
      node.assert('transactions-once', committedResults(node.state).length < 2, 'The request was committed twice.');
      node.send(from, { type: 'OUTCOME', request, committed: transaction.status === 'committed' });
    },
    // A reconnect ends the old connection, and with it a transaction that is still open.
    STATUS(node, { request, tid }, from) {
      const transaction = node.state.transactions.get(tid)!;
      if (transaction.status === 'open') transaction.status = 'aborted';
      node.send(from, { type: 'OUTCOME', request, committed: transaction.status === 'committed' });
    },
  },
  crashes: false,
});

const client = defineRole<Client>({
  state: { received: [] },
  done: ({ state }) => isServed(SERVICE, state.received),
  crashes: false,
});

function trueReply(): Property {
  return atEnd((world) => {
    const results = committedResults(world.node<Database>(DATABASE).state);
    const wrong = world.node<Client>(CLIENT).state.received.find((byte) => !results.includes(contentOf(byte)));
    return wrong === undefined || `The client got ${wrong}, which is not the result of a committed transaction.`;
  });
}

export function multiTier(stickyRouting: boolean, { crashes, suspicions }: Faults, rules: Rules): Protocol {
  const frontEnd = new (rules.frontEnd ?? FrontEndRules)(stickyRouting).role();
  const middleTier = new (rules.middleTier ?? MiddleTierRules)().role();
  const { progress, 'client-stream-exact': exact, 'replay-equivalence': oneRun } = sessionClaims();
  return {
    nodes: {
      [CLIENT]: client,
      ...Object.fromEntries(FRONT_ENDS.map((id) => [id, frontEnd])),
      ...Object.fromEntries(MIDDLE_TIER.map((id) => [id, middleTier])),
      [DATABASE]: database,
    },
    crashes: { recovery: 'never', outbound: 'any' },
    properties: {
      'client-stream-exact': exact,
      'replay-equivalence': oneRun,
      progress,
      'transactions-once': assertion(),
      'true-reply': trueReply(),
      ...(crashes + suspicions > 0 && {
        'front-end-reissues': sometimes(),
        'status-query': sometimes(),
        'transaction-rerun': sometimes(),
      }),
    },
  };
}
