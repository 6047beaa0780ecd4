// Sultan, "System Support for Service Availability, Remote Healing and Fault Tolerance Using Lazy State Propagation",
// 2004, chapter 2.

import { assertion, cost, defineProtocol, defineRole, sometimes } from '../../../checker/index.js';
import type { BuildContext, Place, Property, Protocol, Variant } from '../../../checker/index.js';
import { CLIENT, isServed, sessionClaims } from '../base/client.js';
import { RECIPES } from '../base/processes.js';
import { parseProgram, programsOf } from '../base/programs.js';
import * as mutants from './mutants.js';
import { Continuations } from './rules.js';
import { FIGURE_2_4, transactionClaims, TRANSACTIONS } from './transactions.js';
import type { Client, Host, Params } from './types.js';

/** Every route up to renaming, so a session may also come back to a host. */
function routeOf(place: Place, migrations: number): string[] {
  const hosts = Array.from({ length: migrations + 1 }, (_, index) => `H${index + 1}`);
  const route: string[] = [];
  for (const stop of hosts.keys()) {
    const elsewhere = hosts.filter((id) => id !== route.at(-1));
    route.push(place.node(`host ${stop}`, elsewhere));
  }
  return route;
}

function witnesses(programs: readonly string[], migrations: number): Record<string, Property> {
  const writes = programs.some((text) => text === FIGURE_2_4 || text.includes('w'));
  return {
    ...(migrations > 0 &&
      writes && { 'served-after-migration': sometimes(), 'log-moved': sometimes(), 'write-discarded': sometimes() }),
    ...(migrations > 1 && writes && { 'migration-during-replay': sometimes() }),
    ...(migrations > 0 && programs.includes(FIGURE_2_4) && { reconnected: sometimes() }),
  };
}

function buildWith(Rules: typeof Continuations) {
  return (params: Params, { place }: BuildContext): Protocol<Host> => {
    const programs = programsOf(params);
    const program = place.pick('program', programs);
    const service = program === FIGURE_2_4 ? TRANSACTIONS : parseProgram(program);
    const route = routeOf(place, params.migrations);
    const host = new Rules(params, service, route).role();
    const client = defineRole<Client>({
      state: { received: [] },
      done: ({ state }) => isServed(service, state.received),
      crashes: false,
    });
    return {
      nodes: { [CLIENT]: client, ...Object.fromEntries(route.map((id) => [id, host])) },
      cells: { database: {} },
      crashes: { recovery: 'never' },
      properties: {
        ...sessionClaims(),
        ...transactionClaims(),
        'minimal-log': assertion(),
        // §2.3.1: nothing leaves a host until a migration, which takes the state and its acknowledgement.
        'lazy-transfer': cost<Host>({
          messages: true,
          atMost: (world) => 2 * Math.max(...route.map((id) => world.node(id).state.moves)),
        }),
        ...witnesses(programs, params.migrations),
      },
    };
  };
}

const SMALL = { programs: 'all, gwgw|tpp', size: 3, migrations: 1 };

function mutant(Rules: typeof Continuations, violates: string, params: Partial<Params> = {}): Variant<Params, Host> {
  return { kind: 'mutant', build: buildWith(Rules), violates, properties: [violates], params: { ...SMALL, ...params } };
}

export default defineProtocol<Params, Host>({
  name: 'service-continuations',
  description: 'A session moves between hosts as uncoordinated snapshots, reconciled by logs of its byte streams',
  params: {
    programs: `${FIGURE_2_4}, all, gwgw|tpp, gggg|pppp`,
    size: 4,
    migrations: 2,
    recipe: 'held-output',
    exports: 'eager',
    cutOffAtTransfer: true,
  },
  choices: { recipe: RECIPES, exports: ['eager', 'lazy'] },
  minimums: { size: 1 },
  shrinks: ['migrations'],
  build: buildWith(Continuations),
  variants: {
    published: { kind: 'published' },
    'late-export': {
      kind: 'published',
      description: 'The old processes go on until the state is acknowledged',
      params: { cutOffAtTransfer: false, programs: FIGURE_2_4 },
      violates: 'transactions-once',
      properties: ['transactions-once'],
    },
    'value-in-snapshot': { kind: 'published', params: { ...SMALL, recipe: 'value-in-snapshot' } },
    'lazy-export': { kind: 'published', params: { ...SMALL, exports: 'lazy' } },
    'no-log-transfer': mutant(mutants.NoLogTransfer, 'server-streams-exact'),
    'no-write-discard': mutant(mutants.NoWriteDiscard, 'server-streams-exact'),
    'whole-buffer': mutant(mutants.WholeBuffer, 'minimal-log'),
    'trim-on-read': mutant(mutants.TrimOnRead, 'log-sufficient'),
    'no-output-hold': mutant(mutants.NoOutputHold, 'replay-equivalence'),
    'one-lazy-buffer': mutant(mutants.OneLazyBuffer, 'replay-equivalence', { exports: 'lazy' }),
    'unrecorded-positions': mutant(mutants.UnrecordedPositions, 'server-streams-exact', { exports: 'lazy' }),
    'host-crash': {
      kind: 'beyond-assumptions',
      params: SMALL,
      faults: { crashes: 1 },
      violates: 'progress',
      properties: ['progress'],
    },
  },
});
