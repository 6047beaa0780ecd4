// Sultan, "System Support for Service Availability, Remote Healing and Fault Tolerance Using Lazy State Propagation",
// 2004, §2.5.

import { assertion, cost, defineProtocol } from '../../../checker/index.js';
import { witnessesOf } from '../../shared/witnesses.js';
import type { BuildContext, Property, Protocol, Variant, World } from '../../../checker/index.js';
import { CLIENT, sessionClaims } from '../base/client.js';
import { RECIPES } from '../base/processes.js';
import { parseProgram, programsOf } from '../base/programs.js';
import { MigratoryClient } from './client.js';
import * as mutants from './mutants.js';
import { MigratoryServer } from './server.js';
import type { Client, Params, Server } from './types.js';

/** §2.5.3 lists six messages for a migration, three of them between the servers. */
function costs({ givesUp }: Params): Record<string, Property> {
  const attempts = (world: World<Server>): number => world.node<Client>(CLIENT).state.attempts;
  const repeats = ({ faults }: World<Server>): boolean => givesUp || faults.losses + faults.duplicates > 0;
  return {
    'handshake-cost': cost<Server>({
      messages: ({ type }) => type !== 'SEGMENT',
      atMost: (world) => (repeats(world) ? Infinity : 6 * attempts(world)),
    }),
    'lazy-transfer': cost<Server>({
      messages: (_, from, to) => from !== CLIENT && to !== CLIENT,
      atMost: (world) => 3 * attempts(world),
    }),
  };
}

function witnesses(programs: readonly string[], { migrations, refusals }: Params): Record<string, Property> {
  const [reads, writes] = ['r', 'w'].map((letter) => migrations > 0 && programs.some((it) => it.includes(letter)));
  const possible = {
    'served-after-migration': writes,
    'delivery-while-migrating': writes,
    'send-log': writes,
    'write-discarded': writes,
    fixup: writes,
    'receive-log': reads,
    'migration-during-replay': writes && migrations > 1,
    fallback: migrations > 0 && refusals,
  };
  return witnessesOf(possible);
}

interface Rules {
  client?: typeof MigratoryClient;
  server?: typeof MigratoryServer;
}

function buildWith({ client: ClientRules = MigratoryClient, server: ServerRules = MigratoryServer }: Rules) {
  return (params: Params, { place }: BuildContext): Protocol<Server> => {
    const programs = programsOf(params);
    const service = parseProgram(place.pick('program', programs));
    const servers = Array.from({ length: params.servers }, (_, index) => `S${index + 1}`);
    const server = new ServerRules(params, service).role();
    return {
      nodes: {
        [CLIENT]: new ClientRules(params, service, servers).role(),
        ...Object.fromEntries(servers.map((id) => [id, server])),
      },
      // §2.5.3: the servers have a TCP connection of their own.
      links: (from, to) =>
        from === CLIENT || to === CLIENT ? { order: params.reorder ? 'unordered' : 'fifo' } : { faulty: () => false },
      crashes: { recovery: 'never' },
      properties: {
        ...sessionClaims(),
        'sequence-arithmetic': assertion(),
        ...costs(params),
        ...witnesses(programs, params),
      },
    };
  };
}

const REPAIRED = { ackAfterHandshake: true };
const SMALL = { ...REPAIRED, programs: 'all', size: 2 };

function finding(violates: string, params: Partial<Params>): Variant<Params, Server> {
  return { kind: 'published', violates, properties: [violates], params };
}

function mutant(rules: Rules, violates: string): Variant<Params, Server> {
  return { kind: 'mutant', build: buildWith(rules), violates, properties: [violates], params: SMALL };
}

export default defineProtocol<Params, Server>({
  name: 'migratory-tcp',
  description: "A client moves a live connection's server end, which the new server fetches from the old one",
  params: {
    programs: 'all',
    size: 3,
    servers: 2,
    migrations: 1,
    recipe: 'held-output',
    reorder: false,
    refusals: true,
    givesUp: false,
    fixupRequired: true,
    holdExports: true,
    ackAfterHandshake: false,
  },
  choices: { recipe: RECIPES },
  minimums: { size: 1, servers: 2 },
  shrinks: ['servers', 'migrations'],
  build: buildWith({}),
  variants: {
    published: { kind: 'published' },
    'value-in-snapshot': { kind: 'published', params: { recipe: 'value-in-snapshot', programs: 'tww' } },
    'late-export': finding('replay-equivalence', { holdExports: false }),
    'late-export-of-value': finding('replay-equivalence', { holdExports: false, recipe: 'value-in-snapshot' }),
    deterministic: { kind: 'published', params: { holdExports: false, programs: 'rw, ww' }, faults: { losses: 1 } },
    twice: { kind: 'published', params: { programs: 'w, r, tw', servers: 3, migrations: 2 } },
    'client-gives-up': finding('progress', { ...SMALL, givesUp: true, ackAfterHandshake: false }),
    'lost-fixup': { ...finding('client-stream-exact', { ...SMALL, fixupRequired: false }), faults: { losses: 1 } },
    repaired: { kind: 'repaired', params: REPAIRED },
    'repaired-gives-up': { kind: 'repaired', params: { ...SMALL, givesUp: true } },
    'accept-acks-while-migrating': mutant({ client: mutants.AcceptAcksWhileMigrating }, 'server-streams-exact'),
    'no-fixup': mutant({ client: mutants.NoFixup }, 'client-stream-exact'),
    'implicit-ack-without-lsr': mutant({ server: mutants.ImplicitAckWithoutLsr }, 'server-streams-exact'),
    'lsr-without-una': mutant({ server: mutants.LsrWithoutUna }, 'log-sufficient'),
    'no-receive-log': mutant({ server: mutants.NoReceiveLog }, 'server-streams-exact'),
    'server-crash': { ...finding('progress', SMALL), kind: 'beyond-assumptions', faults: { crashes: 1 } },
  },
});
