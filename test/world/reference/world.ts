// One state of the whole system, and the options that it runs under (faults.md).

import { text, tree } from './data.js';

const CRASH_DEFAULTS = {
  points: 'effects',
  recovery: 'restart',
  inbound: 'lost',
  outbound: 'kept',
  unsynced: 'any',
  notices: 'any',
  overlap: true,
};

/** A protocol with every default filled in. */
export function withDefaults(protocol, budgets) {
  const ids = Object.keys(protocol.nodes);
  const alone = ids.map((id) => [id]);
  const crashes = { ...CRASH_DEFAULTS, together: alone, ...protocol.crashes };
  return {
    ids,
    budgets,
    crashes,
    roles: protocol.nodes,
    cells: protocol.cells,
    crashesOf: Object.fromEntries(ids.map((id) => [id, { ...crashes, ...protocol.nodes[id].crashes }])),
    links: ids.flatMap((from) =>
      ids.map((to) => ({ from, to, order: 'fifo', capacity: 16, ...protocol.links(from, to) })),
    ),
    partitions: { sides: alone, messages: 'held', heals: true, ...protocol.partitions },
  };
}

export function firstWorld(system) {
  const firstNode = ({ state, disk }) => ({
    up: true,
    state: tree(state),
    durable: tree(disk),
    buffered: [],
    timers: [],
    taken: [],
    notices: [],
  });
  return {
    nodes: Object.fromEntries(system.ids.map((id) => [id, firstNode(system.roles[id])])),
    /** In the order of `system.links`, oldest first. An item is `{ message }` or `{ notice }`. */
    links: system.links.map(() => []),
    cells: tree(system.cells),
    faults: [],
    cutOff: null,
    recovering: false,
  };
}

export const count = (list, item) => list.filter((other) => other === item).length;

/** Adds to a multiset, which is kept as a sorted list. */
export function add(list, item) {
  list.push(item);
  list.sort();
}

export function remove(list, item) {
  if (list.includes(item)) list.splice(list.indexOf(item), 1);
}

export const linkIndex = (system, from, to) => system.links.findIndex((link) => link.from === from && link.to === to);

export const isCut = ({ cutOff }, { from, to }) => cutOff !== null && cutOff.includes(from) !== cutOff.includes(to);

export const canAfford = (system, world, fault) => count(world.faults, fault) < (system.budgets[fault] ?? 0);

export function write(disk, { key, value }) {
  if (value === undefined) delete disk[key];
  else disk[key] = tree(value);
}

/** What a read finds: the durable values under the buffered ones. */
export function readableDisk(node) {
  const disk = tree(node.durable);
  for (const buffered of node.buffered) write(disk, buffered);
  return disk;
}

const linkText = ({ order }, items) => (order === 'unordered' ? items.map(text).sort().join() : text(items));

export function keyOf(system, { nodes, links, cells, faults, cutOff, recovering }) {
  let key = `${text(cells)};${faults};${cutOff};${recovering}`;
  for (const id of system.ids) {
    const { up, state, durable, buffered, timers, taken, notices } = nodes[id];
    key += `;${up};${text(state)};${text(durable)};${text(buffered)};${timers};${taken};${notices}`;
  }
  links.forEach((items, index) => (key += items.length === 0 ? ';' : `;${linkText(system.links[index], items)}`));
  return key;
}
