// Tamir and Frazier, "Error-Recovery in Multicomputers Using Asynchronous Coordinated Checkpointing", 1991. The world is
// that of §II: FIFO circuits, fail-stop nodes and a disk that never fails.

import type { Protocol } from '../../../checker/index.js';
import { defineModel, nodeIds, replicas, roleOf, type ModelContext } from '../../../checker/kit/index.js';
import { INITIAL_ENTRIES } from './disk-server.js';
import { Dynamic, Frozen } from './dynamic.js';
import { TIMER } from './handler.js';
import { AlwaysOlder, NoChannelSave, NoHoldingBuffer, NoSendBlocking, NoSignatureCheck } from './mutants.js';
import { claims, TWO_ROUNDS } from './properties.js';
import { Static } from './static.js';
import { Synchronous } from './sync.js';
import { PARAMS, type Member, type Params } from './types.js';

const ALGORITHMS = { sync: Synchronous, static: Static, frozen: Frozen, dynamic: Dynamic };
const RULES: { Mutant: typeof Dynamic | null; order: 'fifo' | 'unordered' } = { Mutant: null, order: 'fifo' };

function build(params: Params, { rules, programs, faults }: ModelContext<typeof RULES>): Protocol<Member> {
  const handler = new (rules.Mutant ?? ALGORITHMS[params.algorithm])(params);
  const ids = nodeIds(params.nodes);
  return {
    nodes: replicas(ids, roleOf(handler)),
    // §IV: only ordinary messages go wrong unnoticed.
    links: {
      order: rules.order,
      faulty: ({ type }) => type === 'DATA',
      corrupt: (message) => (message.type === 'DATA' && !message.corrupt ? [{ ...message, corrupt: true }] : []),
    },
    crashes: { outbound: 'any' },
    cells: { errors: 0, ...Object.fromEntries(ids.map((id) => [`entries of ${id}`, INITIAL_ENTRIES])) },
    workload: {
      size: params.size,
      programs,
      operations({ id, others }) {
        const receivers = params.algorithm === 'static' ? [...handler.firstBuddies(id)] : others;
        return { ...Object.fromEntries(receivers.map((to) => [`send ${to}`, [{ to }]])), timer: [TIMER] };
      },
    },
    history: true,
    rollsBack: true,
    properties: claims(params, faults),
  };
}

const [LINES, RUN] = ['committed-lines', 'recovered-run'];
const NO_CRASH = { faults: { crashes: 0 } };
const PAIR = { params: { nodes: 2 } };
const CHAIN = { program: 'send P2, timer | send P3 |' };

export default defineModel({
  name: 'async-set-checkpoint',
  description: 'Interacting sets of processes checkpoint in the background, from volatile snapshots',
  params: PARAMS,
  repairs: { rejectLosers: true, fenceCoordinator: true, recordCommits: true },
  faults: { crashes: 1 },
  rules: RULES,
  build,
  variants: ({ published, repaired, finding, mutant, beyond }) => ({
    published: published('The algorithm `dynamic`, with rejection', { breaks: RUN }),
    'postponed-markers': finding('deadlock', 'Three coordinators each postpone the marker of the one before', {
      params: { rejectLosers: false },
      program: 'send P2, timer | send P3, timer | send P1, timer',
      properties: undefined,
      ...NO_CRASH,
    }),
    'early-fetch': finding(RUN, 'A member chooses its version while the coordinator can still commit', {
      params: { fenceCoordinator: false },
      ...CHAIN,
    }),
    'entry-reused': finding(RUN, "A member chooses its version after the coordinator's entry has moved on", {
      params: { recordCommits: false, nodes: 2, size: 2 },
      faults: { crashes: 2 },
    }),
    join: finding(LINES, 'A process joins a second session with the snapshot of the first (§VIII.D)', {
      // §VIII.D speaks of joining a losing session, which `rejectLosers` would turn away.
      params: { rejectLosers: false, overlap: 'join' },
      program: 'send P2, send P3, timer | send P3 | send P2, timer',
      ...NO_CRASH,
    }),
    'static-late-packet': published('A handler of §VIII.A sends nothing to disk until its channels are flushed', {
      breaks: RUN,
      params: { algorithm: 'static', firstPacket: 'after-flush', nodes: 2, size: 2 },
    }),
    sync: published('§VII, on two processes', { params: { algorithm: 'sync', nodes: 2 } }),
    static: published('§VIII.A, on two processes', { params: { algorithm: 'static', nodes: 2, size: 2 } }),
    frozen: published('§VIII.B, halted until the set is found', { params: { algorithm: 'frozen', nodes: 2 } }),
    repaired: repaired('All repairs, on two processes', PAIR),
    'repaired-two-rounds': repaired('Two sessions in a row, under either coordinator', {
      ...PAIR,
      program: TWO_ROUNDS,
    }),
    'repaired-three-nodes': repaired('The program of `early-fetch`', CHAIN),
    'repaired-two-crashes': repaired('A second crash', { params: { nodes: 2, size: 2 }, faults: { crashes: 2 } }),
    'link-errors': published('One message is lost, and one is corrupted', {
      faults: { crashes: 0, losses: 1, corruptions: 1 },
      ...PAIR,
    }),

    'no-channel-save': mutant({ Mutant: NoChannelSave }, LINES, 'A flush saves nothing', { ...PAIR, ...NO_CRASH }),
    'no-send-blocking': mutant({ Mutant: NoSendBlocking }, LINES, 'A send to a possible outsider leaves at once', {
      program: 'send P2, timer, send P3 | send P3 |',
      ...NO_CRASH,
    }),
    'no-holding-buffer': mutant({ Mutant: NoHoldingBuffer }, LINES, "A possible outsider's message is not copied", {
      program: 'send P2, timer | send P3 | send P1',
      ...NO_CRASH,
    }),
    'no-signature-check': mutant({ Mutant: NoSignatureCheck }, LINES, 'Signatures are not compared', {
      faults: { crashes: 0, corruptions: 1 },
      ...PAIR,
    }),
    'always-older': mutant({ Mutant: AlwaysOlder }, RUN, 'Of two valid entries, recovery takes the older', PAIR),
    'unordered-circuits': beyond('outsiders-run-on', 'A marker can overtake a message', {
      rules: { order: 'unordered' },
      params: { nodes: 2, size: 2 },
      ...NO_CRASH,
    }),
  }),
});
