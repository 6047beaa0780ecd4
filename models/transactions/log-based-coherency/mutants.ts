import { overriding } from '../../../checker/kit/index.js';
import { ClientRules } from './client.js';
import { StorageRules } from './storage.js';

export const NoAcquireInterlock = overriding(ClientRules, { isCurrent: () => true });
export const ApplyOnArrival = overriding(ClientRules, { isApplicable: () => true });
export const NoLogWait = overriding(ClientRules, {
  append: (server, id, record) => server.buffer(`log:${id}`, [...server.disk[`log:${id}`], record]),
});
export const NoUndo = overriding(ClientRules, { undo() {} });
export const PageTrimUnlocked = overriding(ClientRules, { settledPages: ({ state }) => Object.keys(state.locks) });

/** Beyond §2.1: the last client's program takes no locks. */
export const UnlockedAccess = overriding(ClientRules, (base) => ({
  acquire: (node, transaction, lock) =>
    node.id === base.segments.clients.at(-1) || base.acquire(node, transaction, lock),
}));

export const MergeByConcatenation = overriding(StorageRules, (base) => ({
  merge: (_node, logs) => base.segments.clients.flatMap((id) => logs[id]),
}));

export const TrimOwnLog = overriding(StorageRules, (base) => ({
  logsToReplay(node, logs) {
    if (node.state.offline) return logs;
    const id = node.choose(base.segments.clients);
    return { [id]: logs[id] };
  },
}));
