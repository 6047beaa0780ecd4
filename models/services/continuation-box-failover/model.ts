// Sultan, "System Support for Service Availability, Remote Healing and Fault Tolerance Using Lazy State Propagation",
// 2004, chapter 3.

import type { Faults, Protocol } from '../../../checker/index.js';
import { defineModel, nodeIds, replicas } from '../../../checker/kit/index.js';
import { CLIENT } from '../base/client.js';
import { Processes } from '../base/processes.js';
import { parseProgram, programsOf } from '../base/programs.js';
import { clientRole } from './client.js';
import { Fence } from './fence.js';
import { EXTRACTION, monitorActions } from './monitor.js';
import { exportFirst, multiTier } from './multi-tier.js';
import { exportLast, noDiscard, NoFence, noReceiveLog, oneBuffer, powerLoss, rewindMax } from './mutants.js';
import { claims } from './properties.js';
import { EXPORTS, serverRole } from './server.js';
import { PARAMS, type Params, type Server } from './types.js';

const HANG = { crashes: 1, suspicions: 0 };
const TWO_HANGS = { crashes: 2, suspicions: 0 };
const SUSPICION = { crashes: 0, suspicions: 1 };
const ONCE = 'transactions-once';

/** Every variant but the first runs a few chosen programs. */
function small(faults: Partial<Faults>, params?: Partial<Params>): { faults: typeof faults; params: typeof params } {
  return { faults, params: { programs: 'rw, ww, tw', ...params } };
}

const hang = (params?: Partial<Params>): ReturnType<typeof small> => small(HANG, params);
const MULTI = hang({ tiers: 'multi' });

export default defineModel({
  name: 'continuation-box-failover',
  description: "A monitor freezes a hung server, reads its sessions from its memory, and continues its clients' TCP",
  params: PARAMS,
  defaults: { size: 2 },
  faults: { crashes: 1, suspicions: 1 },
  rules: { ...EXTRACTION, exports: EXPORTS, Fence, issue: exportFirst, commit: exportFirst },
  build(params, { faults, place, rules }): Protocol {
    if (params.tiers === 'multi') return multiTier(params.stickyRouting, faults, rules);
    const service = parseProgram(place.pick('program', programsOf(params)));
    const ids = nodeIds(params.servers, 'S');
    const processes = new Processes<Server>(service, params.recipe, rules.exports[params.exports]);
    const fence = new rules.Fence(params, faults.suspicions > 0);
    const monitor = monitorActions(fence, ids, service.scripts, rules);
    const servers = replicas(ids, (id) => serverRole(id, ids, { processes, fence, monitor }));
    return {
      nodes: { [CLIENT]: clientRole(service, ids[0]), ...servers },
      cells: { address: ids[0] },
      links: { order: params.reorder ? 'unordered' : 'fifo', faulty: ({ type }) => type === 'SEGMENT' },
      crashes: { recovery: 'never', points: params.tcpUpdate === 'atomic' ? 'steps' : 'effects' },
      properties: claims(params, faults, ids[0]),
    };
  },
  variants: ({ published, finding, mutant, beyond }) => ({
    published: published('Two buffers, the giant lock, and acknowledged bytes only'),
    greedy: published('All received bytes are fetched', hang({ receivePolicy: 'greedy', fence: 'ideal' })),
    'mark-and-drop': published('One buffer, with a mark', { params: { exports: 'mark-and-drop', programs: 'rw' } }),
    drain: published('The lock is a flag and a count of threads', { params: { fence: 'drain', programs: 'rw' } }),
    'two-failovers': published('Three servers, two of which hang', small(TWO_HANGS, { servers: 3, programs: 'w, r' })),
    'update-before-send': published('A segment is recorded, and then sent', hang({ tcpUpdate: 'before-send' })),
    'multi-tier': published('The service of §3.6.7', { ...MULTI, faults: TWO_HANGS }),
    'update-after-send': finding('progress', 'A segment is sent, then recorded', hang({ tcpUpdate: 'after-send' })),
    'early-timeout': finding('progress', 'The wait for the lock ends early', small(SUSPICION, { earlyTimeout: true })),
    'test-before-count': finding(
      'progress',
      'With `drain`, a thread tests the flag before it counts itself',
      small(SUSPICION, { fence: 'drain', countFirst: false }),
    ),
    'range-as-printed': finding('progress', 'The receive range is `[lsw, ack)`', {
      params: { rangeAsPrinted: true, programs: 'wr' },
      faults: HANG,
    }),
    'reissue-anywhere': finding(
      ONCE,
      'A reissue may go to either middle tier node',
      hang({ tiers: 'multi', stickyRouting: false }),
    ),
    'rewind-max': mutant(rewindMax, 'progress', '`MAX` goes back to `lsw`, which §3.6.5 warns of', hang()),
    'one-snapshot-buffer': mutant(oneBuffer, 'snapshot-atomic', 'One buffer, with no mark', hang()),
    'no-replay-discard': mutant(noDiscard, 'client-stream-exact', 'Repeated writes go through', hang()),
    'no-receive-log': mutant(noReceiveLog, 'progress', 'No received byte is fetched', hang()),
    'no-fence': mutant(NoFence, 'fenced', 'The target is not locked', small(SUSPICION)),
    'issue-before-export': mutant({ issue: exportLast }, ONCE, 'The request is sent before its id is saved', MULTI),
    'commit-before-export': mutant({ commit: exportLast }, ONCE, 'A transaction commits before its id is saved', MULTI),
    'power-loss': beyond('progress', "A node's memory goes with it", { ...hang(), rules: powerLoss }),
  }),
});
