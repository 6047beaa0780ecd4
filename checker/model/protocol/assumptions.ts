// What a verdict on a protocol takes for granted, in words. Defaults count: nobody chose them, so they surprise most.

import type { Assumption } from '../system.js';
import type { Layout, NodeLayout } from './layout.js';
import type { Property } from './properties.js';

/** What a step can use beyond its own node and messages. No real system has these for free. */
const ORACLES = {
  isUp: 'a perfect failure detector (isUp)',
  cells: 'shared cells that survive every crash',
  peek: 'reading another node within a step (peek)',
  at: 'acting as another node within a step (at)',
  kill: 'fencing that never fails (kill)',
};

/** `crash` stands for any kill. A node needs no oracle to stop itself, but the crash options count from then on. */
export type Oracle = keyof typeof ORACLES | 'crash';

export function oracleAssumptions(used: ReadonlySet<string>): Assumption[] {
  return Object.entries(ORACLES).flatMap(([name, text]) => (used.has(name) ? [{ about: 'oracles', text }] : []));
}

export function assumptionsOf(layout: Layout, used: ReadonlySet<string>): Assumption[] {
  const topics: Record<Assumption['about'], (string | false | undefined)[]> = {
    links: linkTexts(layout),
    ...crashTexts(layout, used.has('crash')),
    partitions: partitionTexts(layout),
    timeouts: [
      layout.nodes.some(({ role }) => Object.values({ ...role.actions, ...role.timers }).some(({ idle }) => idle)) &&
        'an idle step waits until every delivery, restart and other required step is done',
    ],
    fairness: [fairnessText(layout)],
    symmetry: (layout.protocol.symmetry ?? []).map((names) => names.length > 1 && `${names.join(', ')} are alike`),
    oracles: [
      layout.nodes.some(({ role }) => role.notice) &&
        `every live node is told of a crash${layout.faults.suspicions > 0 ? '' : ', and never wrongly'}` +
          (layout.protocol.crashes?.notices === 'after-messages' ? ", after the dead node's messages" : ''),
    ],
  };
  return Object.entries(topics).flatMap(([about, texts]) =>
    texts.flatMap((text) => (text ? [{ about: about as Assumption['about'], text }] : [])),
  );
}

/** One text for each thing that is said of some of the items, with their names unless it is said of all. */
function grouped<Item>(items: Item[], nameOf: (item: Item) => string, say: (item: Item) => string | false): string[] {
  const names = new Map<string, string[]>();
  for (const item of items) {
    const text = say(item);
    if (text) names.set(text, [...(names.get(text) ?? []), nameOf(item)]);
  }
  return [...names].map(([text, some]) => (some.length === items.length ? text : `${text} (${some.join(', ')})`));
}

function fairnessText({ properties, isChecked, nodes }: Layout): string | false {
  const isLive = ([name, { kind }]: [string, Property]): boolean =>
    (kind === 'leads-to' || kind === 'terminates') && isChecked(name);
  if (!Object.entries(properties).some(isLive)) return false;
  const actions = nodes.flatMap(({ role }) => Object.entries({ ...role.actions, ...role.timers }));
  const strong = new Set(actions.flatMap(([name, { fairness }]) => (fairness === 'strong' ? [name] : [])));
  const also =
    strong.size > 0 ? `, nor are these if they are enabled again and again (strong): ${[...strong].join(', ')}` : '';
  return `a required step that stays enabled is not put off for ever (weak)${also}`;
}

const ORDERS = {
  fifo: 'in order (fifo)',
  unordered: 'in any order (unordered)',
  selective: 'in order, but a waiting message can be overtaken (selective)',
};

