// Hunt and Scott, "Using Peer Support to Reduce Fault-Tolerant Overhead in Distributed Shared Memories", on TreadMarks.

import {
  assertion,
  atEnd,
  cost,
  defineProtocol,
  type BuildContext,
  type Property,
  type Protocol,
  type Variant,
} from '../../../checker/index.js';
import { witnessesOf } from '../../shared/witnesses.js';
import { costMeters, costsVariant, coversSections, memoryClaims, recoveryClaims } from '../base/properties.js';
import { layoutOf, LRC_CHOICES, LRC_DEFAULTS, LRC_MINIMUMS } from '../base/protocol.js';
import type { Host } from '../base/types.js';
import { NoCheckpointOnRehome, NoNoticeLog, NoOutputWait, ServeDuringReplay, TruncateBeforeCommit } from './mutants.js';
import { peerLogProtocol } from './protocol.js';
import { PeerLog } from './rules.js';
import type { Params, PeerLogging } from './types.js';

type Types = Host<PeerLogging>;

/** §3: no other process can tell a replay from the original. All that one has received, its sender still stands by. */
function indistinguishable(ids: readonly string[]): Property {
  return atEnd<Types>((world) => {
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
  return cost<Types>({
    messages: ({ type }) => type === 'LOG' || type === 'LOG_ACK',
    atMost: (world) => 2 * ids.reduce((sum, id) => sum + world.node(id).state.log.entries, 0),
  });
}

function buildWith(Rules: typeof PeerLog) {
  return (params: Params, context: BuildContext): Protocol<Types> => {
    const layout = layoutOf(params, context.place);
    const crashes = context.faults.crashes > 0;
    const shares = params.programs === ONE_WAY || coversSections(params, 2);
    return peerLogProtocol(new Rules(params, layout), context, {
      ...memoryClaims(),
      ...recoveryClaims(),
      indistinguishable: indistinguishable(layout.ids),
      'replay-follows-log': assertion(),
      'isolated-recovery': assertion(),
      recoverable: assertion(),
      ...(!crashes && { 'logging-cost': loggingCost(layout.ids) }),
      ...costMeters(params),
      ...witnessesOf({
        recovery: crashes,
        'grant-replayed': crashes && shares,
        'diff-replayed': crashes && shares,
        'checkpoint-restored': crashes && params.checkpoints > 0,
        rehomed: crashes && params.failures !== 'processes',
        'garbage-collected': params.collectAt === 1 && /audit|barrier/.test(params.programs),
      }),
    });
  };
}

const REPAIRED = { logged: 'all-positioned', redeliver: true } as const;
const ONE_WAY = 'w x | r x';
/** P2's request for the first diff can arrive just before P1's second write. */
const TWO_WORDS = 'write x, barrier, write y, barrier | barrier, read x, barrier, read y';

/** The repaired protocol with one change, on a chosen program. */
function breaking(violates: string, params: Partial<Params>, crashes = 1): Variant<Params, Types> {
  const setup = { params: { ...REPAIRED, programs: ONE_WAY, ...params }, faults: { crashes } };
  return { kind: 'published', violates, properties: [violates], ...setup };
}

function mutant(
  Rules: typeof PeerLog,
  violates: string,
  params: Partial<Params> = {},
  crashes = 1,
): Variant<Params, Types> {
  return { ...breaking(violates, params, crashes), kind: 'mutant', build: buildWith(Rules) };
}

function repaired(description: string, params: Partial<Params>, crashes = 1): Variant<Params, Types> {
  return { kind: 'repaired', description, params: { ...REPAIRED, ...params }, faults: { crashes } };
}

const PROVIDER_LOSS = { failures: 'processes-and-providers', programs: 'w x | pass A' } as const;

export default defineProtocol<Params, Types>({
  name: 'lrc-peer-log',
  description: "Lazy release consistency that logs what a process receives into another node's memory",
  params: {
    ...LRC_DEFAULTS,
    managers: 'first',
    logged: 'all-ordered',
    redeliver: false,
    failures: 'processes',
    inWindow: false,
    lockstep: false,
  },
  choices: {
    ...LRC_CHOICES,
    lockState: ['volatile'],
    logged: ['listed', 'all-ordered', 'all-positioned'],
    failures: ['processes', 'processes-and-providers', 'ring'],
  },
  minimums: LRC_MINIMUMS,
  faults: { crashes: 1 },
  build: buildWith(PeerLog),
  variants: {
    published: { kind: 'published', properties: ['deadlock'], violates: 'deadlock' },
    'no-positions': breaking('diffs-available', { logged: 'all-ordered', programs: TWO_WORDS }),
    'requests-not-logged': breaking('diffs-available', { logged: 'listed', programs: TWO_WORDS }),
    repaired: repaired('All programs of two sections on one word', { words: 1, locks: 1 }),
    'two-words': repaired('Two locks on one page', { programs: 'inc x y | w y' }),
    barriers: repaired('The program of the findings', { programs: TWO_WORDS }),
    checkpoints: repaired('A checkpoint at any point', { checkpoints: 1, words: 1, locks: 1 }),
    collection: repaired('A barrier with a garbage collection', {
      collectAt: 1,
      programs: 'write x, barrier | barrier, read x',
    }),
    'provider-loss': repaired('Two crashes, of processes or providers', { ...PROVIDER_LOSS, programs: '| w x' }, 2),
    ring: repaired('A crash takes a process and the log of the other', { failures: 'ring', programs: ONE_WAY }),
    'no-failure': repaired('The cost of an entry, which holds only without crashes', { programs: ONE_WAY }, 0),
    costs: costsVariant<Params, Types>({ lockstep: true }),
    'no-output-wait': mutant(NoOutputWait, 'diffs-available'),
    'no-notice-log': mutant(NoNoticeLog, 'replay-equivalence'),
    'truncate-before-commit': mutant(TruncateBeforeCommit, 'diffs-available', { checkpoints: 1 }),
    'no-checkpoint-on-rehome': mutant(NoCheckpointOnRehome, 'indistinguishable', PROVIDER_LOSS, 2),
    'serve-during-replay': mutant(ServeDuringReplay, 'diffs-available'),
    'crash-in-window': {
      ...breaking('recoverable', { ...PROVIDER_LOSS, inWindow: true }, 2),
      kind: 'beyond-assumptions',
    },
  },
});
