// Christodoulopoulou and Bilas, "Dynamic Data Replication for Tolerating Single Node Failures in Shared Virtual Memory
// Clusters of Workstations": the lock of §5.

import { defineModel, nodeIds, replicas, roleOf, zeroVector } from '../../../checker/kit/index.js';
import { Checks } from './checks.js';
import { AckRequiredForEver, GrabWithoutBypass, NoAckWait, NoBypass, NoVectorSave } from './mutants.js';
import { QueueLock } from './rules.js';
import { PARAMS } from './types.js';

const NO_CRASH = { faults: { crashes: 0 } };

export default defineModel({
  name: 'dual-home-queue-lock',
  description: 'A queue lock whose tail is mirrored at a second home, and whose waiters bypass a dead predecessor',
  params: PARAMS,
  repairs: { askAgain: true, confirmBeforeBypass: true, extraHops: 1 },
  faults: { crashes: 1 },
  rules: QueueLock,
  build(params, { rules: Rules, faults, place }) {
    const ids = nodeIds(params.nodes, 'N');
    const primary = place.node('primary', ids);
    const rest = ids.filter((id) => id !== primary);
    const placement = { primary, secondary: place.node('secondary', rest), firstOwner: place.node('first owner', ids) };
    const checks = new Checks(params, placement, faults);
    return {
      nodes: replicas(ids, roleOf(new Rules(params, placement, checks))),
      cells: { releases: zeroVector(ids.length), arrivals: [] },
      // §2: what a node sent just before it stopped may not arrive.
      crashes: { recovery: 'never', outbound: 'any' },
      workload: { operations: { lock: ['lock'] }, size: params.acquires },
      properties: checks.properties(),
    };
  },
  variants: ({ published, repaired, finding, mutant, beyond }) => ({
    published: published('The lock of §5', { breaks: 'mutual-exclusion' }),
    plain: published('The lock of §3, with no failure', { params: { replicated: false, acquires: 4 }, ...NO_CRASH }),
    'unconfirmed-bypass': finding('mutual-exclusion', "A waiter bypasses the primary on the primary's word", {
      params: { confirmBeforeBypass: false },
    }),
    'stranded-waiter': finding('progress', 'A waiter with a reply never asks again', { params: { askAgain: false } }),
    'bare-ids': finding('progress', 'Messages have node ids only', { params: { numbered: false } }),
    'request-queued-twice': finding('progress', 'A resent request is a new one', { params: { knowsRepeats: false } }),
    'extra-hop': finding('critical-path', "The paper's bound on hops", { params: { extraHops: 0 }, ...NO_CRASH }),
    repaired: repaired('With `askAgain` and `confirmBeforeBypass`'),
    'repaired-failure-free': repaired("Four nodes, no failure, and a bound one hop above the paper's", {
      params: { nodes: 4 },
      ...NO_CRASH,
    }),

    'no-ack-wait': mutant(NoAckWait, 'mirror-before-handover', 'The forward is always enough'),
    'grab-without-bypass': mutant(GrabWithoutBypass, 'mutual-exclusion', 'A waiter behind a dead node takes the lock'),
    'no-bypass': mutant(NoBypass, 'progress', 'A waiter behind a dead node waits for ever'),
    'ack-required-for-ever': mutant(AckRequiredForEver, 'progress', 'An owner waits for a dead secondary'),
    'no-vector-save': mutant(NoVectorSave, 'vector-covers-releases', 'A release saves nothing'),
    'two-failures': beyond('progress', 'Two nodes stop', { faults: { crashes: 2 } }),
  }),
});
