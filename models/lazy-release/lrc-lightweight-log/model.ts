// Costa, Guedes, Sequeira, Neves and Castro, "Lightweight Logging for Lazy Release Consistent Distributed Shared
// Memory", 1996.

import {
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
import { layoutOf, LRC_CHOICES, LRC_DEFAULTS, LRC_MINIMUMS, recoverableProtocol } from '../base/protocol.js';
import type { Host } from '../base/types.js';
import { CurrentPageOnRefetch, NoDiffTag, NoFallBack, NoSentRebuild, NoSyncTick, NoTwinCatchUp } from './mutants.js';
import { LightweightLog } from './rules.js';
import type { Lightweight, Params } from './types.js';

type Types = Host<Lightweight>;

/** §4.3.1: each transfer is logged once at either end, also after a recovery. */
function logsMirror(): Property {
  return atEnd<Types>(({ nodes }) => {
    for (const sender of nodes) {
      for (const receiver of nodes.filter((other) => other.id !== sender.id)) {
        const sent = sender.state.log.sent[receiver.id].length;
        const received = receiver.state.log.received[sender.id].length;
        if (sent !== received)
          return `${sender.id} has logged ${sent} transfers to ${receiver.id}, which has logged ${received}.`;
      }
    }
    return true;
  });
}

/** §1: communication causes no stable write. The workload of `costs` has no checkpoint, so it needs none at all. */
function costs(params: Params, crashes: number): Record<string, Property> {
  const meters = costMeters(params);
  const savesNothing = crashes === 0 && params.checkpoints === 0;
  if (!('stable-writes' in meters) || !savesNothing) return meters;
  return { ...meters, 'stable-writes': cost({ stableWrites: true, atMost: 0 }) };
}

function buildWith(Rules: typeof LightweightLog) {
  return (params: Params, context: BuildContext): Protocol<Types> => {
    const { crashes } = context.faults;
    const overlap = params.failures === 'overlapping';
    const collects = params.collectAt > 0;
    const rules = new Rules(params, layoutOf(params, context.place), crashes > 1 && (overlap || collects));
    const recovers = crashes > 0 && coversSections(params, 2);
    const protocol = recoverableProtocol(rules, context, {
      ...memoryClaims(),
      ...recoveryClaims(),
      'logs-mirror': logsMirror(),
      ...costs(params, crashes),
      ...witnessesOf({
        recovery: crashes > 0,
        'checkpoint-restored': crashes > 0 && params.checkpoints > 0,
        'acquire-after-recovery': recovers,
        'first-phase-acquire': recovers,
        'second-phase-acquire': recovers,
        'barrier-replayed': crashes > 0 && /audit|barrier/.test(params.programs),
        'diff-rebuilt': crashes > 0 && params.programs.includes(UNSENT_DIFF),
        'checkpointed-page-served': crashes > 0 && params.collectAt === 1 && params.programs === REFETCH,
        'global-rollback': crashes > 1 && overlap,
      }),
    });
    return { ...protocol, crashes: { overlap } };
  };
}

const REPAIRED = { tagGrants: true, pageCopy: 'twin', mergeLostDiffs: true } as const;

/** P1's second write falls under the notice of its first, so the second grant carries no new interval. */
const LATE_WRITE = 'w x, w x | pass A, r x';
/** Fig. 4.3: a diff request arrives in P1's second section. */
const LATE_DIFF = 'w x, w y | r x, r y';
/** Fig. 4.4: an acquire makes P1 cut a diff, whose notice is then sent before anyone fetches it. */
const UNSENT_DIFF = 'w x, r y, audit | w y, audit';

/** Fig. 4.2: P2 fetches a page after a collection, and the manager's copy then changes. */
const REFETCH = 'w x, barrier, r x | barrier, inc x';

/** A run of the repaired protocol on chosen programs, with one change. */
function breaking(
  kind: Variant<Params>['kind'],
  violates: string,
  params: Partial<Params>,
  rest: Partial<Variant<Params, Types>> = {},
): Variant<Params, Types> {
  return { kind, violates, properties: [violates], params: { ...REPAIRED, ...params }, ...rest };
}

function mutant(Rules: typeof LightweightLog, violates: string, params: Partial<Params>): Variant<Params, Types> {
  return breaking('mutant', violates, params, { build: buildWith(Rules) });
}

const TWO_CRASHES = { faults: { crashes: 2 } };

export default defineProtocol<Params, Types>({
  name: 'lrc-lightweight-log',
  description: 'Lazy release consistency that logs pairs of vector times in the memory of both ends of an acquire',
  params: {
    ...LRC_DEFAULTS,
    blindWrites: false,
    programs: `*; ${LATE_WRITE}`,
    managers: 'first',
    pageCopy: 'current',
    lockState: 'durable',
    failures: 'one-at-a-time',
    diffReports: 'everyone',
    tagGrants: false,
    mergeLostDiffs: false,
  },
  choices: { ...LRC_CHOICES, failures: ['one-at-a-time', 'overlapping'], diffReports: ['as-printed', 'everyone'] },
  minimums: LRC_MINIMUMS,
  faults: { crashes: 1 },
  build: buildWith(LightweightLog),
  variants: {
    published: {
      kind: 'published',
      params: { programs: LATE_WRITE },
      properties: ['release-consistency'],
      violates: 'release-consistency',
    },
    'unreported-diff': breaking('published', 'release-consistency', {
      diffReports: 'as-printed',
      checkpoints: 1,
      programs: LATE_DIFF,
    }),
    'current-page-copy': breaking('published', 'release-consistency', {
      pageCopy: 'current',
      collectAt: 1,
      programs: 'barrier, w y | barrier, r x, r y',
    }),
    'successive-failures': breaking(
      'published',
      'diffs-available',
      { mergeLostDiffs: false, nodes: 3, programs: 'x=1, barrier, w y | barrier, read x | barrier, r y' },
      TWO_CRASHES,
    ),
    'volatile-locks': breaking('published', 'mutual-exclusion', { lockState: 'volatile', programs: 'w x, w x | w x' }),
    repaired: { kind: 'repaired', params: REPAIRED },
    checkpoints: {
      kind: 'repaired',
      params: { ...REPAIRED, checkpoints: 1, programs: 'inc x | inc x; w x | r x, r y' },
    },
    barriers: { kind: 'repaired', params: { ...REPAIRED, programs: `inc x y, audit | inc y, audit; ${UNSENT_DIFF}` } },
    collection: { kind: 'repaired', params: { ...REPAIRED, collectAt: 1, programs: REFETCH } },
    'two-crashes': { kind: 'repaired', params: { ...REPAIRED, programs: 'inc x | inc x' }, ...TWO_CRASHES },
    overlapping: {
      kind: 'repaired',
      description: 'Overlapping failures take all nodes back to the checkpoint of the last collection',
      params: { ...REPAIRED, failures: 'overlapping', collectAt: 1, programs: 'w x, barrier | barrier, inc x' },
      ...TWO_CRASHES,
    },
    costs: costsVariant(),
    'no-sync-tick': mutant(NoSyncTick, 'replay-equivalence', { programs: 'w y, r x | pass B, w x' }),
    'current-page-on-refetch': mutant(CurrentPageOnRefetch, 'replay-equivalence', {
      collectAt: 1,
      programs: REFETCH,
    }),
    'no-diff-tag': mutant(NoDiffTag, 'release-consistency', { programs: LATE_DIFF }),
    'no-twin-catch-up': mutant(NoTwinCatchUp, 'release-consistency', { programs: 'w x, pass A | w x, r x' }),
    'no-sent-rebuild': mutant(NoSentRebuild, 'logs-mirror', { programs: 'inc x | inc x' }),
    'no-fall-back': breaking(
      'beyond-assumptions',
      'release-consistency',
      { checkpoints: 1, failures: 'overlapping', programs: 'inc x | inc x' },
      { ...TWO_CRASHES, build: buildWith(NoFallBack) },
    ),
  },
});
