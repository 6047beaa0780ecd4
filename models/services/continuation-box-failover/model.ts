// Sultan, "System Support for Service Availability, Remote Healing and Fault Tolerance Using Lazy State Propagation",
// 2004, chapter 3.

import { defineProtocol, type BuildContext, type Faults, type Protocol, type Variant } from '../../../checker/index.js';
import { RECIPES } from '../base/processes.js';
import { multiTier, type Rules as TierRules } from './multi-tier/protocol.js';
import * as mutants from './mutants.js';
import { singleTier, type Rules as ServerRules } from './single-tier.js';
import type { Params } from './types.js';

type Rules = ServerRules & TierRules;

function buildWith(rules: Rules) {
  return (params: Params, context: BuildContext): Protocol =>
    params.tiers === 'multi'
      ? multiTier(params.stickyRouting, context.faults, rules)
      : singleTier(params, context, rules);
}

const SMALL = { programs: 'rw, ww, tw' };
const HANG = { crashes: 1, suspicions: 0 };
const SUSPICION = { crashes: 0, suspicions: 1 };
const MULTI = { tiers: 'multi' } as const;

function reading(params: Partial<Params>, faults: Partial<Faults>, violates?: string): Variant<Params> {
  const variant = { kind: 'published', params: { ...SMALL, ...params }, faults } as const;
  return violates ? { ...variant, violates, properties: [violates] } : variant;
}

function mutant(rules: Rules, violates: string, faults = HANG, params: Partial<Params> = {}): Variant<Params> {
  return { ...reading(params, faults, violates), kind: 'mutant', build: buildWith(rules) };
}

export default defineProtocol<Params>({
  name: 'continuation-box-failover',
  description: "A monitor freezes a hung server, reads its sessions from its memory, and continues its clients' TCP",
  params: {
    tiers: 'single',
    programs: 'all',
    size: 2,
    servers: 2,
    recipe: 'held-output',
    reorder: false,
    receivePolicy: 'acked-only',
    rangeAsPrinted: false,
    exports: 'two-buffer',
    fence: 'giant-lock',
    countFirst: true,
    earlyTimeout: false,
    tcpUpdate: 'atomic',
    stickyRouting: true,
  },
  choices: {
    tiers: ['single', 'multi'],
    recipe: RECIPES,
    receivePolicy: ['acked-only', 'greedy'],
    exports: ['two-buffer', 'mark-and-drop'],
    fence: ['ideal', 'giant-lock', 'drain'],
    tcpUpdate: ['atomic', 'before-send', 'after-send'],
  },
  minimums: { size: 1, servers: 2 },
  shrinks: ['servers'],
  faults: { crashes: 1, suspicions: 1 },
  build: buildWith({}),
  variants: {
    published: { kind: 'published' },
    greedy: reading({ receivePolicy: 'greedy', fence: 'ideal' }, HANG),
    'mark-and-drop': reading({ exports: 'mark-and-drop', programs: 'rw' }, {}),
    drain: reading({ fence: 'drain', programs: 'rw' }, {}),
    'two-failovers': reading({ servers: 3, programs: 'w, r' }, { crashes: 2, suspicions: 0 }),
    'update-before-send': reading({ tcpUpdate: 'before-send' }, HANG),
    'multi-tier': reading(MULTI, { crashes: 2, suspicions: 0 }),
    'update-after-send': reading({ tcpUpdate: 'after-send' }, HANG, 'progress'),
    'early-timeout': reading({ earlyTimeout: true }, SUSPICION, 'progress'),
    'test-before-count': reading({ fence: 'drain', countFirst: false }, SUSPICION, 'progress'),
    'range-as-printed': reading({ rangeAsPrinted: true, programs: 'wr' }, HANG, 'progress'),
    'reissue-anywhere': reading({ ...MULTI, stickyRouting: false }, HANG, 'transactions-once'),
    'rewind-max': mutant({ monitor: mutants.RewindMax }, 'progress'),
    'one-snapshot-buffer': mutant({ exports: mutants.OneSnapshotBuffer }, 'snapshot-atomic'),
    'no-replay-discard': mutant({ monitor: mutants.NoReplayDiscard }, 'client-stream-exact'),
    'no-receive-log': mutant({ monitor: mutants.NoReceiveLog }, 'progress'),
    'no-fence': mutant({ fence: mutants.NoFence }, 'fenced', SUSPICION),
    'issue-before-export': mutant({ frontEnd: mutants.IssueBeforeExport }, 'transactions-once', HANG, MULTI),
    'commit-before-export': mutant({ middleTier: mutants.CommitBeforeExport }, 'transactions-once', HANG, MULTI),
    'power-loss': {
      ...reading({}, HANG, 'progress'),
      kind: 'beyond-assumptions',
      build: buildWith({ monitor: mutants.PowerLoss }),
    },
  },
});
