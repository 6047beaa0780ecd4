// The `node` that a handler or a guard is given. It checks each call, and turns it into a read or an effect.

import type { Observation } from '../../../properties/observed/observation.js';
import { refuseExtra } from '../../../support/extra-arguments.js';
import { InputError } from '../../../support/input-error.js';
import { encode, show } from '../../../support/json-value.js';
import { kindOf } from '../../../support/kind-of.js';
import { unknownName } from '../../../support/unknown-name.js';
import { listOfItems, refuseUnfinished, refuseUnknownMembers, strictPrototype } from '../slips.js';
import type { Message } from '../step-event.js';
import type { Reader } from '../system.js';
import { afterSync, afterWrite, storedAt, type Disk } from './disk.js';
import { HandlerRun } from './handler-run.js';
import type { Layout, NodeLayout } from './layout.js';
import type { LocalNode } from './local-node.js';
import { refuseResult } from './returned.js';
import type { Node, NodeState, NodeView, Types } from './types.js';
import { filled, HOLE, itemAt, itemLens, type Item } from './workload.js';

/** The types as the checker sees them. */
export interface Erased extends Types {
  message: Message;
  disk: Disk;
  cells: Disk;
}

/** Thrown by `wait`. */
const WAIT = Symbol('wait');

export function viewOf(layout: Layout, reader: Reader, node: NodeLayout): NodeView<Erased> {
  return new NodeContext(new HandlerRun(layout, reader, node));
}

const SHOWN = strictPrototype('member of a node:', () => true, 'What a node remembers is in its state or its disk.');

/** `state` and `disk` are canonical. */
export function stateOf(node: NodeLayout, up: boolean, state: unknown, disk: Disk): NodeState<Erased> {
  const { identity, places, lastShown: last } = node;
  const shown = { id: identity.id, up, state: places.state.show(state), disk: places.disk.show(disk) };
  if (last?.up === up && Object.is(last.state, shown.state) && last.disk === shown.disk) return last as typeof shown;
  return (node.lastShown = Object.freeze(Object.setPrototypeOf(shown, SHOWN) as typeof shown));
}

export class NodeContext implements Node<Erased> {
  readonly id: string;
  readonly index: number;
  readonly all: readonly string[];
  readonly others: readonly string[];

  // Private at run time too, so that a handler cannot reach the observations through them.
  readonly #run: HandlerRun;
  readonly #local: LocalNode;

  constructor(run: HandlerRun, local = run.own) {
    ({ id: this.id, index: this.index, all: this.all, others: this.others } = local.node.identity);
    this.#run = run;
    this.#local = local;
    Object.freeze(this);
  }

