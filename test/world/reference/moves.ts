// The steps that a state enables (faults.md, "Steps", "Links" and "Partitions").

import { crash } from './crash.js';
import { text, tree } from './data.js';
import { everyWay, Step } from './step.js';
import { add, canAfford, count, isCut, keyOf, remove } from './world.js';

const weak = (name) => ({ name, isStrong: false });
const OPTIONAL = undefined;

/** Each move is a finished `Step`, with the `key` of its world. A required one has a class of `fairness`. */
export class Moves {
  all = [];

  constructor(system, world, key) {
    Object.assign(this, { system, world, key, reader: new Step(system, world) });
    this.addCrashes(world);
    for (const id of system.ids) {
      this.addRestart(id);
      this.addActions(id, false);
      this.addNotices(id);
    }
    system.links.forEach((link, index) => this.addLink(link, index));
    // A timeout does not wait for a partition to heal, so the healing comes after it.
    if (this.mayEnd()) for (const id of system.ids) this.addActions(id, true);
    this.addPartitions();
  }

  mayEnd() {
    return !this.all.some(({ fairness, key }) => fairness && key !== this.key);
  }

  add(feature, fairness, body, from = this.world) {
    const ways = everyWay(this.system, from, body);
    for (const way of ways) {
      way.fairness = fairness;
      way.key = keyOf(this.system, way.world);
      way.note(feature);
      this.all.push(way);
    }
    return ways;
  }

  addFault(fault, change) {
    if (!canAfford(this.system, this.world, fault)) return;
    this.add(fault, OPTIONAL, ({ world }) => {
      add(world.faults, fault);
      change(world);
    });
  }

  /** A step of one node, and each crash that cuts it short. The victim's state is wiped, so its changes need no undoing. */
  addHandler(feature, fairness, id, body) {
    const { system, world } = this;
    const ways = this.add(feature, fairness, (step) => {
      step.keepsPoints = system.crashesOf[id].points === 'effects' && canAfford(system, world, 'crashes');
      body(step, step.node(id));
    });
    for (const { points } of ways) for (const point of points) this.addCrashes(point, id);
    return ways.length > 0;
  }

  addCrashes(world, actor) {
    const { system } = this;
    if (!canAfford(system, world, 'crashes')) return;
    if (world.recovering) return this.reader.note('crash refused by overlap');
    for (const set of system.crashes.together) {
      const victims = set.filter((id) => world.nodes[id].up && system.roles[id].crashes !== false);
      if (victims.length === 0 || (actor && !victims.includes(actor))) continue;
      if (victims.every((id) => system.crashesOf[id].when?.(this.reader.node(id)) ?? true))
        this.add(
          actor ? 'crash inside a step' : 'crash between steps',
          OPTIONAL,
          (step) => crash(step, victims),
          world,
        );
      else this.reader.note('crash refused by when');
    }
  }

  addRestart(id) {
    if (this.world.nodes[id].up || this.system.crashesOf[id].recovery !== 'restart') return;
    this.addHandler('restart', weak(`restart of ${id}`), id, (step, node) => {
      step.world.nodes[id].up = true;
      step.effectDone();
      this.system.roles[id].restart?.(node);
    });
  }

  addActions(id, idle) {
    const { up, timers, taken } = this.world.nodes[id];
    if (!up) return;
    const role = this.system.roles[id];
    for (const [name, action] of Object.entries({ ...role.actions, ...role.timers })) {
      const isTimer = name in role.timers;
      if ((action.idle ?? false) !== idle || (isTimer && !timers.includes(name))) continue;
      if (count(taken, name) === action.limit || action.when?.(this.reader.node(id)) === false) continue;
      const fairness = action.optional
        ? OPTIONAL
        : { name: `${name} of ${id}`, isStrong: action.fairness === 'strong' };
      const timeout = this.world.cutOff ? 'timeout under a partition' : 'timeout';
      this.addHandler(idle ? timeout : isTimer ? 'timer' : 'action', fairness, id, (step, node) => {
        if (action.limit !== undefined) add(step.world.nodes[id].taken, name);
        if (isTimer) node.clearTimer(name);
        action.run(node);
      });
    }
  }

  addNotices(id) {
    const { system, world } = this;
    const { notice } = system.roles[id];
    if (!notice || !world.nodes[id].up) return;
    for (const about of new Set(world.nodes[id].notices))
      this.addHandler('notice at any time', weak(`notice from ${about} to ${id}`), id, (step, node) => {
        remove(step.world.nodes[id].notices, about);
        step.effectDone();
        notice(node, about);
      });
    if (!canAfford(system, world, 'suspicions')) return;
    for (const about of system.ids.filter((other) => other !== id && world.nodes[other].up))
      this.addHandler('suspicions', OPTIONAL, id, (step, node) => {
        add(step.world.faults, 'suspicions');
        notice(node, about);
      });
  }

  addLink(link, index) {
    const met = [];
    for (const [position, { message, notice }] of this.world.links[index].entries()) {
      const offered = notice ? position === 0 : !met.includes(text(message));
      const delivered = offered && this.addDelivery(link, index, position);
      if (offered && !notice) this.addLinkFaults(link, index, position);
      if (link.order === 'fifo' || (link.order === 'selective' && delivered)) return;
      met.push(text(message));
    }
  }

  addDelivery(link, index, position) {
    const { from, to, order } = link;
    const role = this.system.roles[to];
    const { message, notice } = this.world.links[index][position];
    if (!this.world.nodes[to].up || isCut(this.world, link)) return false;
    if (!notice && role.accepts?.(this.reader.node(to), message, from) === false) return false;
    const feature = notice ? 'notice after messages' : position > 0 ? `overtaking, ${order}` : 'delivery';
    return this.addHandler(feature, weak(`${message?.type ?? 'notice'} from ${from} to ${to}`), to, (step, node) => {
      step.world.links[index].splice(position, 1);
      step.effectDone();
      if (notice) role.notice(node, from);
      else role.on[message.type](node, tree(message), from);
    });
  }

  addLinkFaults(link, index, position) {
    const { message } = this.world.links[index][position];
    const replaceWith =
      (...messages) =>
      ({ links }) =>
        links[index].splice(position, 1, ...messages.map((message) => ({ message: tree(message) })));
    if (link.faulty?.(message) ?? true) {
      this.addFault('losses', replaceWith());
      this.addFault('duplicates', replaceWith(message, message));
    }
    for (const corrupted of link.corrupt?.(message) ?? []) this.addFault('corruptions', replaceWith(corrupted));
    if (isCut(this.world, link) && this.system.partitions.messages === 'dropped')
      this.add('drop at a partition', weak(`drop of ${message.type} on link ${index}`), ({ world }) =>
        replaceWith()(world),
      );
  }

  addPartitions() {
    const { sides, heals } = this.system.partitions;
    if (this.world.cutOff === null)
      for (const side of sides) this.addFault('partitions', (world) => (world.cutOff = side));
    else if (heals) this.add('healing', weak('healing'), ({ world }) => (world.cutOff = null));
  }
}
