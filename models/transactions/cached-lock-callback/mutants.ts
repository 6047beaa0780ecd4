import type { Node, NodeView } from '../../../checker/index.js';
import { overriding, type Actions } from '../../../checker/kit/index.js';
import { ReconnectingCache } from './ideal-store.js';
import { RestartableManager } from './manager.js';
import type { Manager } from './types.js';

export const CallbackIgnoresHolders = overriding(ReconnectingCache, { delaysRecall: () => false });
export const ReadRightGrantsWrite = overriding(ReconnectingCache, { mayGrant: (lock) => lock.cached !== null });
export const NoRebuild = overriding(RestartableManager, {
  restart: (node) => node.setCell('port', node.cell('port') + 1),
});
export const FreeBeforeUndo = overriding(RestartableManager, { awaited: { prepared: true, unprepared: false } });
export const FreePreparedLocks = overriding(RestartableManager, { awaited: { prepared: false, unprepared: true } });

export class GrantBeforeRegister extends RestartableManager {
  /** Left to the action below. */
  protected override register(): void {}

  actions(): Actions<Manager> {
    const unknown = ({ state, disk }: NodeView<Manager>): string[] =>
      Object.values(state.locks).flatMap(({ rights }) => Object.keys(rights).filter((id) => !disk.known.includes(id)));
    const run = (node: Node<Manager>): void => super.register(node, unknown(node)[0]);
    return { register: { when: (node) => unknown(node).length > 0, run } };
  }
}
