import type { Node, NodeView } from '../../../checker/index.js';
import { overriding } from '../../../checker/kit/index.js';
import { reportAccesses } from '../base/transactions.js';
import { KeeperRules } from './keeper.js';
import { LoggerRules } from './logger.js';
import type { Keeper, Logger, WriteBack } from './types.js';

export const MapBeforeLogWrite = overriding(LoggerRules, { awaitLogWrite() {} });
export const NoRedoFilter = overriding(KeeperRules, { isNew: () => true });
export const NoShadow = overriding(KeeperRules, { saveShadow() {} });
export const KeepUpdateArray = overriding(KeeperRules, { reinitialiseShadowFile() {} });

/** The node sends the reply on to itself, so that other steps can come between the updates and the commit. */
export class UpdateBeforeCommitPoint extends LoggerRules {
  override handlers(): ReturnType<LoggerRules['handlers']> {
    return {
      ...super.handlers(),
      STAMP_REPLY: (node, reply, from) => {
        if (from === node.id) return super.handlers().STAMP_REPLY(node, reply, from);
        const thread = this.waitingThread(node);
        reportAccesses(node, thread.accesses);
        node.observe({ kind: 'start-commit' });
        super.distribute(node, this.deltasOf(node, thread), reply.time);
        node.send(node.id, reply);
      },
    };
  }

  protected override reportCommit(node: Node<Logger>): void {
    node.observe({ kind: 'commit' });
  }

  protected override distribute(): void {}
}

export class NotifyBeforeWrite extends KeeperRules {
  protected override overwrite(node: Node<Keeper>, writing: WriteBack): void {
    super.overwrite(node, writing);
    super.notify(node, writing);
  }

  protected override notify(): void {}
}

export class WriteBackWhileReceiving extends KeeperRules {
  protected override mayDrain(node: NodeView<Keeper>): boolean {
    return node.state.phase === 'receiving' || super.mayDrain(node);
  }
}

export class ForgetLateSources extends KeeperRules {
  protected override complete(node: Node<Keeper>, writing: WriteBack): void {
    super.complete(node, writing);
    delete node.state.sources[writing.page];
  }
}
