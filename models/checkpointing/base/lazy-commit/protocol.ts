// Puts the rules on nodes, in the world of §3.1: links that reorder and lose, and nodes that stop and are restarted.

import { defineRole, type Property, type Protocol, type Role } from '../../../../checker/index.js';
import { nodeIds } from '../../../shared/registers.js';
import { hasSend, INITIAL_APPLICATION, sendWorkload } from '../../../shared/message-application.js';
import type { LazyCommit } from './rules.js';
import { COORDINATOR, type Manager } from './types.js';

function participant<Transit>(rules: LazyCommit<Transit>): Role<Manager<Transit>> {
  return defineRole<Manager<Transit>>({
    state: { application: INITIAL_APPLICATION, phase: 'running', awaited: new Set(), transit: rules.initialTransit() },
    disk: {
      tags: { csn: 0, permanent: true, rsn: 0 },
      checkpoints: new Map([[0, { application: INITIAL_APPLICATION, log: [] }]]),
    },
    actions: {
      send: { when: (node) => node.state.phase !== 'halted' && hasSend(node), run: (node) => rules.send(node) },
      ...rules.actions(),
    },
    on: {
      DATA: (node, data, from) => rules.receive(node, data, from),
      MARKER: (node, session) => rules.marker(node, session),
      ROLLBACK: (node, { rsn, target }) => rules.followRollback(node, rsn, target),
      ROLLED_BACK: (node, { rsn }, from) => rules.rolledBack(node, rsn, from),
      ...rules.handlers(),
    },
    restart: (node) => (node.state.phase = 'halted'),
    done: (node) => node.state.phase === 'running' && !hasSend(node),
  });
}

function coordinator<Transit>(rules: LazyCommit<Transit>): Role<Manager<Transit>> {
  const role = participant(rules);
  return {
    ...role,
    actions: {
      ...role.actions,
      checkpoint: {
        optional: true,
        limit: rules.params.sessions,
        when: ({ state }) => state.phase === 'running',
        run: (node) => rules.beginSession(node),
      },
      // §4.2.1, §5. A timer that expires too early is a false suspicion, and comes as a notice.
      'time out': {
        idle: true,
        when: ({ state }) => state.phase !== 'running',
        run: (node) => rules.beginRecovery(node),
      },
    },
    notice: (node) => rules.beginRecovery(node),
    restart: (node) => rules.beginRecovery(node),
  };
}

export function lazyCommit<Transit>(
  rules: LazyCommit<Transit>,
  properties: Record<string, Property>,
): Protocol<Manager<Transit>> {
  const { nodes, messages } = rules.params;
  const [leading, following] = [coordinator(rules), participant(rules)];
  return {
    nodes: Object.fromEntries(nodeIds(nodes).map((id) => [id, id === COORDINATOR ? leading : following])),
    // The paper assumes that a failure comes to the coordinator's notice.
    links: { order: 'unordered', faulty: ({ type }) => type !== 'ROLLBACK_REQUEST' },
    workload: sendWorkload(messages),
    history: true,
    rollsBack: true,
    properties,
  };
}
