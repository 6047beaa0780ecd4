// Hunt and Scott, "Using Peer Support to Reduce Fault-Tolerant Overhead in Distributed Shared Memories", on TreadMarks.

import { assertion, atEnd, cost, type Property } from '../../../checker/index.js';
import { defineModel, sometimesIf } from '../../../checker/kit/index.js';
import { layoutOf } from '../base/params.js';
import { COSTS, coversSections, hasBarrier, RECOVERY_CLAIMS } from '../base/properties.js';
import type { Host } from '../base/types.js';
import { Logging } from './logging.js';
import { EmptyRehome, NoNoticeLog, NoOutputWait, ServeDuringReplay, TruncateBeforeCommit } from './mutants.js';
import { peerLogProtocol } from './protocol.js';
import { Replay } from './recovery.js';
import { PARAMS, type PeerLogging } from './types.js';

/** §3: no other process can tell a replay from the original. All that one has received, its sender still stands by. */
function indistinguishable(ids: readonly string[]): Property {
  return atEnd<Host<PeerLogging>>((world) => {
    for (const to of ids)
      for (const [from, received] of Object.entries(world.node(to).state.log.received)) {
        const sent = world.node(from).state.log.sent[to];
        const index = received.findIndex((message, at) => JSON.stringify(message) !== JSON.stringify(sent[at]));
        if (index >= 0)
          return `${to} and ${from} disagree on message ${index + 1} from ${from}, a ${received[index].type}.`;
      }
    return true;
  });
}

/** §4: an entry costs one message to the provider and one back. */
function loggingCost(ids: readonly string[]): Property {
  return cost<Host<PeerLogging>>({
    messages: ({ type }) => type === 'LOG' || type === 'LOG_ACK',
    atMost: (world) => 2 * ids.reduce((sum, id) => sum + world.node(id).state.log.entries, 0),
  });
}

const ONE_WAY = { program: 'w x | r x' };
/** P2's request for the first diff can arrive just before P1's second write. */
const TWO_WORDS = 'write x, barrier, write y, barrier | barrier, read x, barrier, read y';
const PROVIDER_LOSS = {
  params: { failures: 'processes-and-providers' },
  program: 'w x | pass A',
  faults: { crashes: 2 },
} as const;

export default defineModel({
  name: 'lrc-peer-log',
  description: "Lazy release consistency that logs what a process receives into another node's memory",
  params: PARAMS,
  defaults: { managers: 'first' },
  repairs: { logged: 'all-positioned', redeliver: true },
  faults: { crashes: 1 },
  rules: { Logging, Replay },
  build(params, context) {
    const { rules, faults, place } = context;
    const layout = layoutOf(params, place);
    const crashes = faults.crashes > 0;
    const shares = params.programs === ONE_WAY.program || coversSections(params, 2);
    return peerLogProtocol(new rules.Replay(new rules.Logging(params, layout)), context, {
      ...RECOVERY_CLAIMS,
      indistinguishable: indistinguishable(layout.ids),
      'replay-follows-log': assertion(),
      'isolated-recovery': assertion(),
      recoverable: assertion(),
      ...(!crashes && { 'logging-cost': loggingCost(layout.ids) }),
      ...sometimesIf({
        recovery: crashes,
        'grant-replayed': crashes && shares,
        'diff-replayed': crashes && shares,
        'checkpoint-restored': crashes && params.checkpoints > 0,
        rehomed: crashes && params.failures !== 'processes',
        'garbage-collected': params.collectAt === 1 && hasBarrier(params),
      }),
    });
  },
  variants: ({ published, finding, repaired, mutant, beyond }) => ({
    published: published('§4, on all programs of two sections', { breaks: 'deadlock' }),
    'no-positions': finding('diffs-available', 'An entry does not say where its request was handled', {
      params: { logged: 'all-ordered', programs: TWO_WORDS },
    }),
    'requests-not-logged': finding('diffs-available', 'Diff requests are not replayed', {
      params: { logged: 'listed', programs: TWO_WORDS },
    }),
    repaired: repaired('All programs of two sections on one word', { params: { words: 1, locks: 1 } }),
    'two-words': repaired('Nested locks, and two writers of a page', { program: 'inc x y | w y' }),
    barriers: repaired('The program of the two findings on requests', { program: TWO_WORDS }),
    checkpoints: repaired('A checkpoint at any point', { params: { checkpoints: 1, words: 1, locks: 1 } }),
    collection: repaired('A garbage collection, with a crash at any point of it', {
      params: { collectAt: 1, programs: 'write x, barrier | barrier, read x' },
    }),
    'provider-loss': repaired('Two crashes, of processes or providers', { ...PROVIDER_LOSS, program: '| w x' }),
    ring: repaired("A crash takes one process and the other's log", { ...ONE_WAY, params: { failures: 'ring' } }),
    'no-failure': repaired('No crash, for the cost of an entry', { ...ONE_WAY, faults: { crashes: 0 } }),
    costs: published("Measures messages on the family's common workload, with no crash", {
      ...COSTS,
      params: { ...COSTS.params, lockstep: true },
    }),
    'no-output-wait': mutant(NoOutputWait, 'diffs-available', 'Messages leave at once', ONE_WAY),
    'no-notice-log': mutant(NoNoticeLog, 'replay-equivalence', 'A logged grant has no notices', ONE_WAY),
    'truncate-before-commit': mutant(
      TruncateBeforeCommit,
      'diffs-available',
      'Entries are discarded before the checkpoint arrives',
      { ...ONE_WAY, params: { checkpoints: 1 } },
    ),
    'no-checkpoint-on-rehome': mutant(EmptyRehome, 'indistinguishable', 'A new provider starts empty', PROVIDER_LOSS),
    'serve-during-replay': mutant(ServeDuringReplay, 'diffs-available', 'A replay serves diffs', ONE_WAY),
    'crash-in-window': beyond('recoverable', 'A process crashes just after its provider', {
      ...PROVIDER_LOSS,
      params: { ...PROVIDER_LOSS.params, inWindow: true },
    }),
  }),
});
