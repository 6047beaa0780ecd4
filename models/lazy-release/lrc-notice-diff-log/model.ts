// §4 of Suri, Janssens and Fuchs, "Reduced Overhead Logging for Rollback Recovery in Distributed Shared Memory", 1995.

import { assertion, defineProtocol, type BuildContext, type Protocol, type Variant } from '../../../checker/index.js';
import { witnessesOf } from '../../shared/witnesses.js';
import { costMeters, costsVariant, coversSections, memoryClaims, recoveryClaims } from '../base/properties.js';
import { layoutOf, LRC_CHOICES, LRC_DEFAULTS, LRC_MINIMUMS, recoverableProtocol } from '../base/protocol.js';
import type { Host } from '../base/types.js';
import { NoDiffRecord, NoFlushOnAcquireRequest, NoNoticeRecord, ServeWhileRecovering } from './mutants.js';
import { NoticeDiffLog } from './rules.js';
import type { NoticesAndDiffs, Params } from './types.js';

type Types = Host<NoticesAndDiffs>;

function buildWith(Rules: typeof NoticeDiffLog) {
  return (params: Params, context: BuildContext): Protocol<Types> => {
    if (params.collectAt > 0) throw new Error('This protocol never collects notices or diffs. Leave collectAt at 0.');
    const crashes = context.faults.crashes > 0;
    const shares = coversSections(params, 2);
    return recoverableProtocol(new Rules(params, layoutOf(params, context.place)), context, {
      ...memoryClaims(),
      ...recoveryClaims(),
      'replay-follows-log': assertion(),
      'local-recovery': assertion(),
      ...costMeters(params),
      ...witnessesOf({
        flush: shares,
        recovery: crashes,
        'checkpoint-restored': crashes && params.checkpoints > 0,
        'acquire-after-recovery': crashes && shares,
        'acquire-replayed': crashes && shares,
        'miss-replayed': crashes && (params.programs === TAKING_TURNS || coversSections(params, 3)),
        'barrier-replayed': crashes && /audit|barrier/.test(params.programs),
      }),
    });
  };
}

const REPAIRED = { diffs: 'eager', flushAt: 'grant' } as const;

/** A holder can miss after the other node's request has arrived. */
const TAKING_TURNS = 'inc x, inc x | inc x';
/** P2 can fetch and overwrite P1's first write before P1 makes its second. */
const TWO_WORDS = 'w x, w y | w x, r y, r x';

/** The repaired protocol with one change, on a chosen program. */
function breaking(violates: string, params: Partial<Params>): Variant<Params, Types> {
  return { kind: 'published', violates, properties: [violates], params: { ...REPAIRED, ...params } };
}

function mutant(Rules: typeof NoticeDiffLog, violates: string): Variant<Params, Types> {
  return { ...breaking(violates, { programs: TAKING_TURNS }), kind: 'mutant', build: buildWith(Rules) };
}

function repaired(description: string, params: Partial<Params>, crashes = 1): Variant<Params, Types> {
  return { kind: 'repaired', description, params: { ...REPAIRED, ...params }, faults: { crashes } };
}

export default defineProtocol<Params, Types>({
  name: 'lrc-notice-diff-log',
  description: 'Lazy release consistency that logs received notices and diffs, and flushes when it serves a request',
  params: {
    ...LRC_DEFAULTS,
    managers: 'first',
    fetchFrom: 'creators',
    lockState: 'durable',
    flushAt: 'request',
    replayEnd: 'missing-record',
  },
  choices: { ...LRC_CHOICES, flushAt: ['request', 'grant'], replayEnd: ['last-record', 'missing-record'] },
  minimums: LRC_MINIMUMS,
  faults: { crashes: 1 },
  build: buildWith(NoticeDiffLog),
  variants: {
    published: { kind: 'published', properties: ['release-consistency'], violates: 'release-consistency' },
    'flush-before-wait': breaking('release-consistency', { flushAt: 'request', programs: TAKING_TURNS }),
    'diffs-on-request': breaking('release-consistency', { diffs: 'lazy', programs: TWO_WORDS }),
    'ends-with-log': breaking('diffs-available', { replayEnd: 'last-record', programs: 'w x | r x' }),
    'unlogged-page': breaking('replay-equivalence', { firstTouch: 'manager-copy', programs: 'w x, r x | r x' }),
    'volatile-locks': breaking('mutual-exclusion', { lockState: 'volatile', programs: 'w x, w x | w x' }),
    repaired: repaired('All programs of two sections', {}),
    'longer-programs': repaired('Programs of three and five sections', {
      programs: `${TWO_WORDS}; inc x y, r y | inc y`,
    }),
    'three-nodes': repaired('The same on three nodes, and a chain of three', {
      nodes: 3,
      programs: '*; w x | inc x | r x',
    }),
    checkpoints: repaired('A checkpoint at any point', { checkpoints: 1, programs: TAKING_TURNS }),
    barriers: repaired('A barrier, and then a read of every word', { programs: 'inc x y, audit | inc y, audit' }),
    'two-crashes': repaired('Both nodes fail, or one does twice', { programs: TAKING_TURNS }, 2),
    costs: costsVariant(),
    'no-notice-record': mutant(NoNoticeRecord, 'replay-equivalence'),
    'no-diff-record': mutant(NoDiffRecord, 'replay-equivalence'),
    'no-flush-on-acquire-request': mutant(NoFlushOnAcquireRequest, 'diffs-available'),
    'serve-while-recovering': mutant(ServeWhileRecovering, 'release-consistency'),
    'racy-program': {
      ...breaking('release-consistency', { programs: 'w x | read x' }),
      kind: 'beyond-assumptions',
      faults: { crashes: 0 },
    },
  },
});
