// Sultan, Nguyen and Iftode, "Lazy Garbage Collection of Recovery State for Fault-Tolerant Distributed Shared Memory",
// 2002.

import { byKey, defineModel, replicas, roleOf, sometimesIf } from '../../../checker/kit/index.js';
import { placeHomes } from '../base/hlrc/types.js';
import { increments } from '../base/workload.js';
import { TRIMMING } from './collection.js';
import { EarlyStamp, latestCopyOnly, NoAcquireMirror, noticeTrimMax, trimByOwnStamp } from './mutants.js';
import { claims } from './properties.js';
import { LazyGc } from './rules.js';
import { PARAMS, type Logger } from './types.js';

const TWO_PAGES = { words: 2, pages: 2, management: 'aggregate' } as const;

export default defineModel({
  name: 'hlrc-lazy-gc',
  description: 'Independent checkpoints and replay for home-based LRC, with lazy collection of logs and checkpoints',
  params: PARAMS,
  defaults: { nodes: 2 },
  faults: { crashes: 1 },
  // With `powerCut` all nodes crash at once, and restart at once. `showsCollection` says that a chosen program collects.
  rules: { Rules: LazyGc, ...TRIMMING, powerCut: false, showsCollection: false },
  build(params, { place, faults, programs, rules: { Rules, powerCut, showsCollection, ...trimming } }) {
    const placement = placeHomes(params, place, params.audit);
    const { ids, memory, managerOf } = placement;
    const replays = !programs && params.sections >= 2 && faults.crashes > 0;
    const collects = showsCollection && params.sections >= 2 && params.checkpoints > 0;
    return {
      nodes: replicas(ids, roleOf<Logger>(new Rules(params, placement, trimming))),
      cells: byKey(memory.locks, (lock) => ({ owner: managerOf[lock], requests: [] })),
      crashes: powerCut ? { together: [ids], recovery: 'instant', points: 'steps' } : { overlap: false },
      history: true,
      rollsBack: true,
      workload: increments(params, ids.length, programs),
      properties: {
        ...claims(params, placement, faults),
        ...sometimesIf({ 'acquire-replayed': replays, 'diff-replayed': replays, 'work-after-recovery': replays }),
        ...sometimesIf({ 'copy-collected': collects, 'diff-trimmed': collects }),
        ...sometimesIf({ 'later-base-used': collects && faults.crashes > 0 }),
      },
    };
  },
  variants: ({ published, finding, repaired, mutant, beyond }) => ({
    published: published('Theorem 1: a bound for each page'),
    'broadcast-stamps': published('Stamps are broadcast, so that a short program replays from collected state', {
      params: { stamps: 'broadcast' },
      program: 'inc x, inc x | r x',
      rules: { showsCollection: true },
    }),
    barrier: published('One section, then a barrier; collection only at checkpoints, as in the experiments', {
      params: { sections: 1, audit: true, collect: 'at-checkpoints' },
    }),
    'nested-locks': published('Nested locks for the two words of a page, with no checkpoint', {
      params: { words: 2, locks: 2, checkpoints: 0 },
      program: 'inc x y | inc y',
    }),
    'three-nodes': published('Writer, home and reader can be apart', { params: { nodes: 3, checkpoints: 0 } }),
    aggregate: finding('replay-equivalence', "Theorem 2, with a message for each page's diff", {
      params: TWO_PAGES,
      program: 'inc x y, r y | pass A',
    }),
    'aggregate-trimming': finding('diffs-kept', 'Theorem 2 with no crash: a diff goes that no kept copy has', {
      params: { ...TWO_PAGES, stamps: 'broadcast' },
      faults: { crashes: 0 },
    }),
    'checkpoint-anywhere': finding('replay-equivalence', 'A checkpoint may follow a write, before its interval ends', {
      params: { checkpointAt: 'anywhere' },
    }),
    'replay-to-last-entry': finding('replay-equivalence', 'Recovery is over when the acquire logs are used up', {
      params: { replayEnd: 'last-entry', checkpoints: 0 },
    }),
    'maximal-replay': finding('homes-current', 'The replay goes on from the logs for as long as it can', {
      params: { replayEnd: 'maximal', nodes: 3, checkpoints: 0 },
    }),
    repaired: repaired('Theorem 2 and checkpoints anywhere, with one message of diffs for each home, and twins kept', {
      params: { ...TWO_PAGES, diffMessages: 'per-home', checkpointAt: 'anywhere', keepTwin: true },
      program: 'inc x y | r y',
    }),
    'latest-copy-only': mutant(latestCopyOnly, 'base-kept', 'A home keeps only its newest copy'),
    'trim-diffs-at-own-checkpoint': mutant(trimByOwnStamp, 'diffs-kept', 'A writer trims diffs by its own stamp'),
    'notice-trim-max': mutant(noticeTrimMax, 'notices-kept', 'A notice goes once any node has checkpointed past it', {
      params: { nodes: 3, stamps: 'broadcast' },
      faults: { crashes: 0 },
    }),
    'no-acquire-mirror': mutant(NoAcquireMirror, 'acquires-kept', 'Only the granter logs an acquire', {
      params: { checkpoints: 0 },
    }),
    'advertise-before-stable': mutant(EarlyStamp, 'notices-kept', 'A stamp goes out before its checkpoint', {
      params: { stamps: 'broadcast' },
    }),
    'volatile-locks': mutant({}, 'deadlock', "The model's lock oracle goes, and nothing repeats a lost request", {
      params: { lockState: 'volatile', checkpoints: 0 },
    }),
    'both-crash': beyond('replay-equivalence', 'Granter and acquirer crash together', {
      params: { checkpoints: 0 },
      rules: { powerCut: true },
    }),
    'tick-only-if-dirty': beyond('replay-equivalence', 'A synchronisation ends an interval only after a write', {
      params: { tick: 'only-if-dirty', checkpoints: 0 },
    }),
  }),
});
