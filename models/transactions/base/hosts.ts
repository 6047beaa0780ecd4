// Types for rules that two models share. `Node<T>` fits only a node with just the messages of `T`; these also fit one
// that knows more.

import type { Action, Node, NodeView, Types } from '../../../checker/index.js';

export type Host<T extends Types> = Omit<Node<T>, 'cell' | 'setCell'>;
export type HostView<T extends Types> = Omit<NodeView<T>, 'cell'>;

/** A method, so that a subclass may put one for its own kind of node in its place. */
type Handler<T extends Types, Message> = { handle(node: Host<T>, message: Message, from: string): void }['handle'];

/** A handler for every one of the messages. A table that lacks one does not compile. */
export type HostHandlers<T extends Types, Received extends { type: string }> = {
  [Message in Received as Message['type']]: Handler<T, Message>;
};

export interface HostAction<T extends Types> extends Omit<Action<T>, 'when' | 'run'> {
  when?(node: HostView<T>): boolean;
  run(node: Host<T>): void;
}
