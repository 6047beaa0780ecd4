// Christodoulopoulou, Manassiev, Bilas and Amza, "Fast and Transparent Recovery for Continuous Availability of
// Cluster-based Servers", 2006.

import { defineModel, sometimesIf } from '../../../checker/kit/index.js';
import { cluster, FENCED, placeCluster, SUSPICION } from '../base/genima/cluster.js';
import { Checkpointing } from './checkpointing.js';
import { EarlyCommit, NoRedo, NoSuspend, NoUndo, OneBuffer } from './mutants.js';
import { claims } from './properties.js';
import { Recovering } from './recovery.js';
import { PARAMS } from './types.js';

const FALSE_SHARING = { words: 2, locks: 2 };

export default defineModel({
  name: 'hlrc-dual-home-failover',
  description:
    "FineFRC: each release is a checkpoint in other nodes' memory, and a backup adopts a failed node's threads",
  params: PARAMS,
  defaults: { sections: 1, backups: 'one-each' },
  repairs: { stageWhenPrimary: true, stageWhenSecondary: true },
  faults: { crashes: 1 },
  rules: { Rules: Checkpointing, Recovery: Recovering, failsWithBackup: false },
  build(params, context) {
    const { place, faults, programs, rules } = context;
    // With more than three nodes, a new home is picked by the order of the names.
    const placement = placeCluster(params, place, params.nodes <= 3);
    const role = new rules.Recovery(new rules.Rules(params, placement), faults.suspicions > 0).role();
    const together = rules.failsWithBackup ? Object.entries(placement.backupOf) : undefined;
    const recovers = !programs && faults.crashes > 0 && params.sections > 0;
    const witnesses = sometimesIf({
      'home-replaced': recovers,
      'checkpoint-interrupted': recovers,
      // Only a writer that is neither home leaves both copies alive.
      undone: recovers && params.nodes >= 3,
      redone: recovers && params.nodes >= 3,
      'thread-resumed': recovers && params.sections >= 2,
      'recovered-again': recovers && faults.crashes >= 2 && params.nodes >= 3,
    });
    return {
      ...cluster(params, placement, role, context),
      crashes: { recovery: 'never', points: 'steps', overlap: false, together },
      properties: { ...claims(placement), ...witnesses },
    };
  },
  variants: ({ published, finding, repaired, mutant, beyond }) => ({
    published: published('The protocol of §3', { breaks: 'transparent' }),
    'writer-is-primary': finding('transparent', 'A primary home fails before its commit, with the only valid copy', {
      params: { stageWhenPrimary: false, warm: false },
    }),
    'writer-is-secondary': finding('transparent', 'A secondary home fails after its commit, with the only new copy', {
      params: { stageWhenSecondary: false },
    }),
    'survivor-continues': finding('homes-agree', 'A survivor goes on with its interrupted checkpoint where it was', {
      params: { interrupted: 'continues' },
      program: '| | inc x',
    }),
    'no-new-checkpoint': finding('transparent', 'Recovery does not replace the checkpoints that the failed node held', {
      params: { reprotect: false },
      faults: { crashes: 2 },
    }),
    'no-fences': finding('checkpoint-atomic', 'A checkpoint posts all its deposits without waiting for any', {
      params: { fences: false },
      // P1 and P2 are the first homes tried, so P3 stages no diff.
      program: '| | inc x',
    }),
    repaired: repaired("A home's tentative diff is staged at the other home", { faults: { crashes: 2 } }),
    'repaired-two-sections': repaired('All programs of two sections', { params: { nodes: 2, sections: 2 } }),
    'repaired-nested-locks': repaired('Nested locks on one page, and a barrier', {
      params: { ...FALSE_SHARING, nodes: 2 },
      program: 'inc x y, audit | inc y, audit',
    }),
    'commit-before-diffs': mutant(EarlyCommit, 'checkpoint-atomic', 'The timestamp precedes the diffs'),
    'one-context-buffer': mutant(OneBuffer, 'transparent', 'A new context overwrites the previous one'),
    'no-undo': mutant(NoUndo, 'recovered-homes-agree', "A tentative copy keeps a broken checkpoint's writes"),
    'no-redo': mutant(NoRedo, 'checkpoint-atomic', 'A committed copy does not get the writes that it missed'),
    'no-suspend': mutant(NoSuspend, 'transparent', 'A second thread runs on until its context is saved', {
      params: { ...FALSE_SHARING, nodes: 2, sibling: true },
      program: 'r x | | inc y',
    }),
    'backup-fails-too': beyond('deadlock', 'A node and its backup fail together', { rules: { failsWithBackup: true } }),
    'false-suspicion': beyond('checkpoint-atomic', 'The others recover from a live node', { faults: SUSPICION }),
    'false-suspicion-fenced': repaired('A node stops the one that it wrongly suspects, which makes a crash', FENCED),
  }),
});
