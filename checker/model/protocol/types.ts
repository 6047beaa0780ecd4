// What the author of a protocol writes, and what a handler is given. docs/reference/modelling.md is the reference.

import { refuseExtra } from '../../../support/extra-arguments.js';
import type { Observation } from '../../../properties/observed/observation.js';
import type { Message } from '../step-event.js';
import type { Property, World } from './properties.js';

/** The types that a role works with. Declare an interface with these members, and pass it as `T`. */
export interface Types {
  /** Volatile: a crash wipes it. */
  state: unknown;
  /** A union tagged by `type`. */
  message?: Message;
  /** Stable storage, by key. */
  disk?: object;
  /** Shared cells, by name. */
  cells?: object;
  /** One item of a program. */
  operation?: unknown;
}

export type MessageOf<T extends Types> = NonNullable<T['message']>;
export type DiskOf<T extends Types> = NonNullable<T['disk']>;
export type CellsOf<T extends Types> = NonNullable<T['cells']>;

/** What a key of the disk may hold, `undefined` too if it is optional. Where `T` names no disk, anything. */
type Stored<T extends Types> =
  { [Key in keyof DiskOf<T>]-?: [DiskOf<T>[Key]] } extends Record<keyof DiskOf<T>, [infer Value]> ? Value : unknown;

export interface Identity {
  readonly id: string;
  /** Its place in `all`. */
  readonly index: number;
  readonly all: readonly string[];
  readonly others: readonly string[];
}

/** A node as others see it. Everything in it is read-only. */
export interface NodeState<T extends Types> {
  readonly id: string;
  readonly up: boolean;
  readonly state: T['state'];
  /** With the writes that are not yet synced. */
  readonly disk: DiskOf<T>;
}

/** What a guard may look at. Everything in it is read-only. */
export interface NodeView<T extends Types> extends Identity {
  readonly state: T['state'];
  /** With the writes that are not yet synced. */
  readonly disk: DiskOf<T>;
  cell<Name extends keyof CellsOf<T> & string>(name: Name): CellsOf<T>[Name];
  /** A perfect failure detector. */
  isUp(id: string): boolean;
  /** Reads another node in the same atomic step. */
  peek<Other extends Types = T>(id: string): NodeState<Other>;
  /** Whether the node's program has an operation at this position, from 0. `of` asks about another node's program. */
  hasOperation(position: number, of?: string): boolean;
  hasTimer(name: string): boolean;
}

/** What a handler is given. It changes `state` in place, and each other call that changes something is an effect. */
export interface Node<T extends Types> extends NodeView<T> {
  state: T['state'];
  send(to: string, message: MessageOf<T>): void;
  /** One send after another, by default to all other nodes. */
  broadcast(message: MessageOf<T>, to?: Iterable<string>): void;
  /** A durable write. `undefined` removes the key. */
  store<Key extends keyof DiskOf<T> & string>(key: Key, value: DiskOf<T>[Key]): void;
  /** A write that a crash may lose or tear until `sync`. */
  buffer<Key extends keyof DiskOf<T> & string>(key: Key, value: DiskOf<T>[Key]): void;
  /** Makes the buffered writes to these keys durable; with no key, all of them. */
  sync(...keys: (keyof DiskOf<T> & string)[]): void;
  setCell<Name extends keyof CellsOf<T> & string>(name: Name, value: CellsOf<T>[Name]): void;
  setTimer(name: string): void;
  clearTimer(name: string): void;
  /** The operation at this position of the node's program. It is the same whenever it is asked for, also after a crash. */
  operation(position: number): T['operation'];
  /** The checker tries every option. */
  choose<Option>(options: Iterable<Option>): Option;
  /** Gives up the step, as though its guard were false. A message stays on its link. */
  wait(): never;
  observe(observation: Observation): void;
  /** Observes that the application sends a message, and returns the checker's name for it. */
  observeSend(to: string): string;
  /** Makes the effects inside one effect, with no crash point between them. */
  atomically<Result>(run: () => Result): Result;
  /** A joint step: runs as another node, as one effect. */
  at<Result, Other extends Types = T>(id: string, run: (other: Node<Other>) => Result): Result;
  /** Crashes a node, if it is up, outside the budget: for fencing, and for a node that stops itself. */
  kill(id: string): void;
  /** Says that recovery is over. With `crashes.overlap` off, this lets the next crash happen. */
  recovered(): void;
  /** Breaks the property `name`, declared with `assertion()`, unless the condition is true. */
  assert(name: string, condition: boolean, reason: string | (() => string)): void;
  /** Fulfils the property `name`, declared with `sometimes()`. */
  reach(name: string): void;
}

/** A step that a node takes by itself. */
export interface Action<T extends Types> {
  when?(node: NodeView<T>): boolean;
  run(node: Node<T>): void;
  /** It need never happen: a run may end while it is enabled. */
  optional?: boolean;
  /** It happens only when nothing else must, like a timeout that is never early. */
  idle?: boolean;
  /** The most times that each node takes it in a run, crashes or not. */
  limit?: number;
  /** By default an action that is not optional is weakly fair. */
  fairness?: 'weak' | 'strong';
}

