// Tamir and Séquin, "Error Recovery in Multicomputers Using Global Checkpoints", 1984. The world is that of §III.A: FIFO
// links, and nodes that fail for good and signal it.

import { byKey, defineModel, INITIAL_SEND_APPLICATION, nodeIds, roleOf } from '../../../checker/kit/index.js';
import { topology } from '../base/topology.js';
import { DiscardFiles, EarlyCommit, KeepVersion, NoCrcCheck, NoMarkerWait, NoTimeout } from './mutants.js';
import { claims } from './properties.js';
import { Recovery } from './recovery.js';
import { GlobalCheckpoint } from './rules.js';
import { Sessions } from './sessions.js';
import { PARAMS } from './types.js';

const REPAIRED = { drainLinks: true };
/** One session: the closing one, or one on the timer. */
const CLOSING = { sessions: 0 };
const TIMED = { closingSession: false };
const SILENT = { ...CLOSING, messages: 0 };
/** The smallest graph that still has a cycle after a node has failed. */
const FOUR_CONNECTED = { nodes: 4, topology: 'complete', sessions: 0, closingSession: false } as const;
const NO_CRASH = { crashes: 0 };
const LOSS = { crashes: 0, losses: 1 };
const CORRUPTION = { crashes: 0, corruptions: 1 };
const GARBLING = { params: { ...REPAIRED, ...CLOSING }, faults: CORRUPTION };

export default defineModel({
  name: 'global-checkpoint',
  description: 'Stop-the-world checkpoints of a multicomputer, with checked links and a one-bit version',
  params: PARAMS,
  faults: { crashes: 1 },
  rules: { Sessions, Recovery },
  build(params, { rules, faults, place }) {
    const ids = nodeIds(params.nodes);
    const wiring = topology(params.topology, ids);
    const diskNode = place.pick('disk node', params.diskNode === 0 ? ids : [ids[params.diskNode - 1]]);
    const machine = { params, wiring, diskNode, faults: faults.crashes + faults.losses + faults.corruptions };
    const recovery = new rules.Recovery(machine);
    const regular = roleOf(new GlobalCheckpoint(params, new rules.Sessions(machine, recovery), recovery), { disk: {} });
    const slots = byKey(ids, () => [{ id: null, application: INITIAL_SEND_APPLICATION, queue: [] }, null]);
    // §III.A gives up on a fault in a disk node.
    const withDisk = { ...regular, disk: { slots, master: [], duplicate: [] }, crashes: false };
    return {
      nodes: byKey(ids, (id) => (id === diskNode ? withDisk : regular)),
      links: { corrupt: () => [{ type: 'GARBLED' }, { type: 'DAMAGED' }] },
      crashes: { recovery: 'never' },
      workload: {
        size: params.messages,
        operations: ({ id }) => Object.fromEntries(wiring.mapNeighbors(id, (to) => [`send ${to}`, [{ to }]])),
      },
      history: true,
      rollsBack: true,
      properties: claims(machine, faults),
    };
  },
  variants: ({ published, repaired, finding, mutant, beyond }) => ({
    published: published('A triangle and one crash, which leaves no cycle'),
    'any-disk-node': published('Each place for the disk; 1 session, no message', {
      params: { ...SILENT, diskNode: 0 },
    }),
    'ring-of-four': published('States and reports have to be forwarded; 1 session, no fault', {
      params: { ...TIMED, nodes: 4 },
      faults: NO_CRASH,
    }),
    'states-as-printed': finding('no-halt', 'After a recover packet, any normal one halts the machine; 1 corruption', {
      params: { ...REPAIRED, ...TIMED, statesAsPrinted: true },
      faults: CORRUPTION,
    }),
    'late-normal-packet': finding('recovered-run', 'A packet outlasts a recovery; 4 nodes, all linked, no session', {
      params: FOUR_CONNECTED,
    }),
    'late-fault-packet': finding('one-recovery-per-fault', 'A fault packet outlasts its recovery; 1 loss, no crash', {
      params: SILENT,
      faults: LOSS,
    }),
    repaired: repaired('With `drainLinks`; 1 loss, no crash', { params: REPAIRED, faults: LOSS }),
    'repaired-corruption': repaired('The same with 1 session, and 1 corruption for the loss', GARBLING),
    'repaired-four-nodes': repaired('A node fails among 4 that are all linked; no session or message', {
      params: { ...REPAIRED, ...FOUR_CONNECTED, messages: 0 },
    }),

    'no-marker-wait': mutant(NoMarkerWait, 'committed-lines', 'The coordinator saves its state at once', {
      params: TIMED,
      faults: NO_CRASH,
    }),
    'no-crc-check': mutant(NoCrcCheck, 'committed-lines', 'Check vectors are not compared', GARBLING),
    'no-unknown-version': mutant(KeepVersion, 'versions-agree', 'A node keeps its version until resume', {
      params: CLOSING,
    }),
    'commit-without-all-saved': mutant(EarlyCommit, 'slot-complete', 'Its own state is enough to commit', {
      params: CLOSING,
    }),
    'no-coordinator-timeout': mutant(NoTimeout, 'deadlock', 'Nobody falls back on the old version', {
      params: CLOSING,
    }),
    'always-discard-files': mutant(DiscardFiles, 'output-complete', 'Rolling forward drops the writes', {
      params: CLOSING,
    }),

    'early-version-timer': beyond('versions-agree', 'A node gives up on the recover packet while it can still come', {
      params: { ...SILENT, earlyTimer: 'version' },
    }),
    'early-session-timer': beyond('no-halt', "A session's timers expire while its packets can still come", {
      params: { ...REPAIRED, ...SILENT, earlyTimer: 'session' },
      faults: NO_CRASH,
    }),
    'loss-during-recovery': beyond('versions-agree', 'A node fails, and a link then loses a packet', {
      params: { ...REPAIRED, ...SILENT },
      faults: { losses: 1 },
    }),
    'two-crashes': published('2 crashes, 1 session, no message. The machine may halt, but must commit nothing wrong', {
      kind: 'beyond-assumptions',
      params: SILENT,
      faults: { crashes: 2 },
      properties: ['committed-lines', 'versions-agree', 'slot-complete', 'output-correct'],
    }),
  }),
});
