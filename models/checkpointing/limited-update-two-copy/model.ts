// Kim and Vaidya, "Distributed Shared Memory: Recoverable and Non-recoverable Limited Update Protocols", 1995.

import { defineProtocol, type Variant } from '../../../checker/index.js';
import {
  BackupNotSetByUpdate,
  NoBackupRepair,
  NoMarker,
  RecoveryIgnoresVersion,
  ReleaseWithoutAcks,
} from './mutants.js';
import { limitedUpdate, type Parts } from './protocol.js';
import type { Holder, Params } from './types.js';

const REPAIRS = { backupAmongHolders: true, recheckBackup: true, costClaim: 'corrected' } as const;

function breaks(property: string): Pick<Variant<Params, Holder>, 'properties' | 'violates'> {
  return { properties: [property], violates: property };
}

function mutant(parts: Parts, description: string, property: string, crashes: number): Variant<Params, Holder> {
  return {
    kind: 'mutant',
    description,
    build: limitedUpdate(parts),
    params: REPAIRS,
    faults: { crashes },
    ...breaks(property),
  };
}

export default defineProtocol<Params, Holder>({
  name: 'limited-update-two-copy',
  description: 'Write-update DSM that drops unused copies, but always keeps a second one',
  params: {
    nodes: 3,
    pages: 1,
    limit: 1,
    size: 3,
    programs: '',
    recoverable: true,
    privateState: 'none',
    backupAmongHolders: false,
    recheckBackup: false,
    costClaim: 'published',
  },
  choices: { privateState: ['none', 'any', 'buddy', 'every-update'], costClaim: ['published', 'corrected'] },
  minimums: { nodes: 2, pages: 1, limit: 1 },
  faults: { crashes: 1 },
  build: limitedUpdate(),
  variants: {
    published: { kind: 'published', ...breaks('two-copies') },
    plain: {
      kind: 'published',
      description: 'The non-recoverable protocol of §2',
      params: { recoverable: false, limit: 2, size: 4 },
      faults: { crashes: 0 },
    },
    'extra-cost': {
      kind: 'published',
      description: 'The back-up costs messages where two copies would be left without it',
      params: { ...REPAIRS, costClaim: 'published', limit: 2, size: 4 },
      faults: { crashes: 0 },
      ...breaks('no-extra-cost'),
    },
    'stale-backup': {
      kind: 'published',
      description: "Recovery keeps a back-up whose copy the failed node's last update removed",
      params: { ...REPAIRS, recheckBackup: false, nodes: 4, size: 2 },
      ...breaks('two-copies'),
    },
    'restart-any': {
      kind: 'published',
      description: 'Non-shared data goes with any one update (§3)',
      params: { ...REPAIRS, privateState: 'any', size: 2 },
      ...breaks('writes-last'),
    },
    'restart-buddy': {
      kind: 'published',
      description: 'Non-shared data goes to a fixed node (§3)',
      params: { ...REPAIRS, privateState: 'buddy', size: 2 },
      ...breaks('writes-last'),
    },
    repaired: {
      kind: 'repaired',
      description: 'Both repairs, and a weaker cost claim in the place of `no-extra-cost`',
      params: REPAIRS,
    },
    'corrected-cost': {
      kind: 'repaired',
      description: 'The weaker cost claim, at the bounds of `extra-cost`',
      params: { ...REPAIRS, limit: 2, size: 4 },
      faults: { crashes: 0 },
    },
    'repaired-limit-2': { kind: 'repaired', params: { ...REPAIRS, limit: 2, size: 2 } },
    'repaired-restart': { kind: 'repaired', params: { ...REPAIRS, privateState: 'every-update', size: 2 } },
    'no-marker': mutant({ rules: NoMarker }, 'No update has the marker', 'two-copies', 0),
    'backup-not-set-by-update': mutant(
      { rules: BackupNotSetByUpdate },
      'An update leaves the back-up field alone',
      'two-copies',
      0,
    ),
    'release-without-acks': mutant(
      { rules: ReleaseWithoutAcks },
      'The lock moves before the updates are answered',
      'release-consistency',
      0,
    ),
    'recovery-ignores-version': mutant(
      { recovery: RecoveryIgnoresVersion },
      'Recovery leaves older copies as they are',
      'replicas-agree',
      1,
    ),
    'no-backup-repair': mutant({ recovery: NoBackupRepair }, 'Recovery skips case (b)', 'two-copies', 1),
    'second-crash': {
      kind: 'beyond-assumptions',
      description: 'Another node fails once recovery is over',
      params: { ...REPAIRS, size: 1 },
      faults: { crashes: 2 },
    },
    'crash-in-recovery': {
      kind: 'beyond-assumptions',
      description: 'Another node fails before recovery is over',
      build: limitedUpdate({ overlap: true }),
      params: { ...REPAIRS, size: 0 },
      faults: { crashes: 2 },
      ...breaks('page-survives'),
    },
    'double-failure': {
      kind: 'beyond-assumptions',
      description: 'Two nodes fail at once',
      build: limitedUpdate({ together: (ids) => ids.map((id) => ids.filter((other) => other !== id)) }),
      params: { ...REPAIRS, size: 0 },
      ...breaks('page-survives'),
    },
  },
});
