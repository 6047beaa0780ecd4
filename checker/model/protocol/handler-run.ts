// One run of one handler: what it reads, what it chooses, and the effects that it asks for. Nothing is applied here.

import { encode, show } from '../../../support/json-value.js';
import { InputError } from '../../../support/input-error.js';
import type { Observation } from '../../../properties/observed/observation.js';
import { observationProblem } from '../../../properties/observed/observation-problem.js';
import { unknownName } from '../../../support/unknown-name.js';
import type { Choose } from '../choices.js';
import type { Happening, Message } from '../happening.js';
import type { Reader } from '../system.js';
import { copy } from '../values/data.js';
import { currentDisk, written, type Disk, type Layout, type NodeLayout, type NodeRecord } from './layout.js';
import type { Node, NodeState, NodeView, Types } from './types.js';
import { filled, HOLE, itemAt, itemLens, type Filling, type Item } from './workload.js';

/** The types as the checker sees them. */
export interface Erased extends Types {
  message: Message;
  disk: Disk;
  cells: Disk;
}

export type Effect =
  | Extract<Happening, { kind: 'send' | 'store' | 'cell' | 'observe' }>
  | { kind: 'sync' | 'kill' | 'recovered'; node: string }
  | { kind: 'become'; node: string; state: unknown; timers: readonly string[] };

/** Thrown by `wait`. */
export const WAIT = Symbol('wait');

export class HandlerRun {
  /** A crash can fall between two of these lists, but not inside one. */
  readonly effects: Effect[][] = [];
  /** What was chosen, for the step's name. */
  readonly picks: string[] = [];
  readonly fillings: { node: NodeLayout; filling: Filling; name: string }[] = [];
  readonly reaches: string[] = [];
  /** The cells that it has set. */
  cells: Map<string, unknown> | undefined;
  failure: { property: string; reason: string } | undefined;
  waited = false;

  private readonly contexts: NodeContext[] = [];
  private atomicDepth = 0;
  private unit: Effect[] | undefined;

  /** With no `choose`, this is a guard's run, and everything is read-only. */
  constructor(
    readonly layout: Layout,
    readonly reader: Reader,
    readonly choose?: Choose,
  ) {}

  /** `record` stands in for what the state holds, as after a restart. */
  context(node: NodeLayout, record?: NodeRecord): NodeContext {
    return (this.contexts[node.identity.index] ??= new NodeContext(
      this,
      node,
      record ?? (this.reader.read(node.slot) as NodeRecord),
    ));
  }

  requireHandler(): Choose {
    if (this.choose) return this.choose;
    throw new InputError('a guard may only look. Move this call to the handler.');
  }

  emit(effect: Effect): void {
    this.requireHandler();
    if (this.atomicDepth === 0 || !this.unit) this.effects.push((this.unit = []));
    this.unit.push(effect);
  }

  atomically<Result>(run: () => Result): Result {
    if (this.atomicDepth++ === 0) this.unit = undefined;
    try {
      return run();
    } finally {
      this.atomicDepth--;
    }
  }
}

export function viewOf(layout: Layout, reader: Reader, node: NodeLayout): NodeView<Erased> {
  return new HandlerRun(layout, reader).context(node);
}

export function stateOf(layout: Layout, id: string, record: NodeRecord): NodeState<Erased> {
  const disk = record.unsynced.length === 0 ? record.disk : layout.values.canonical(currentDisk(record));
  return Object.freeze({ id, up: record.up, state: record.state, disk });
}

export class NodeContext implements Node<Erased> {
  readonly id: string;
  readonly index: number;
  readonly all: readonly string[];
  readonly others: readonly string[];

  // Private at run time too, so that a handler cannot reach the observations through them.
  readonly #run: HandlerRun;
  readonly #node: NodeLayout;
  readonly #record: NodeRecord;
  #draft: { state: unknown } | undefined;
  #disk: Disk | undefined;
  #timers: readonly string[];
  #sent: number;

  constructor(run: HandlerRun, node: NodeLayout, record: NodeRecord) {
    ({ id: this.id, index: this.index, all: this.all, others: this.others } = node.identity);
    this.#run = run;
    this.#node = node;
    this.#record = record;
    this.#timers = record.timers;
    this.#sent = record.sent;
  }