function linkTexts({ nodes, faults }: Layout): (string | false)[] {
  const links = nodes.flatMap(({ role, inbound }) => (Object.keys(role.on ?? {}).length > 0 ? inbound : []));
  if (links.length === 0) return [];
  const absent = Object.entries({ loss: faults.losses, duplication: faults.duplicates, corruption: faults.corruptions })
    .filter(([, budget]) => budget === 0)
    .map(([fault]) => fault);
  const say = (text: (link: (typeof links)[number]) => string | false): string[] =>
    grouped(links, ({ name }) => name, text);
  return [
    ...say(({ order }) => ORDERS[order]),
    absent.length > 0 && `no ${absent.join(', no ')}`,
    ...say(({ options }) => faults.losses + faults.duplicates > 0 && !!options.faulty && 'only "faulty" messages fail'),
    absent.length < 3 &&
      links.some(({ order }) => order !== 'unordered') &&
      'a fault strikes when a message is next in line',
    ...say(({ options }) => faults.corruptions > 0 && !options.corrupt && 'no corruption, as "corrupt" is not given'),
  ];
}

const RECOVERIES = { restart: 'a restart follows', instant: 'the restart is instant', never: 'no restart follows' };
const OUTBOUND = { kept: 'still arrive', lost: 'are lost', any: 'may be lost' };

function crashTexts(layout: Layout, kills: boolean): Record<'crashes' | 'messages' | 'storage', (string | false)[]> {
  const { nodes, faults, protocol } = layout;
  const mortal = faults.crashes > 0 ? nodes.filter(({ crashUnits }) => crashUnits.length > 0) : [];
  if (mortal.length === 0 && !kills) return { crashes: ['none'], messages: [], storage: [] };
  const sayOf = (some: NodeLayout[], text: (node: NodeLayout) => string | false): string[] =>
    grouped(some, ({ identity }) => identity.id, text);
  const say = sayOf.bind(undefined, kills ? nodes : mortal);
  const immortal = nodes.filter((node) => !mortal.includes(node)).map(({ identity }) => identity.id);
  const sets = [...new Set(mortal.flatMap(({ crashUnits }) => crashUnits))];
  return {
    crashes: [
      mortal.length === 0 && 'none but kills',
      ...sayOf(mortal, ({ crashes }) =>
        crashes.points === 'steps' ? 'only between steps' : 'between any two effects',
      ),
      ...sayOf(mortal, ({ crashes }) => !!crashes.when && 'only where "when" allows'),
      sets.some((set) => set.length > 1) && `only as these sets: ${sets.map((set) => set.join(' + ')).join(', ')}`,
      mortal.length > 0 && protocol.crashes?.overlap === false && 'never before the last one is recovered',
      ...say(({ crashes }) => RECOVERIES[crashes.recovery ?? 'restart']),
      mortal.length > 0 && immortal.length > 0 && `${immortal.join(', ')} cannot crash${kills ? ' unless killed' : ''}`,
    ],
    messages: [
      ...say(({ crashes }) => `those to a crashed node are ${crashes.inbound ?? 'lost'}`),
      ...say(({ crashes }) => `those from it ${OUTBOUND[crashes.outbound ?? 'kept']}`),
    ],
    storage: [
      'a store is atomic and durable',
      ...say(
        ({ crashes }) =>
          `a crash loses any ${crashes.unsynced === 'suffix' ? 'suffix' : 'subset'} of the unsynced writes`,
      ),
      ...say(({ crashes }) => (crashes.tear ? 'it may tear them' : 'it tears none')),
    ],
  };
}

function partitionTexts({ faults, sides, protocol }: Layout): string[] {
  if (faults.partitions === 0) return [];
  const { messages = 'held', heals = true } = protocol.partitions ?? {};
  return [
    `one at a time, which cuts off ${sides.map((side) => side.join(' + ')).join(' or ')}`,
    messages === 'held' ? 'messages across it are held' : 'messages across it may be dropped',
    heals ? 'it heals in the end' : 'it never heals',
  ];
}

/** A side with no node or with all of them cuts no link. */
export function cutsNothing({ faults, sides, ids }: Layout): boolean {
  return faults.partitions > 0 && sides.every((side) => side.length === 0 || ids.every((id) => side.includes(id)));
}

/** A node that `together` leaves out cannot crash, though its role does not say so. */
export function leftOutOfCrashes({ nodes, faults }: Layout): string[] {
  const left = nodes.filter(({ role, crashUnits }) => role.crashes !== false && crashUnits.length === 0);
  return faults.crashes > 0 ? left.map(({ identity }) => identity.id) : [];
}
