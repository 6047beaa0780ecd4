// Small random quorum protocols: a leader asks interchangeable replicas in rounds, and goes on after some have answered.
// So there are late replies, requests whose answers nobody wants, broadcasts that a crash cuts, and messages that are
// ignored for a while and then come alive: in a later round, after a crash, or by what a cell or another node holds.

import {
  assertion,
  atEnd,
  cost,
  defineProtocol,
  invariant,
  leadsTo,
  sometimes,
  sometimesAtEnd,
  terminates,
} from '../../checker/index.js';
import { randomSource } from './random-protocol.js';

const KINDS = ['watch', 'world', 'world', 'at-end', 'assertion', 'assertion', 'deadlock', 'terminates', 'leads-to'];
const RARE_KINDS = [
  'sometimes',
  'mark',
  'mark',
  'cost',
  'in-flight',
  'in-flight',
  'faults',
  'faults',
  'cut',
  'all-or-none',
];

export function randomQuorum(seed) {
  const { below, chance, pick } = randomSource(seed);
  const replicas = ['R1', 'R2', 'R3'].slice(0, chance(0.8) ? 2 : 3);
  const kind = pick([...KINDS, ...RARE_KINDS]);
  const rounds = replicas.length === 2 && chance(0.6) ? 2 : 1;
  const quorum = chance(0.6) ? replicas.length - 1 : replicas.length;
  const [wanted, wantedRound, wantedHeld] = [below(4), below(rounds + 1), below(rounds + 1)];
  const has = Object.fromEntries(
    ['reopens', 'anyRound', 'cell', 'peek', 'favourite', 'gossip', 'refuses', 'syncs', 'nudge'].map((name) => [
      name,
      chance(0.18),
    ]),
  );
  const [remembersRound, resumes, ownsNothing, isOptional] = [chance(0.5), chance(0.4), chance(0.4), chance(0.3)];
  // A hint is sent before the answer that the leader waits for, and counts only if it arrives at some later time.
  const hints = chance(0.6) ? pick(['idle', 'last round', 'restarted', 'restarted']) : undefined;
  const heeds = ({ phase, round, restarted }) =>
    ({ idle: phase === 'idle', 'last round': round === rounds && phase === 'idle', restarted })[hints];
  const [answersStale, asksOneByOne] = [chance(0.6), chance(0.2)];

  const ask = (node) => {
    node.state = { ...node.state, round: node.state.round + 1, phase: 'asking', heard: new Set() };
    if (remembersRound) node.store('round', node.state.round);
    const request = { type: 'ASK', round: node.state.round };
    // A false promise of symmetry, in some.
    const listeners = has.favourite && node.state.round === rounds ? replicas.slice(1) : replicas;
    if (!asksOneByOne) return node.broadcast(request, listeners);
    for (const id of listeners) node.send(id, { ...request, to: id });
  };
  const leader = {
    state: { round: 0, phase: 'idle', heard: new Set(), sum: 0, restarted: false },
    disk: { round: 0, isAnswered: false },
    actions: {
      ask: { limit: rounds, optional: isOptional, when: ({ state }) => state.phase === 'idle', run: ask },
      ...(has.reopens && {
        reopen: {
          limit: 1,
          optional: true,
          idle: chance(0.2),
          when: ({ state }) => state.phase === 'idle' && state.round > 0,
          run: (node) => void (node.state.phase = 'asking'),
        },
      }),
    },
    restart(node) {
      node.state.round = node.disk.round;
      node.state.restarted = hints === 'restarted' && node.disk.isAnswered;
      if (resumes) node.state.phase = 'asking';
    },
    accepts: has.refuses ? ({ state }, { round }) => round <= state.round : undefined,
    on: {
      HINT({ state }) {
        if (heeds(state)) state.sum = (state.sum + 2) % 4;
      },
      TELL(node, { round, held }, from) {
        const { state } = node;
        if (has.syncs) node.sync();
        const isInvited =
          (has.cell && node.cell('last') === from) || (has.peek && node.peek(from).state.held === rounds);
        if (!isInvited && (state.phase !== 'asking' || (round !== state.round && !has.anyRound))) return;
        if (hints === 'restarted' && state.heard.size + 1 === quorum) node.store('isAnswered', true);
        state.heard.add(from);
        state.sum = (state.sum + held + 1) % 4;
        const isPlanted = state.sum === wanted && state.round === wantedRound;
        if (kind === 'assertion') node.assert('planted', !isPlanted, 'planted');
        if (kind === 'mark' && isPlanted) node.reach('planted');
        if (state.heard.size >= quorum) node.state = { ...state, phase: 'idle', heard: new Set() };
      },
    },
    crashes: chance(0.25)
      ? false
      : { inbound: pick(['lost', 'kept', 'kept']), outbound: pick(['kept', 'kept', 'any']) },
  };
  const replica = {
    state: { held: 0 },
    actions:
      has.nudge && rounds === 1
        ? { forget: { limit: 1, when: ({ state }) => state.held > 0, run: (node) => void (node.state.held = 0) } }
        : {},
    on: {
      ASK(node, { round }, from) {
        if (round <= node.state.held && !answersStale) return;
        if (hints && round === 1) node.send(from, { type: 'HINT', round });
        node.send(from, { type: 'TELL', round, held: node.state.held });
        if (ownsNothing || round <= node.state.held) return;
        node.state.held = round;
        if (has.cell) node.setCell('last', node.id);
        if (has.gossip && round === 1 && replicas.length === 2)
          node.broadcast(
            { type: 'NEWS', round },
            replicas.filter((id) => id !== node.id),
          );
      },
      NEWS(node, { round }) {
        if (round > node.state.held) node.state.held = round;
      },
    },
    crashes: chance(0.65) ? false : { inbound: pick(['lost', 'kept']) },
  };

  const isLeaderPlanted = ({ state }) => state.sum === wanted && state.round === wantedRound;
  const held = (world) => replicas.map((id) => world.node(id).state.held);
  // Under a cut broadcast, only the first replicas can be ahead. So some of these tell real crashes from imagined ones.
  const replicasPlanted = pick([
    (world) => held(world).includes(wantedHeld),
    (world) => new Set(held(world)).size > 1,
    (world) => held(world)[0] < held(world)[1] && !world.node('L').up,
    (world) => world.cell('last') !== null && structuredClone(world.node('R1').state).held === wantedHeld,
  ]);
  const isPlanted = pick([
    (world) => isLeaderPlanted(world.node('L')) && replicasPlanted(world),
    (world) => isLeaderPlanted(world.node('L')) && replicasPlanted(world),
    // It is true only for a moment, between two steps that commute.
    (world) => held(world)[wanted % 2] < held(world)[1 - (wanted % 2)],
  ]);
  const late = (world) => replicas.filter((id) => world.inFlight(id, 'L').length > 0).length;
  const planted = {
    watch: invariant({ nodes: ['L'], watch: isLeaderPlanted, holds: ({ L }) => !L }),
    world: invariant((world) => !isPlanted(world)),
    'at-end': atEnd((world) => !isPlanted(world)),
    assertion: assertion(),
    terminates: terminates(),
    'leads-to': leadsTo(
      (world) => world.node('L').state.round === 1,
      (world) => world.node('L').state.sum !== wanted,
    ),
    sometimes: pick([sometimes, sometimesAtEnd])(isPlanted),
    mark: sometimes(),
    'all-or-none': atEnd((world) => new Set(held(world)).size === 1),
    // Without losses, only a cut broadcast can leave a later replica with a request that the first one lacks.
    cut: pick([sometimes, sometimesAtEnd])(
      (world) => world.faults.crashes === 1 && held(world)[0] < held(world)[1] && world.done,
    ),
    cost: cost({ messages: true, atMost: 2 + below(7) }),
    'in-flight': pick([invariant, atEnd])((world) => late(world) === 0 || world.node('L').state.phase === 'asking'),
    // It takes the loss of a message that would have been ignored.
    faults: atEnd(
      (world) => world.faults.losses === 0 || world.node('L').state.phase !== 'idle' || held(world).includes(0),
    ),
  }[kind];

  const faults = { crashes: pick([0, 1, 1]) };
  if (kind === 'cut' || kind === 'all-or-none') faults.crashes = 1;
  if (kind === 'faults') faults.losses = 1;
  else if (chance(0.25)) faults[pick(['losses', 'duplicates', 'corruptions', 'partitions'])] = 1;
  const recovery = pick(['restart', 'restart', 'restart', 'instant', 'never']);
  const protocol = {
    nodes: { L: leader, ...Object.fromEntries(replicas.map((id) => [id, replica])) },
    symmetry: chance(0.7) ? [replicas] : undefined,
    links: {
      order: pick(['unordered', 'unordered', 'fifo', 'selective']),
      corrupt: (message) => [{ ...message, round: rounds }],
    },
    crashes: { recovery, points: recovery === 'instant' || chance(0.2) ? 'steps' : 'effects' },
    partitions: {
      sides: pick([[['L']], replicas.map((id) => [id])]),
      messages: pick(['held', 'dropped']),
      heals: chance(0.6),
    },
    cells: { last: null },
    workload: { operations: { r: ['read'] }, nodes: ['L', 'R1'], size: 0, programs: ['|'] },
    properties: { harmless: atEnd(() => true), ...(planted ? { planted } : {}) },
  };
  return {
    model: defineProtocol({ name: `quorum-${seed}`, faults, build: () => protocol }),
    property: planted ? 'planted' : 'deadlock',
    program: '|',
    kind,
  };
}
