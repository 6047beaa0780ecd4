import type { Node } from '../../../checker/index.js';
import { overriding } from '../../../checker/kit/index.js';
import { ClientRules } from './client.js';
import { StorageRules } from './storage.js';
import type { Client, LogRecord, Logs, OpenTransaction, Storage } from './types.js';

export const NoAcquireInterlock = overriding(ClientRules, { isCurrent: () => true });
export const ApplyOnArrival = overriding(ClientRules, { isApplicable: () => true });
export const NoLogWait = overriding(ClientRules, {
  append: (server, id, record) => server.buffer(`log:${id}`, [...server.disk[`log:${id}`], record]),
});
export const NoUndo = overriding(ClientRules, { undo() {} });
export const PageTrimUnlocked = overriding(ClientRules, { settledPages: ({ state }) => Object.keys(state.locks) });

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
