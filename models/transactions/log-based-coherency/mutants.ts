import type { Node, NodeView } from '../../../checker/index.js';
import { ClientRules } from './client.js';
import { StorageRules } from './storage.js';
import type { Client, LogRecord, Logs, OpenTransaction, Storage } from './types.js';

export class NoAcquireInterlock extends ClientRules {
  protected override isCurrent(): boolean {
    return true;
  }
}

export class ApplyOnArrival extends ClientRules {
  protected override isApplicable(): boolean {
    return true;
  }
}

export class NoLogWait extends ClientRules {
  protected override append(server: Node<Storage>, id: string, record: LogRecord): void {
    server.buffer(`log:${id}`, [...server.disk[`log:${id}`], record]);
  }
}

export class NoUndo extends ClientRules {
  protected override undo(): void {}
}

/** Beyond §2.1: the last client's program takes no locks. */
export class UnlockedAccess extends ClientRules {
  protected override acquire(node: Node<Client>, transaction: OpenTransaction, lock: string): boolean {
    return node.id === this.segments.clients.at(-1) || super.acquire(node, transaction, lock);
  }
}

export class MergeByConcatenation extends StorageRules {
  protected override merge(_node: Node<Storage>, logs: Logs): LogRecord[] {
    return this.segments.clients.flatMap((id) => logs[id]);
  }
}

export class TrimOwnLog extends StorageRules {
  protected override logsToReplay(node: Node<Storage>, logs: Logs): Logs {
    if (node.state.offline) return logs;
    const id = node.choose(this.segments.clients);
    return { [id]: logs[id] };
  }
}

export class PageTrimUnlocked extends ClientRules {
  protected override settledPages({ state }: NodeView<Client>): string[] {
    return Object.keys(state.locks);
  }
}
