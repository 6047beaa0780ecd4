// Sultan, "System Support for Service Availability, Remote Healing and Fault Tolerance Using Lazy State Propagation",
// 2004, chapter 2.

import { assertion, atEnd, cost, type Place } from '../../../checker/index.js';
import { defineModel, nodeIds, replicas, sometimesIf } from '../../../checker/kit/index.js';
import { CLIENT, idealClient, SESSION_CLAIMS } from '../base/client.js';
import { logOf } from '../base/logs.js';
import { Processes } from '../base/processes.js';
import { parseProgram, programsOf } from '../base/programs.js';
import { LazyExport } from './lazy-export.js';
import { noDiscard, noLog, NoOutputHold, OldMarks, OneBuffer, TrimOnRead, wholeBuffer } from './mutants.js';
import { hostRole } from './rules.js';
import { DatabaseProcesses, FIGURE_2_4, TRANSACTIONS, trueStatus } from './transactions.js';
import { PARAMS, type Host } from './types.js';

/** Every route up to renaming, so a session may also come back to a host. */
function routeOf(place: Place, migrations: number): string[] {
  const hosts = nodeIds(migrations + 1, 'H');
  const route: string[] = [];
  for (const stop of hosts.keys()) {
    const elsewhere = hosts.filter((id) => id !== route.at(-1));
    route.push(place.node(`host ${stop}`, elsewhere));
  }
  return route;
}

const SMALL = { params: { programs: 'all, gwgw|tpp', size: 3, migrations: 1 } };
const LAZY = { params: { ...SMALL.params, exports: 'lazy' } } as const;
const [STREAMS, REPLAY] = ['server-streams-exact', 'replay-equivalence'];

export default defineModel({
  name: 'service-continuations',
  description: 'A session moves between hosts as uncoordinated snapshots, reconciled by logs of its byte streams',
  params: PARAMS,
  defaults: { programs: `${FIGURE_2_4}, all, gwgw|tpp, gggg|pppp`, size: 4 },
  rules: { logOf, Eager: Processes<Host>, Lazy: LazyExport },
  build(params, { place, rules }) {
    const programs = programsOf(params);
    const program = place.pick('program', programs);
    // Figure 2.4 calls `export_state`, so it is eager in any case.
    const processes =
      program === FIGURE_2_4
        ? new DatabaseProcesses(TRANSACTIONS, params.recipe)
        : new (params.exports === 'lazy' ? rules.Lazy : rules.Eager)(parseProgram(program), params.recipe);
    const route = routeOf(place, params.migrations);
    const writes = params.migrations > 0 && programs.some((text) => text === FIGURE_2_4 || text.includes('w'));
    return {
      nodes: {
        [CLIENT]: idealClient(processes.service),
        ...replicas(route, hostRole(params, route, processes, rules.logOf)),
      },
      cells: { database: {} },
      crashes: { recovery: 'never' },
      properties: {
        ...SESSION_CLAIMS,
        'transactions-once': assertion(),
        'true-status': atEnd(trueStatus),
        'minimal-log': assertion(),
        // §2.3.1: nothing leaves a host until a migration, which takes the state and its acknowledgement.
        'lazy-transfer': cost<Host>({
          messages: true,
          atMost: (world) => 2 * Math.max(...route.map((id) => world.node(id).state.moves)),
        }),
        ...sometimesIf({
          'served-after-migration': writes,
          'log-moved': writes,
          'write-discarded': writes,
          'migration-during-replay': writes && params.migrations > 1,
          reconnected: params.migrations > 0 && programs.includes(FIGURE_2_4),
        }),
      },
    };
  },
  variants: ({ published, finding, mutant, beyond }) => ({
    published: published('Eager export, and output that is held until the next snapshot'),
    'late-export': finding('transactions-once', "Figure 2.4's old processes go on until the state is acknowledged", {
      params: { cutOffAtTransfer: false, programs: FIGURE_2_4 },
    }),
    'value-in-snapshot': published('A toss is exported before it is written', {
      params: { ...SMALL.params, recipe: 'value-in-snapshot' },
    }),
    'lazy-export': published('Two buffers, filled word by word', LAZY),
    'no-log-transfer': mutant({ logOf: noLog }, STREAMS, 'No log moves', SMALL),
    'no-write-discard': mutant({ logOf: noDiscard }, STREAMS, 'Repeated writes go through', SMALL),
    'whole-buffer': mutant({ logOf: wholeBuffer }, 'minimal-log', 'Bytes from `lsw` on move too', SMALL),
    'trim-on-read': mutant(TrimOnRead, 'log-sufficient', 'A read frees its byte', SMALL),
    'no-output-hold': mutant(NoOutputHold, REPLAY, "A nondeterministic interval's writes go out", SMALL),
    'one-lazy-buffer': mutant(OneBuffer, REPLAY, 'The process overwrites its only buffer', LAZY),
    'unrecorded-positions': mutant(OldMarks, STREAMS, 'A lazy snapshot moves with the old positions', LAZY),
    'host-crash': beyond('progress', 'A host stops', { ...SMALL, faults: { crashes: 1 } }),
  }),
});