  /** The node's volatile part as it stands now. */
  static outcome(context: NodeContext): Extract<Effect, { kind: 'become' }> {
    const before = context.#record.state;
    const state = context.#draft ? context.#run.layout.values.canonical(context.#draft.state, 'state', before) : before;
    return { kind: 'become', node: context.id, state, timers: context.#timers };
  }

  get state(): unknown {
    if (!this.#run.choose) return this.#record.state;
    return (this.#draft ??= { state: copy(this.#record.state) }).state;
  }

  set state(state: unknown) {
    this.#run.requireHandler();
    this.#draft = { state: Object.isFrozen(state) ? copy(state) : state };
  }

  get disk(): Disk {
    return (this.#disk = this.#run.layout.values.canonical(this.#disk ?? currentDisk(this.#record)));
  }

  cell(name: string): unknown {
    const { cells, reader, layout } = this.#run;
    return cells?.has(name) ? cells.get(name) : reader.read(layout.cellSlot(name));
  }

  isUp(id: string): boolean {
    const { effects, reader, layout } = this.#run;
    if (effects.some((unit) => unit.some(({ kind, node }) => kind === 'kill' && node === id))) return false;
    return id === this.id ? this.#record.up : (reader.read(layout.node(id).upSlot) as boolean);
  }

  peek<Other extends Types>(id: string): NodeState<Other> {
    const other = this.#run.context(this.#run.layout.node(id));
    const seen = { id, up: other.#record.up, state: NodeContext.outcome(other).state, disk: other.disk };
    return Object.freeze(seen) as NodeState<Other>;
  }

  hasOperation(position: number, of: string = this.id): boolean {
    if (of !== this.id) return this.#run.context(this.#run.layout.node(of)).hasOperation(position);
    const item = this.#itemAt(position);
    if (item === 'unsettled')
      throw new InputError(`operation ${position} was asked for before an earlier one. Ask in order.`);
    return item !== null;
  }

  operation(position: number): unknown {
    const run = this.#run;
    const choose = run.requireHandler();
    if (!this.hasOperation(position)) {
      throw new InputError(`${this.id} has no operation ${position}. Guard the step with node.hasOperation(position).`);
    }
    const item = this.#itemAt(position) as Item;
    if (item !== HOLE) return item[0];
    const blocks = [...run.layout.programs.blocksOf(this.id)];
    const [name, block] = blocks[choose(blocks.length)];
    run.fillings.push({ node: this.#node, filling: { position, block }, name });
    run.picks.push(name);
    return block[0][0];
  }

  choose<Option>(options: Iterable<Option>): Option {
    const list = [...options];
    const option = list[this.#run.requireHandler()(list.length)];
    if (list.length > 1) this.#run.picks.push(show(encode(this.#run.layout.values.canonical(option, 'the option'))));
    return option;
  }

  wait(): never {
    this.#run.requireHandler();
    this.#run.waited = true;
    throw WAIT;
  }

  send(to: string, message: Message): void {
    const { layout } = this.#run;
    const handlers = layout.node(to).role.on ?? {};
    if (typeof message?.type !== 'string') throw new InputError('a message must be an object with a string "type".');
    if (!Object.hasOwn(handlers, message.type))
      throw unknownName(`message type for ${to}:`, message.type, Object.keys(handlers));
    this.#requireUp('send');
    this.#run.emit({ kind: 'send', node: this.id, to, message: layout.values.canonical(message, 'message') });
  }

  broadcast(message: Message, to: Iterable<string> = this.others): void {
    for (const id of to) this.send(id, message);
  }

  store(key: string, value: unknown): void {
    this.#write(key, value, true);
  }

  buffer(key: string, value: unknown): void {
    this.#requireUp('buffer a write');
    this.#write(key, value, false);
  }

  sync(): void {
    this.#run.emit({ kind: 'sync', node: this.id });
  }

  setCell(name: string, value: unknown): void {
    const { layout } = this.#run;
    layout.cellSlot(name);
    const cells = (this.#run.cells ??= new Map());
    cells.set(name, layout.values.canonical(value, `the cell "${name}"`));
    this.#run.emit({ kind: 'cell', node: this.id, key: name, value: cells.get(name) });
  }

  hasTimer(name: string): boolean {
    const timers = this.#node.role.timers ?? {};
    if (!Object.hasOwn(timers, name)) throw unknownName('timer', String(name), Object.keys(timers));
    return this.#timers.includes(name);
  }

  setTimer(name: string): void {
    this.#run.requireHandler();
    if (!this.hasTimer(name)) this.#timers = [...this.#timers, name].sort();
  }

  clearTimer(name: string): void {
    this.#run.requireHandler();
    if (this.hasTimer(name)) this.#timers = this.#timers.filter((other) => other !== name);
  }

  observe(observation: Observation): void {
    const { layout } = this.#run;
    const problem = observationProblem(observation);
    if (problem) throw new InputError(problem);
    if (observation.kind === 'rollback' && !layout.protocol.rollsBack) {
      throw new InputError('a rollback was observed, so the protocol must declare rollsBack: true.');
    }
    if (observation.kind === 'send')
      throw new InputError('the checker names messages itself. Use node.observeSend(to).');
    this.#run.emit({
      kind: 'observe',
      node: this.id,
      observation: layout.values.canonical(observation, 'observation'),
    });
  }

  observeSend(to: string): string {
    this.#run.layout.node(to);
    const message = `${this.id}#${++this.#sent}`;
    this.#run.emit({ kind: 'observe', node: this.id, observation: { kind: 'send', to, message } });
    return message;
  }

  atomically<Result>(run: () => Result): Result {
    return this.#run.atomically(run);
  }

  at<Result, Other extends Types>(id: string, run: (other: Node<Other>) => Result): Result {
    const other = this.#run.context(this.#run.layout.node(id));
    return this.atomically(() => {
      const before = NodeContext.outcome(other);
      const result = run(other as unknown as Node<Other>);
      const after = NodeContext.outcome(other);
      if (other !== this && (after.state !== before.state || after.timers !== before.timers)) {
        other.#requireUp('change its volatile state');
        this.#run.emit(after);
      }
      return result;
    });
  }

  kill(id: string): void {
    this.#run.layout.node(id);
    this.#run.emit({ kind: 'kill', node: id });
  }

  recovered(): void {
    if (this.#run.layout.protocol.crashes?.overlap === false) this.#run.emit({ kind: 'recovered', node: this.id });
  }

  assert(name: string, condition: boolean, reason: string | (() => string)): void {
    this.#requireProperty(name, 'assertion', 'assertion()');
    if (condition || !this.#run.layout.isChecked(name)) return;
    this.#run.failure ??= { property: name, reason: String(typeof reason === 'function' ? reason() : reason) };
  }

  reach(name: string): void {
    // A model declares a `sometimes` only at bounds that allow it, so an undeclared name is no mistake. A mistyped
    // one shows as a declared property that never happens.
    if (Object.hasOwn(this.#run.layout.properties, name)) this.#requireProperty(name, 'mark', 'sometimes()');
    this.#run.reaches.push(name);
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

  #requireUp(deed: string): void {
    if (!this.#record.up) throw new InputError(`${this.id} is down, so it cannot ${deed}. Ask node.isUp first.`);
  }

  #write(key: string, value: unknown, durable: boolean): void {
    const stored = this.#run.layout.values.canonical(value, `disk.${key}`, this.#record.disk[key]);
    this.#run.emit({ kind: 'store', node: this.id, key: String(key), value: stored, durable });
    this.#disk = written(this.#disk ?? currentDisk(this.#record), key, stored);
  }

  #itemAt(position: number): ReturnType<typeof itemAt> {
    if (!Number.isInteger(position) || position < 0) throw new InputError(`${position} is no position in a program.`);
    const { reader, fillings } = this.#run;
    const { programSlot } = this.#node;
    const own = fillings.filter(({ node }) => node === this.#node).map(({ filling }) => filling);
    if (own.length === 0) return reader.read(programSlot, itemLens(position)) as ReturnType<typeof itemAt>;
    const last = own[own.length - 1];
    return (
      last.block[position - last.position] ?? itemAt(own.reduce(filled, reader.read(programSlot) as Item[]), position)
    );
  }
}
