import type { Action, NodeView, Types } from '../../../checker/index.js';
import type { SessionAction } from './processes.js';

/** Makes a node's actions of those on a part of its volatile state. They are off while `partOf` gives null. */
export function actionsOn<T extends Types, S>(
  partOf: (node: NodeView<T>) => S | null,
  actions: Record<string, SessionAction<T, S>>,
): Record<string, Action<T>> {
  const lift = (action: SessionAction<T, S>): Action<T> => ({
    optional: action.optional,
    idle: action.idle,
    fairness: action.fairness,
    when(node) {
      const part = partOf(node);
      return part !== null && action.when(part);
    },
    run: (node) => action.run(node, partOf(node)!),
  });
  return Object.fromEntries(Object.entries(actions).map(([name, action]) => [name, lift(action)]));
}
