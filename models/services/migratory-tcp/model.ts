// Sultan, "System Support for Service Availability, Remote Healing and Fault Tolerance Using Lazy State Propagation",
// 2004, §2.5.

import { assertion, cost, type Property, type World } from '../../../checker/index.js';
import { defineModel, nodeIds, replicas, sometimesIf } from '../../../checker/kit/index.js';
import { CLIENT, SESSION_CLAIMS } from '../base/client.js';
import { parseProgram, programsOf } from '../base/programs.js';
import { CLIENT_RULES, clientRole } from './client.js';
import { SERVER_RULES, serverRole } from './server.js';
import { PARAMS, type Client, type Params, type Server } from './types.js';

function claims(params: Params): Record<string, Property> {
  const { givesUp, migrations, refusals } = params;
  const attempts = (world: World<Server>): number => world.node<Client>(CLIENT).state.attempts;
  const repeats = ({ faults }: World<Server>): boolean => givesUp || faults.losses + faults.duplicates > 0;
  const [reads, writes] = ['r', 'w'].map((letter) => migrations > 0 && programsOf(params).join().includes(letter));
  return {
    ...SESSION_CLAIMS,
    'sequence-arithmetic': assertion(),
    // §2.5.3 lists six messages for a migration, three of them between the servers.
    'handshake-cost': cost<Server>({
      messages: ({ type }) => type !== 'SEGMENT',
      atMost: (world) => (repeats(world) ? Infinity : 6 * attempts(world)),
    }),
    'lazy-transfer': cost<Server>({
      messages: (_, from, to) => from !== CLIENT && to !== CLIENT,
      atMost: (world) => 3 * attempts(world),
    }),
    ...sometimesIf({
      'served-after-migration': writes,
      'delivery-while-migrating': writes,
      'send-log': writes,
      'write-discarded': writes,
      fixup: writes,
      'receive-log': reads,
      'migration-during-replay': writes && migrations > 1,
      fallback: migrations > 0 && refusals,
    }),
  };
}

const SMALL = { params: { size: 2 } };
const [CLIENT_STREAM, STREAMS] = ['client-stream-exact', 'server-streams-exact'];

export default defineModel({
  name: 'migratory-tcp',
  description: "A client moves a live connection's server end, which the new server fetches from the old one",
  params: PARAMS,
  repairs: { ackAfterHandshake: true },
  rules: { ...CLIENT_RULES, ...SERVER_RULES },
  build(params, { place, rules }) {
    const service = parseProgram(place.pick('program', programsOf(params)));
    const servers = replicas(nodeIds(params.servers, 'S'), serverRole(params, service, rules));
    return {
      nodes: { [CLIENT]: clientRole(params, service, rules), ...servers },
      // §2.5.3: the servers have a TCP connection of their own.
      links: (from, to) =>
        from === CLIENT || to === CLIENT ? { order: params.reorder ? 'unordered' : 'fifo' } : { faulty: () => false },
      crashes: { recovery: 'never' },
      properties: claims(params),
    };
  },
  variants: ({ published, finding, repaired, mutant, beyond }) => ({
    published: published('The handshake of §2.5.3'),
    'value-in-snapshot': published('The other recipe of §2.6.1', {
      params: { recipe: 'value-in-snapshot', programs: 'tww' },
    }),
    'late-export': finding('replay-equivalence', 'Exports go on during the transfer', {
      params: { holdExports: false, ackAfterHandshake: false },
    }),
    'late-export-of-value': finding('replay-equivalence', 'Exports go on during the transfer, with the other recipe', {
      params: { holdExports: false, ackAfterHandshake: false, recipe: 'value-in-snapshot' },
    }),
    deterministic: published('Exports go on during the transfer, but no program tosses a coin', {
      params: { holdExports: false, programs: 'rw, ww' },
      faults: { losses: 1 },
    }),
    twice: published('Two attempts', { params: { programs: 'w, r, tw', servers: 3, migrations: 2 } }),
    'client-gives-up': finding('progress', 'The client gives an attempt up after the state is acknowledged', {
      params: { size: 2, givesUp: true, ackAfterHandshake: false },
    }),
    'lost-fixup': finding(CLIENT_STREAM, 'Any segment completes the handshake', {
      params: { size: 2, fixupRequired: false },
      faults: { losses: 1 },
    }),
    repaired: repaired('The state is acknowledged only after the handshake'),
    'repaired-gives-up': repaired('The repair, and a client that may give up', { params: { size: 2, givesUp: true } }),
    'accept-acks-while-migrating': mutant({ heedsAcks: () => true }, STREAMS, "The origin's ACKs still count", SMALL),
    'no-fixup': mutant({ fixup: () => 0 }, CLIENT_STREAM, 'The fixup is always 0', SMALL),
    'implicit-ack-without-lsr': mutant({ implicitAck: (_, lswC) => lswC }, STREAMS, 'The implicit ACK is lswC', SMALL),
    'lsr-without-una': mutant({ clientLsr: (nextC) => nextC }, 'log-sufficient', 'Equation 2.1 lacks `una`', SMALL),
    'no-receive-log': mutant({ receiveLog: () => [] }, STREAMS, 'The receive log stays behind', SMALL),
    'server-crash': beyond('progress', 'A server stops', { ...SMALL, faults: { crashes: 1 } }),
  }),
});
