// Holds `check` to the reference on one drawn protocol. Besides the verdicts it compares all that the properties are
// shown: a property is opaque to the checker, so a value that it never sees is a violation that could be missed, and one
// that it should not see is a false counterexample.

import {
  assertion,
  atEnd,
  check,
  defineProtocol,
  eventually,
  invariant,
  leadsTo,
  sometimes,
  sometimesAtEnd,
  terminates,
} from '../../checker/index.js';
import { claimOf, protocolOf } from './generator/script.js';
import { text } from './reference/data.js';
import { explore, FAULTS } from './reference/explore.js';
import { alwaysLeadsTo } from './reference/liveness.js';

/** A smaller protocol shows too little, and a larger one takes too long. */
const [MIN_STATES, MAX_STATES] = [8, Number(process.env.WORLD_STATES ?? 60)];

/** A property that reads the network keeps the checker from dropping dead messages, so not all do. */
function worldText(protocol, world, withNetwork) {
  const ids = Object.keys(protocol.nodes);
  let line = `done ${world.done},`;
  if (withNetwork) line += ` faults ${FAULTS.map((fault) => world.faults[fault]).join('')},`;
  for (const name in protocol.cells) line += ` ${name}=${text(world.cell(name))}`;
  for (const id of ids) {
    const { up, state, disk } = world.node(id);
    line += `, ${id} ${up ? 'up' : 'down'} ${text(state)} ${text(disk)}`;
    for (const to of withNetwork ? ids : []) {
      const messages = world.inFlight(id, to).map(text);
      if (protocol.links(id, to).order === 'unordered') messages.sort();
      if (messages.length > 0) line += ` to ${to} ${messages}`;
    }
  }
  return line;
}

/** Each property of the script, with whether the reference finds that it holds. */
function claimsOf(script, claim, watched, { states, worlds, ends, marks }) {
  const test = (world) => claim.holds(watched(world));
  const opposite = (world) => !test(world);
  const liveness = {
    terminates: () => [terminates(), alwaysLeadsTo(states, states, ({ done }) => done)],
    eventually: () => [eventually(opposite), alwaysLeadsTo(states, [states[0]], opposite)],
    leadsTo: () => [
      leadsTo(opposite, test),
      alwaysLeadsTo(
        states,
        states.filter(({ view }) => opposite(view)),
        test,
      ),
    ],
  };
  const { live } = script.claim;
  return {
    invariant: [invariant(script.claim.readsWorld ? test : claim), worlds.every(test)],
    asserted: [assertion(), !marks.has('asserted')],
    atEnd: [atEnd(test), ends.every(test)],
    deadlock: [undefined, ends.every(({ done }) => done)],
    sometimesAtEnd: [sometimesAtEnd(test), ends.some(test)],
    ...(live && { [live]: liveness[live]() }),
    ...(JSON.stringify(script).includes('"reach"') && { reached: [sometimes(), marks.has('reached')] }),
  };
}

function difference(what, expected, shown) {
  const missed = [...expected].filter((line) => !shown.has(line));
  const invented = [...shown].filter((line) => !expected.has(line));
  return [
    ...missed.slice(0, 2).map((line) => `${what}: only the reference reaches ${line}`),
    ...invented.slice(0, 2).map((line) => `${what}: only check reaches ${line}`),
  ];
}

/** The disagreements and the features that were met, or nothing if the protocol is not of a useful size. */
export async function compare(script, turn) {
  const cloned = new Set();
  const protocol = protocolOf(script, (feature) => cloned.add(feature));
  const found = explore(protocol, script.faults, MAX_STATES);
  if (!found || found.worlds.length < MIN_STATES) return undefined;

  const claim = claimOf(script);
  const watched = (world) => Object.fromEntries(claim.nodes.map((id) => [id, claim.watch(world.node(id))]));
  const describe = (world) => worldText(protocol, world, true);
  const describeEnd = (world) => worldText(protocol, world, turn % 3 === 0);
  const claims = claimsOf(script, claim, watched, found);
  const expected = {
    states: new Set(found.worlds.map(describe)),
    ends: new Set(found.ends.map(describeEnd)),
    watched: new Set(found.worlds.map((world) => text(watched(world)))),
  };
  const shown = { states: new Set(), ends: new Set(), watched: new Set() };
  const properties = {
    states: invariant((world) => Boolean(shown.states.add(describe(world)))),
    ends: atEnd((world) => Boolean(shown.ends.add(describeEnd(world)))),
    watched: invariant({ ...claim, holds: (values) => Boolean(shown.watched.add(text(values))) }),
  };
  for (const [name, [property]] of Object.entries(claims)) if (property) properties[name] = property;
  const model = defineProtocol({ name: 'drawn', faults: script.faults, build: () => ({ ...protocol, properties }) });

  const disagreements = [];
  async function expectVerdict(verdict, names, options) {
    for (const lines of Object.values(shown)) lines.clear();
    const label = options.reduction === false ? 'with no reduction' : 'by default';
    const result = await check(model, { ...options, properties: names }).catch((error) => ({ verdict: String(error) }));
    if (result.verdict !== verdict)
      disagreements.push(
        `${label}, ${names}: ${result.verdict} ${result.counterexample?.property ?? ''}, not ${verdict}`,
      );
    else if (verdict === 'holds')
      for (const name of names.filter((name) => name in shown))
        disagreements.push(...difference(`${label}, ${name}`, expected[name], shown[name]));
  }

  if (found.overflows) {
    // A reduced search may never fill the link, and then it holds for links of any length.
    await expectVerdict('incomplete', ['ends'], { reduction: false });
    return { disagreements, features: ['full link'] };
  }
  const holding = Object.keys(claims).filter((name) => claims[name][1]);
  const broken = Object.keys(claims).filter((name) => !claims[name][1]);
  await expectVerdict('holds', ['states', 'ends', ...holding], { reduction: false });
  // What is watched limits the reduction, so every other protocol is searched with nothing watched.
  const unwatched = holding.filter((name) => name !== 'invariant' && name !== script.claim.live);
  await expectVerdict('holds', turn % 2 === 0 ? ['watched', 'ends', ...holding] : ['ends', ...unwatched], {});
  for (const [index, name] of broken.entries())
    await expectVerdict('violated', [name], (turn + index) % 4 ? {} : { reduction: false });

  const verdicts = [...holding.map((name) => `${name} holds`), ...broken.map((name) => `${name} is violated`)];
  return { disagreements, features: [...found.features, ...cloned, ...verdicts] };
}
