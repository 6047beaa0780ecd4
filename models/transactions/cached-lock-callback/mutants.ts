import type { Node, NodeView } from '../../../checker/index.js';
import type { Actions } from '../../../checker/kit/index.js';
import type { LocalLock } from '../base/camelot/types.js';
import { ReconnectingCache } from './ideal-store.js';
import { RestartableManager } from './manager.js';
import type { Manager } from './types.js';

export class CallbackIgnoresHolders extends ReconnectingCache {
  protected override delaysRecall(): boolean {
    return false;
  }
}

export class ReadRightGrantsWrite extends ReconnectingCache {
  protected override mayGrant(lock: LocalLock): boolean {
    return lock.cached !== null;
  }
}

export class NoRebuild extends RestartableManager {
  override restart(node: Node<Manager>): void {
    node.setCell('port', node.cell('port') + 1);
  }
}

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

export class FreeBeforeUndo extends RestartableManager {
  protected override awaited = { prepared: true, unprepared: false };
}

export class FreePreparedLocks extends RestartableManager {
  protected override awaited = { prepared: false, unprepared: true };
}
