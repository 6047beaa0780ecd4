// Runs handlers (modelling.md, "What a handler can do"). Every call acts at once on a private copy of the whole world.

import { takeDown } from './crash.js';
import { text, tree } from './data.js';
import { add, linkIndex, readableDisk, remove, write } from './world.js';

const WAIT = Symbol('wait');

/** The ways that a crash can go are exponential in the buffered writes and the messages that it meets. */
const MOST_WAYS = 200;
export const TOO_LARGE = Symbol('too large');

/** The `node` that a handler or a guard is given. */
class Node {
  constructor(step, id) {
    this.step = step;
    this.id = id;
    this.own = step.world.nodes[id];
  }

  get state() {
    return this.own.state;
  }
  get disk() {
    return readableDisk(this.own);
  }
  cell(name) {
    return tree(this.step.world.cells[name]);
  }
  peek(id) {
    if (this.step.killed.includes(id)) this.step.note('look at a node that was just killed');
    return this.step.node(id);
  }
  isUp(id) {
    return this.step.world.nodes[id].up;
  }
  hasTimer(name) {
    return this.own.timers.includes(name);
  }
  setTimer(name) {
    if (!this.hasTimer(name)) add(this.own.timers, name);
  }
  clearTimer(name) {
    remove(this.own.timers, name);
  }
  choose(options) {
    return this.step.choose(options);
  }
  wait() {
    this.step.note('wait');
    throw WAIT;
  }
  assert(name, condition) {
    if (!condition) this.step.marks.push(name);
  }
  reach(name) {
    this.step.marks.push(name);
  }

  send(to, message) {
    const { system, world } = this.step;
    if (this.isUp(to) || system.crashesOf[to].inbound === 'kept') {
      const index = linkIndex(system, this.id, to);
      // A later kill may empty the link again.
      if (world.links[index].push({ message: tree(message) }) > system.links[index].capacity)
        this.step.overflows = true;
    }
    this.step.effectDone();
  }
  broadcast(message) {
    for (const id of this.step.system.ids) if (id !== this.id) this.send(id, message);
  }
  store(key, value) {
    this.own.buffered = this.own.buffered.filter((buffered) => buffered.key !== key);
    write(this.own.durable, { key, value });
    this.step.effectDone();
  }
  buffer(key, value) {
    this.own.buffered.push({ key, value: tree(value) });
    this.step.effectDone();
  }
  sync(...keys) {
    const flushed = this.own.buffered.filter(({ key }) => keys.length === 0 || keys.includes(key));
    for (const buffered of flushed) write(this.own.durable, buffered);
    this.own.buffered = this.own.buffered.filter((buffered) => !flushed.includes(buffered));
    if (this.own.buffered.length > 0) this.step.note('sync that leaves a write');
    this.step.effectDone();
  }
  setCell(name, value) {
    this.step.world.cells[name] = tree(value);
    this.step.effectDone();
  }
  recovered() {
    if (this.step.system.crashes.overlap) return;
    if (this.step.world.recovering) this.step.note('recovered');
    this.step.world.recovering = false;
    this.step.effectDone();
  }
  kill(id) {
    if (this.isUp(id)) {
      this.step.note(id === this.id ? 'kill of itself' : `kill, recovery ${this.step.system.crashesOf[id].recovery}`);
      takeDown(this.step, [id]);
      this.step.killed.push(id);
    }
    this.step.effectDone();
  }
  atomically(body) {
    this.step.note('atomically');
    this.step.asOneEffect(body);
  }
  at(id, body) {
    this.step.note(this.isUp(id) ? 'joint step' : 'joint step with a node that is down');
    const other = this.step.node(id);
    const volatile = () => text([other.state, other.own.timers]);
    this.step.asOneEffect(() => {
      const before = volatile();
      body(other);
      if (volatile() !== before) this.step.effectDone();
    });
  }
}

/** One way for a step to go: `picks` answers its choices, and grows by a 0 for each that is new. */
export class Step {
  /** The worlds at its crash points, where `keepsPoints` is on. */
  points = [];
  /** The names of the assertions that it broke, and of the `sometimes` that it reached. */
  marks = [];
  keepsPoints = false;
  overflows = false;
  killed = [];
  effects = 0;
  widths = [];

  constructor(system, world, picks = []) {
    Object.assign(this, { system, world, picks });
  }

  node(id) {
    return new Node(this, id);
  }
  note(feature) {
    this.system.features.add(feature);
  }
  choose(options) {
    const position = this.widths.push(options.length) - 1;
    return options[(this.picks[position] ??= 0)];
  }
  effectDone() {
    this.effects++;
    if (this.keepsPoints) this.points.push(tree(this.world));
  }
  asOneEffect(body) {
    const { keepsPoints, effects } = this;
    this.keepsPoints = false;
    body();
    this.keepsPoints = keepsPoints;
    if (this.effects > effects) this.effectDone();
  }
}

/** Runs `body` on a copy of the world for every combination of its choices, and lists the runs that did not wait. */
export function everyWay(system, world, body) {
  const ways = [];
  const picks = [];
  do {
    const step = new Step(system, tree(world), picks);
    try {
      body(step);
      if (ways.push(step) > MOST_WAYS) throw TOO_LARGE;
    } catch (thrown) {
      if (thrown !== WAIT) throw thrown;
    }
    while (picks.length > 0 && ++picks[picks.length - 1] === step.widths[picks.length - 1]) picks.pop();
  } while (picks.length > 0);
  return ways;
}
