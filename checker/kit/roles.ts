// Roles from classes. A protocol's rules are methods, so that a mutant is a subclass that overrides one of them.

import type { Action, Identity, Node, NodeView, Role, Types } from '../index.js';
import { byKey, nodeIds } from './names.js';

type MessageOf<T extends Types> = NonNullable<T['message']>;
type MessageType<T extends Types> = MessageOf<T>['type'];

/** A handler for every type of message, or for every one of `Received`. A table that lacks one does not compile. */
export type Handlers<T extends Types, Received extends MessageType<T> = MessageType<T>> = {
  [Type in Received]: (node: Node<T>, message: Extract<MessageOf<T>, { type: Type }>, from: string) => void;
};

export type Actions<T extends Types> = Record<string, Action<T>>;

/** What `roleOf` looks for in an object. The tables may name its methods without binding them. */
export interface RoleRules<T extends Types> {
  initialState(node: Identity): T['state'];
  initialDisk?(node: Identity): NonNullable<T['disk']>;
  handlers?(): Role<T>['on'];
  /** Gets every message in place of its handler, and passes it on with `dispatch`. */
  receive?(node: Node<T>, message: MessageOf<T>, from: string): void;
  accepts?(node: NodeView<T>, message: MessageOf<T>, from: string): boolean;
  actions?(): Actions<T>;
  timers?(): Actions<T>;
  restart?(node: Node<T>): void;
  notice?(node: Node<T>, about: string): void;
  done?(node: NodeView<T>): boolean;
  readonly crashes?: Role<T>['crashes'];
}

/** The role that these rules describe. A member of `changes` replaces the role's own. */
export function roleOf<T extends Types>(rules: RoleRules<T>, changes: Partial<Role<NoInfer<T>>> = {}): Role<T> {
  if (typeof rules?.initialState !== 'function')
    throw new Error('roleOf takes an object with an "initialState" method. Pass new Rules(…), and not the class.');
  const handlers: Record<string, unknown> = rules.handlers?.() ?? {};
  // An entry that is no function stays, for the checker to refuse.
  const on = byKey(Object.keys(handlers), (type) => handlers[type] && (rules.receive ?? handlers[type]));
  const { initialState: state, initialDisk: disk, accepts, restart, notice, done } = rules;
  return {
    ...bound(rules, { state, disk, accepts, restart, notice, done }),
    on: bound(rules, on) as Role<T>['on'],
    actions: bound(rules, usable(rules.actions?.())),
    timers: bound(rules, usable(rules.timers?.())),
    crashes: rules.crashes,
    ...changes,
  };
}

/** An action that the bounds rule out is left out, so that it is not reported as a rule that never fired. */
function usable<T extends Types>(actions: Actions<T> = {}): Actions<T> {
  const entries = Object.entries(actions).filter(([, action]) => action?.limit !== 0);
  for (const [name, action] of entries) {
    // A misspelt method would otherwise pass for no guard at all.
    if (Object.hasOwn(action ?? {}, 'when') && action.when === undefined)
      throw new Error(`the guard of "${name}" is undefined. Check the name of the method, or remove "when".`);
  }
  return Object.fromEntries(entries);
}

/** A table of handlers or actions whose functions run as methods of `owner`. What is bound already stays as it is. */
export function bound<Table extends object>(owner: object, table: Table): Table {
  const bind = (member: unknown): unknown => {
    if (typeof member === 'function') return member.bind(owner);
    return typeof member === 'object' && member !== null ? bound(owner, member) : member;
  };
  return Object.fromEntries(Object.entries(table).map(([name, member]) => [name, bind(member)])) as Table;
}

/** A table does not change, and a protocol may dispatch every message, so each is built once. */
const tables = new WeakMap<object, object>();

/** Runs the handler of a message within this step: for a message to the node itself, or one that was put by. */
export function dispatch<T extends Types>(
  rules: { handlers(): object },
  node: Node<T>,
  message: MessageOf<T>,
  from: string,
): void {
  if (!tables.has(rules)) tables.set(rules, rules.handlers());
  const handlers = tables.get(rules) as Record<string, (node: Node<T>, message: MessageOf<T>, from: string) => void>;
  if (!Object.hasOwn(handlers, message.type))
    throw new Error(`no handler takes a message of type "${message.type}". Add one to "handlers".`);
  handlers[message.type].call(rules, node, message, from);
}

/** A protocol's `nodes`: so many, named P1, P2, …, or those named, with one role or each with its own. */
export function replicas<T extends Types>(
  nodes: number | readonly string[],
  role: Role<T> | ((id: string) => Role<T>),
): Record<string, Role<T>> {
  return byKey(typeof nodes === 'number' ? nodeIds(nodes) : nodes, typeof role === 'function' ? role : () => role);
}
