// Kim and Vaidya, "Distributed Shared Memory: Recoverable and Non-recoverable Limited Update Protocols", 1995. The paper
// does not describe links or the detection of failures: here links are reliable and FIFO, and a node hears of a failure
// after the failed node's last message.

import { accessBlocks, byKey, defineModel, keyNames, nodeIds, replicas, roleOf } from '../../../checker/kit/index.js';
import { FixedBackup, IgnoreVersion, NoAckWait, NoBackupRepair, NoMarker } from './mutants.js';
import { claims } from './properties.js';
import { RecoveryRules } from './recovery.js';
import { LimitedUpdate } from './rules.js';
import { PARAMS, type Holder } from './types.js';

const COPIES = 'two-copies';
const NO_CRASH = { faults: { crashes: 0 } };
const LONG = { limit: 2, size: 4 };

export default defineModel({
  name: 'limited-update-two-copy',
  description: 'Write-update DSM that drops unused copies, but always keeps a second one',
  params: PARAMS,
  repairs: { backupAmongHolders: true, recheckBackup: true, costClaim: 'corrected' },
  faults: { crashes: 1 },
  // `overlap`: a node can fail while a recovery is under way. `allButOne`: the nodes fail in such sets.
  rules: { Updates: LimitedUpdate, Recovery: RecoveryRules, overlap: false, allButOne: false },
  build(params, { rules, programs, faults, place }) {
    const restarts = params.privateState !== 'none';
    if (restarts && faults.crashes > 1)
      throw new Error('Non-shared data is kept for one failure only. Use --crashes 1, or --set privateState=none.');
    const ids = nodeIds(params.nodes);
    const keys = keyNames(params.pages);
    const without = (id: string): string[] => ids.filter((other) => other !== id);
    const layout = {
      holders: byKey(keys, (key) => {
        const first = place.node(`last-updater of ${key}`, ids);
        return params.recoverable ? [first, place.node(`back-up of ${key}`, without(first))] : [first];
      }),
      buddies: byKey(params.privateState === 'buddy' ? ids : [], (id) => place.pick(`buddy of ${id}`, without(id))),
    };
    return {
      nodes: replicas(ids, roleOf<Holder>(new rules.Recovery(new rules.Updates(params, layout)))),
      crashes: {
        recovery: restarts ? 'restart' : 'never',
        outbound: 'any',
        notices: 'after-messages',
        overlap: rules.overlap,
        together: rules.allButOne ? ids.map(without) : undefined,
      },
      cells: { leader: null, ...Object.fromEntries(keys.map((key) => [`lock ${key}`, null])) },
      workload: { size: params.size, operations: accessBlocks(keys), programs },
      history: true,
      rollsBack: restarts,
      properties: claims(params, layout, faults),
    };
  },
  variants: ({ published, repaired, finding, mutant, beyond }) => ({
    published: published('The recoverable protocol of §3', { breaks: COPIES }),
    plain: published('The protocol of §2, with no crash', { params: { ...LONG, recoverable: false }, ...NO_CRASH }),
    'extra-cost': finding('no-extra-cost', 'The back-up costs messages where two copies would be left without it', {
      params: { ...LONG, costClaim: 'published' },
      ...NO_CRASH,
    }),
    'stale-backup': finding(COPIES, "Recovery keeps a back-up whose copy the failed node's last update removed", {
      params: { recheckBackup: false, nodes: 4, size: 2 },
    }),
    'restart-any': finding('writes-last', 'Non-shared data goes with any one update (§3)', {
      params: { privateState: 'any', size: 2 },
    }),
    'restart-buddy': finding('writes-last', 'Non-shared data goes to a fixed node (§3)', {
      params: { privateState: 'buddy', size: 2 },
    }),
    repaired: repaired('Both repairs, and a weaker cost claim in the place of `no-extra-cost`'),
    'corrected-cost': repaired('The weaker cost claim, at the bounds of `extra-cost`', { params: LONG, ...NO_CRASH }),
    'repaired-limit-2': repaired('A copy goes after two updates', { params: { limit: 2, size: 2 } }),
    'repaired-restart': repaired('Non-shared data goes with every update', {
      params: { privateState: 'every-update', size: 2 },
    }),

    'no-marker': mutant(NoMarker, COPIES, 'No update has the marker', NO_CRASH),
    'backup-not-set-by-update': mutant(FixedBackup, COPIES, 'An update sets no back-up', NO_CRASH),
    'release-without-acks': mutant(NoAckWait, 'release-consistency', 'The lock moves at once', NO_CRASH),
    'recovery-ignores-version': mutant(IgnoreVersion, 'replicas-agree', 'Recovery leaves older copies'),
    'no-backup-repair': mutant(NoBackupRepair, COPIES, 'Recovery skips case (b)'),

    'second-crash': repaired('Another node fails once recovery is over', {
      kind: 'beyond-assumptions',
      params: { size: 1 },
      faults: { crashes: 2 },
    }),
    'crash-in-recovery': beyond('page-survives', 'Another node fails before recovery is over', {
      rules: { overlap: true },
      params: { size: 0 },
      faults: { crashes: 2 },
    }),
    'double-failure': beyond('page-survives', 'Two nodes fail at once', {
      rules: { allButOne: true },
      params: { size: 0 },
    }),
  }),
});
