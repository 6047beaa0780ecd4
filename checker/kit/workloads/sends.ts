// An application that only sends and receives, for protocols that never look inside a message. Its program is a list
// of sends. It takes a message whenever the protocol delivers one, so the runs of a program include those in which a
// send answers a receipt.

import { copy, type CheckpointId, type Node, type NodeView, type Types, type Workload } from '../../index.js';

/** All that a checkpoint has to save. What the application has received is in the checker's record. */
export interface SendApplication {
  /** The position of the next send in the program. */
  next: number;
}

export interface Send {
  to: string;
}

/** The types of a role that runs the application. */
export interface Sender extends Types {
  state: { application: SendApplication };
  operation: Send;
}

export const INITIAL_SEND_APPLICATION: SendApplication = { next: 0 };

/** Every program of up to `size` sends in all. A send is written `send P2`. */
export function sendWorkload<T extends Sender>(size: number): Workload<T> {
  return { size, operations: ({ others }) => Object.fromEntries(others.map((to) => [`send ${to}`, [{ to }]])) };
}

export function hasSend<T extends Sender>(node: NodeView<T>): boolean {
  return node.hasOperation(node.state.application.next);
}

/** Performs the next send of the program. The protocol has to carry `message`, the checker's name for it, to `to`. */
export function nextSend<T extends Sender>(node: Node<T>): { to: string; message: string } {
  const { to } = node.operation(node.state.application.next++);
  return { to, message: node.observeSend(to) };
}

export function deliver<T extends Sender>(node: Node<T>, message: string): void {
  node.observe({ kind: 'receive', message });
}

/** Puts the application back at a checkpoint (null: its initial state), and delivers the messages saved with that. */
export function restoreApplication<T extends Sender>(
  node: Node<T>,
  id: CheckpointId | null,
  saved: { application: SendApplication; log?: readonly string[] },
): void {
  node.state.application = copy(saved.application);
  // Nothing here outlives a crash, so crash points between these observations would only add states.
  node.atomically(() => {
    node.observe({ kind: 'rollback', to: id });
    for (const message of saved.log ?? []) deliver(node, message);
  });
}
