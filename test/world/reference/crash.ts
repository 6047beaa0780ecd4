// What a crash does (faults.md, "Crashes" and "Disks"). Each function changes the world of a `Step` in place.

import { tree } from './data.js';
import { add, linkIndex, write } from './world.js';

function settleBufferedWrites(step, id) {
  const { unsynced, tear } = step.system.crashesOf[id];
  const node = step.world.nodes[id];
  for (const { key, value } of node.buffered.splice(0)) {
    const torn = tear?.(key, tree(node.durable[key]), tree(value)) ?? [];
    const fate = step.choose([
      { name: 'kept', value },
      { name: 'lost' },
      ...torn.map((value) => ({ name: 'torn', value })),
    ]);
    step.note(`write ${fate.name}, unsynced ${unsynced}`);
    if (fate.name !== 'lost') write(node.durable, { key, value: fate.value });
    if (fate.name !== 'kept' && unsynced === 'suffix') return;
  }
}

function loseMessages(step, id) {
  const { inbound, outbound } = step.system.crashesOf[id];
  const { links } = step.world;
  step.system.links.forEach(({ from, to, order }, index) => {
    if (to === id && links[index].length > 0) step.note(`inbound ${inbound}`);
    if (to === id && inbound === 'lost') links[index] = [];
    if (from !== id) return;
    let losing = false;
    links[index] = links[index].filter(({ notice }) => {
      if (notice) return true;
      step.note(`outbound ${outbound}`);
      if (outbound !== 'any') return outbound === 'kept';
      losing = (losing && order !== 'unordered') || step.choose([false, true]);
      return !losing;
    });
  });
}

function sendNotices(step, dead) {
  const { system, world } = step;
  for (const id of system.ids) {
    if (!world.nodes[id].up || !system.roles[id].notice) continue;
    if (system.crashes.notices === 'any') add(world.nodes[id].notices, dead);
    else world.links[linkIndex(system, dead, id)].push({ notice: true });
  }
}

/** All of a crash but its budget, which a kill does not use. */
export function takeDown(step, victims) {
  const { system, world } = step;
  for (const id of victims) {
    Object.assign(world.nodes[id], { up: false, state: tree(system.roles[id].state), timers: [], notices: [] });
    settleBufferedWrites(step, id);
    loseMessages(step, id);
    step.note(`recovery ${system.crashesOf[id].recovery}`);
  }
  for (const id of victims) sendNotices(step, id);
  const instant = victims.filter((id) => system.crashesOf[id].recovery === 'instant');
  for (const id of instant) world.nodes[id].up = true;
  const restart = (id, place) => {
    // Each handler is handed trees, whatever the one before has made stand twice.
    if (place > 0) for (const node of Object.values(world.nodes)) node.state = tree(node.state);
    system.roles[id].restart?.(step.node(id));
  };
  step.asOneEffect(() => instant.forEach(restart));
}

export function crash(step, victims) {
  if (victims.length > 1) step.note('together');
  add(step.world.faults, 'crashes');
  step.world.recovering = !step.system.crashes.overlap;
  takeDown(step, victims);
}