  get state(): unknown {
    const local = this.#local;
    if (!this.#run.choose) return local.node.places.state.show(local.settled.state);
    this.#run.requireCurrent();
    return local.changeableState;
  }

  set state(state: unknown) {
    this.#run.requireHandler();
    this.#local.changeableState = state;
  }

  get disk(): Disk {
    return this.#local.node.places.disk.show(this.#local.disk);
  }

  set disk(_: Disk) {
    throw new InputError('node.disk is read-only. Write to it with node.store(key, value).');
  }

  cell(name: string, ...extra: unknown[]): unknown {
    refuseExtra('node.cell(name)', extra);
    const { cells, reader, layout } = this.#run;
    const { slot, place } = layout.cell(name);
    layout.oracles.add('cells');
    return place.show(cells?.has(name) ? cells.get(name) : reader.read(slot));
  }

  isUp(id: string, ...extra: unknown[]): boolean {
    refuseExtra('node.isUp(id)', extra);
    const { reader, layout } = this.#run;
    const node = layout.node(id);
    if (id !== this.id) layout.oracles.add('isUp');
    return this.#run.touched(node)?.up ?? (reader.read(node.upSlot) as boolean);
  }

  peek<Other extends Types>(id: string, ...extra: unknown[]): NodeState<Other> {
    refuseExtra('node.peek(id)', extra);
    const { node, up, state, disk } = this.#other(id, 'peek');
    return stateOf(node, up, state, disk) as NodeState<Other>;
  }

  hasOperation(position: number, of: string = this.id, ...extra: unknown[]): boolean {
    refuseExtra('node.hasOperation(position, of)', extra);
    const item = this.#itemAt(position, of === this.id ? this.#local.node : this.#run.layout.node(of));
    if (item === 'unsettled')
      throw new InputError(`operation ${position} was asked for before an earlier one. Ask in order.`);
    return item !== null;
  }

  operation(position: number, ...extra: unknown[]): unknown {
    refuseExtra('node.operation(position)', extra);
    const run = this.#run;
    const { node } = this.#local;
    const choose = run.requireHandler();
    if (!this.hasOperation(position)) {
      throw new InputError(`${this.id} has no operation ${position}. Guard the step with node.hasOperation(position).`);
    }
    let item = this.#itemAt(position, node) as Item;
    if (item === HOLE) {
      const blocks = [...run.layout.programs.blocksOf(this.id)];
      const [name, block] = blocks[choose(blocks.length)];
      run.fillings.push({ node, filling: { position, block }, name });
      run.picks.push(name);
      item = block[0];
    }
    return (node.places.operations[position] ??= run.layout.places.all.add()).show(item[0]);
  }

  choose<Option>(options: Iterable<Option>, ...extra: unknown[]): Option {
    refuseExtra('node.choose([first, second, …])', extra);
    const list = listOfItems('the argument of node.choose', options);
    const option = list[this.#run.requireHandler()(list.length)];
    if (list.length > 1) this.#run.picks.push(show(encode(this.#run.layout.values.canonical(option, 'the option'))));
    return option;
  }

  wait(...extra: unknown[]): never {
    refuseExtra('node.wait()', extra);
    this.#run.requireHandler();
    this.#run.waited = true;
    throw WAIT;
  }

  send(to: string, message: Message, ...extra: unknown[]): void {
    refuseExtra('node.send(to, message)', extra);
    const sent = this.#run.layout.messageFor(to, message);
    this.#local.requireUp('send');
    this.#run.emit({ kind: 'send', node: this.id, to, message: sent });
  }

  broadcast(message: Message, to: Iterable<string> = this.others, ...extra: unknown[]): void {
    refuseExtra('node.broadcast(message, [first, second, …])', extra);
    for (const id of listOfItems('the second argument of node.broadcast', to)) this.send(id, message);
  }

  store(key: string, value: unknown, ...extra: unknown[]): void {
    refuseExtra('node.store(key, value)', extra);
    this.#write(diskKey(key), value, true);
  }

  buffer(key: string, value: unknown, ...extra: unknown[]): void {
    refuseExtra('node.buffer(key, value)', extra);
    this.#local.requireUp('buffer a write');
    this.#write(diskKey(key), value, false);
  }

  sync(...given: string[]): void {
    const keys = given.length > 0 ? given.map(diskKey) : undefined;
    this.#run.emit({ kind: 'sync', node: this.id, ...(keys && { keys }) });
    this.#local.storage = afterSync(this.#local.storage, keys);
  }

  setCell(name: string, value: unknown, ...extra: unknown[]): void {
    refuseExtra('node.setCell(name, value)', extra);
    const { layout } = this.#run;
    layout.cell(name);
    layout.oracles.add('cells');
    const cells = (this.#run.cells ??= new Map());
    cells.set(name, layout.values.canonical(value, `the cell "${name}"`));
    this.#run.emit({ kind: 'cell', node: this.id, key: name, value: cells.get(name) });
  }

  hasTimer(name: string, ...extra: unknown[]): boolean {
    refuseExtra('node.hasTimer(name)', extra);
    const timers = this.#local.node.role.timers ?? {};
    if (!Object.hasOwn(timers, name)) throw unknownName('timer', String(name), Object.keys(timers));
    return this.#local.timers.includes(name);
  }

  setTimer(name: string, ...extra: unknown[]): void {
    refuseExtra('node.setTimer(name), whose timer may fire at any time,', extra);
    this.#run.requireHandler();
    if (!this.hasTimer(name)) this.#local.timers = [...this.#local.timers, name].sort();
  }

  clearTimer(name: string, ...extra: unknown[]): void {
    refuseExtra('node.clearTimer(name)', extra);
    this.#run.requireHandler();
    if (this.hasTimer(name)) this.#local.timers = this.#local.timers.filter((other) => other !== name);
  }

  observe(observation: Observation, ...extra: unknown[]): void {
    refuseExtra('node.observe(observation)', extra);
    const { layout } = this.#run;
    const observed = layout.values.canonical(observation, 'observation');
    layout.requireObservable(observed);
    this.#run.emit({ kind: 'observe', node: this.id, observation: observed });
  }

  observeSend(to: string, ...extra: unknown[]): string {
    refuseExtra('node.observeSend(to)', extra);
    this.#run.layout.node(to);
    const message = `${this.id}#${++this.#local.sent}`;
    this.#run.emit({ kind: 'observe', node: this.id, observation: { kind: 'send', to, message } });
    return message;
  }

  atomically<Result>(run: () => Result, ...extra: unknown[]): Result {
    refuseExtra('node.atomically(run)', extra);
    const result = this.#run.atomically(run);
    refuseUnfinished(result);
    return result;
  }

  at<Result, Other extends Types>(id: string, run: (other: Node<Other>) => Result, ...extra: unknown[]): Result {
    refuseExtra('node.at(id, run)', extra);
    return this.#actAs(this.#other(id, 'at'), run as (other: unknown) => Result);
  }

  kill(id: string, ...extra: unknown[]): void {
    refuseExtra('node.kill(id)', extra);
    const run = this.#run;
    const choose = run.requireHandler();
    const victim = this.#other(id, 'kill');
    run.layout.oracles.add('crash');
    if (!victim.up) return run.emit({ kind: 'kill', node: id, remains: undefined });
    run.atomically(() => {
      run.emit({ kind: 'kill', node: id, remains: victim.crash(choose) });
      if (victim.node.crashes.recovery === 'instant') this.#restartAtOnce(victim);
    });
  }

  recovered(...extra: unknown[]): void {
    refuseExtra('node.recovered()', extra);
    this.#run.requireHandler();
    if (this.#run.layout.protocol.crashes?.overlap === false) this.#run.emit({ kind: 'recovered', node: this.id });
  }

  assert(name: string, condition: boolean, reason?: string | (() => string), ...extra: unknown[]): void {
    refuseExtra('node.assert(name, condition, reason)', extra);
    this.#requireProperty(name, 'assertion', 'assertion()');
    if (typeof condition !== 'boolean') {
      const fix = 'Give the sentence apart: node.assert(name, condition, reason).';
      throw new InputError(`the condition of "${name}" must be true or false, but it is ${kindOf(condition)}. ${fix}`);
    }
    if (!this.#run.layout.isChecked(name)) return;
    this.#run.asks.push(name);
    if (condition) return;
    const text = typeof reason === 'function' ? reason() : reason;
    this.#run.failure ??= { property: name, reason: String(text ?? `The assertion "${name}" is false.`) };
  }

  reach(name: string, ...extra: unknown[]): void {
    refuseExtra('node.reach(name)', extra);
    this.#run.requireHandler();
    // A model declares a `sometimes` only at bounds that allow it, so an undeclared name is no mistake. A mistyped
    // one shows as a declared property that never happens.
    if (Object.hasOwn(this.#run.layout.properties, name)) this.#requireProperty(name, 'mark', 'sometimes()');
    this.#run.reaches.push(name);
  }

  #other(id: string, oracle: 'peek' | 'at' | 'kill'): LocalNode {
    const run = this.#run;
    if (id !== run.own.node.identity.id) run.layout.oracles.add(oracle);
    return run.local(run.layout.node(id));
  }

  #actAs<Result>(other: LocalNode, act: (other: NodeContext) => Result): Result {
    const run = this.#run;
    if (other === run.own && other === this.#local) return this.atomically(() => act(this));
    // What the own node changed before this call is no part of it.
    if (other === run.own) other.settled = other.change() ?? other.settled;
    else if (other.actors === 0) other.requireSettled();
    return this.atomically(() => {
      other.actors++;
      try {
        return act(other === this.#local ? this : new NodeContext(run, other));
      } finally {
        other.actors--;
        const change = run.waited ? undefined : other.change();
        if (change) run.emit((other.settled = change));
      }
    });
  }

  #restartAtOnce(victim: LocalNode): void {
    const run = this.#run;
    victim.up = true;
    run.emit({ kind: 'restart', node: victim.node.identity.id });
    try {
      const result = this.#actAs(victim, (node) => victim.node.role.restart?.(node as Node<Types>));
      refuseResult(result, victim.node.start.state, victim.state);
    } catch (thrown) {
      if (thrown !== WAIT) throw thrown;
      run.waited = false;
      throw new InputError('an instant restart cannot wait.');
    }
  }

  #requireProperty(name: string, kind: string, factory: string): void {
    this.#run.requireHandler();
    const { properties } = this.#run.layout;
    if (properties[name]?.kind === kind) return;
    throw unknownName(
      `${factory} property`,
      name,
      Object.keys(properties).filter((key) => properties[key].kind === kind),
    );
  }

  #write(key: string, value: unknown, durable: boolean): void {
    const local = this.#local;
    const stored = this.#run.layout.values.canonical(value, `disk.${key}`, storedAt(local.storage.disk, key));
    this.#run.emit({ kind: 'store', node: this.id, key, value: stored, durable });
    local.storage = afterWrite(local.storage, key, stored, durable);
  }

  #itemAt(position: number, of: NodeLayout): ReturnType<typeof itemAt> {
    if (!Number.isInteger(position) || position < 0) throw new InputError(`${position} is no position in a program.`);
    const { reader, fillings } = this.#run;
    const own = fillings.filter(({ node }) => node === of).map(({ filling }) => filling);
    if (own.length === 0) return reader.read(of.programSlot, itemLens(position)) as ReturnType<typeof itemAt>;
    const last = own[own.length - 1];
    return (
      last.block[position - last.position] ??
      itemAt(own.reduce(filled, reader.read(of.programSlot) as Item[]), position)
    );
  }
}

refuseUnknownMembers(NodeContext, 'node', 'What a node remembers belongs in node.state.');

function diskKey(key: unknown): string {
  if (typeof key === 'string' || typeof key === 'number') return String(key);
  throw new InputError(`a key of the disk must be a string, but it is ${kindOf(key)}.`);
}