export interface CrashOptions<T extends Types> {
  /** `restart` (default) is a later step; `instant` is part of the crash, and needs `points: 'steps'`. */
  recovery?: 'restart' | 'instant' | 'never';
  /** `effects` (default): also after each prefix of a step's effects. `steps`: only between steps. */
  points?: 'effects' | 'steps';
  /** Messages to the node. `lost` (default) includes those sent while it is down. */
  inbound?: 'lost' | 'kept';
  /** Messages from the node. `any` loses any suffix of a FIFO link, and any subset of an unordered one. */
  outbound?: 'kept' | 'lost' | 'any';
  /** Which unsynced writes a crash may lose: `any` subset (default), or only a `suffix`. */
  unsynced?: 'any' | 'suffix';
  /** What else an unsynced write may leave on the disk. */
  tear?(key: string, before: Stored<T>, after: Stored<T>): Stored<T>[];
  /** Limits crashes to what the protocol assumes. Inside a step, it sees the state before that step. */
  when?(node: NodeView<T>): boolean;
}

export interface Role<T extends Types> {
  /** The volatile state at the start and after each crash. */
  state: T['state'] | ((node: Identity) => T['state']);
  disk?: DiskOf<T> | ((node: Identity) => DiskOf<T>);
  /** A handler for each type of message that this role receives. */
  on?: {
    [Type in MessageOf<T>['type']]?: (
      node: Node<T>,
      message: Extract<MessageOf<T>, { type: Type }>,
      from: string,
    ) => void;
  };
  /** A message that the node does not accept stays on its link. */
  accepts?(node: NodeView<T>, message: MessageOf<T>, from: string): boolean;
  actions?: Record<string, Action<T>>;
  /** An action that is enabled from `setTimer` until it fires, is cleared, or the node crashes. */
  timers?: Record<string, Action<T>>;
  /** Runs after a crash, with the volatile state wiped. */
  restart?(node: Node<T>): void;
  /** Handles a crash notice, or a false suspicion. It may `wait`. */
  notice?(node: Node<T>, about: string): void;
  /** Whether the node may stop here. A run that ends while a live node is not done is a deadlock. */
  done?(node: NodeView<T>): boolean;
  /** `false` for a node that never crashes. Options override the protocol's. */
  crashes?: false | CrashOptions<T>;
}

export interface LinkOptions<T extends Types> {
  /** `fifo` (default); `unordered`; or `selective`: FIFO, but a message may overtake those that are left waiting. */
  order?: 'fifo' | 'unordered' | 'selective';
  /** Which messages the loss and duplication budgets apply to. By default, all. */
  faulty?(message: MessageOf<T>): boolean;
  /** What the corruption budget may turn a message into. */
  corrupt?(message: MessageOf<T>): MessageOf<T>[];
  /** A link that would hold more (default 16) ends the search as incomplete. */
  capacity?: number;
}

export interface Workload<T extends Types> {
  /** What a node may do next, by name. Each entry is a block of operations, such as a whole critical section. */
  operations: Record<string, T['operation'][]> | ((node: Identity) => Record<string, T['operation'][]>);
  /** Blocks that a program has only where it names them, such as a barrier. */
  fixed?: Record<string, T['operation'][]>;
  /** The most blocks that the stars of all nodes stand for together. */
  size: number;
  /** The nodes that run programs. By default, all. */
  nodes?: readonly string[];
  /** Patterns such as `w x, * | *`: `|` parts nodes, `?` is any one block, `*` any number. By default, all stars. */
  programs?: readonly string[];
  /** The nodes that run programs are alike in every way, so programs that differ only in their order count once. */
  interchangeable?: boolean;
}

/** A role with its types erased, so that nodes of different types fit in one protocol. */
export interface AnyRole {
  state: unknown;
}

export interface Protocol<T extends Types = Types> {
  nodes: Record<string, AnyRole>;
  links?: LinkOptions<T> | ((from: string, to: string) => LinkOptions<T>);
  crashes?: CrashOptions<T> & {
    /** The sets of nodes that crash as one, for one unit of the budget. By default each node crashes alone. */
    together?: readonly (readonly string[])[];
    /** Roles with a `notice` handler hear of a crash at `any` time (default), or only after the dead node's messages. */
    notices?: 'any' | 'after-messages';
    /** If false, no crash follows another until some node has called `recovered`. */
    overlap?: boolean;
  };
  partitions?: {
    /** The sets of nodes that can be cut off from the rest. By default, each node alone. */
    sides?: readonly (readonly string[])[];
    /** Messages across the cut are `held` (default) or `dropped`. */
    messages?: 'held' | 'dropped';
    /** By default a partition heals in the end. */
    heals?: boolean;
  };
  /** The shared cells' first values. Cells survive every crash. */
  cells?: CellsOf<T>;
  workload?: Workload<T>;
  /** Sets of names, of nodes or of objects, that the protocol and its properties treat alike in every way. */
  symmetry?: readonly (readonly string[])[];
  /** Keeps observations for `world.history`. They are kept anyway if a built-in property needs them. */
  history?: boolean;
  /** The protocol undoes operations, so only the history that survives is judged. */
  rollsBack?: boolean;
  /** Whether a run may end here. By default: every live node is done, and no message waits for one. */
  done?(world: World<T>): boolean;
  properties?: Record<string, Property>;
}

/** Adds types to a role. */
export function defineRole<T extends Types>(role: Role<T>): Role<T>;
export function defineRole<T extends Types>(role: Role<T>, ...extra: unknown[]): Role<T> {
  refuseExtra('defineRole(role)', extra);
  return role;
}
