// The disk server's process table (§IX.C, Figure 3). A request and its answer are one effect.

import { byKey, INITIAL_SEND_APPLICATION } from '../../../checker/kit/index.js';
import { noteLine, type Line } from '../base/record.js';
import type { Entries, Params, Payload, Process, ProcessView, Saved, SessionId } from './types.js';

export interface SavedLine extends Line {
  messages: Payload[];
}

export const INITIAL_ENTRIES: Entries = {
  old: { serial: null, application: INITIAL_SEND_APPLICATION, messages: [] },
  fresh: null,
  outcomes: new Map(),
};

function coordinatorOf(session: SessionId): string {
  return session.split('.')[0];
}

export function entriesOf(node: ProcessView, id: string): Entries {
  return node.cell(`entries of ${id}`);
}

function update(node: Process, id: string, changes: Partial<Entries>): void {
  node.setCell(`entries of ${id}`, { ...entriesOf(node, id), ...changes });
}

export class DiskServer {
  constructor(private readonly params: Params) {}

  /** Stage B with the first packet, and with the whole state stage C, which a coordinator never passes through. */
  write(node: Process, session: SessionId, saved: Saved | null): void {
    update(node, node.id, { fresh: { session, saved } });
  }

  /** Stage D. */
  commit(node: Process, saved: Saved): void {
    update(node, node.id, { old: saved, fresh: null });
  }

  /** The coordinator's step from B to D commits the whole set. Only the repair `fenceCoordinator` makes it fail. */
  commitSet(node: Process, session: SessionId, saved: Saved): boolean {
    if (entriesOf(node, node.id).outcomes.has(session)) return false;
    node.atomically(() => {
      this.commit(node, saved);
      if (this.params.recordCommits) this.record(node, session, 'committed');
      const checkpoints = byKey(node.all, (id) => this.version(node, id).serial);
      const messages = node.all.flatMap((id) => this.version(node, id).messages);
      noteLine(node, { checkpoints, messages } satisfies SavedLine);
    });
    return true;
  }

  /** The state to roll back to. The choice between two valid entries is final. */
  fetch(node: Process): Saved {
    const { old, fresh } = entriesOf(node, node.id);
    if (!fresh?.saved) return old;
    const saved = this.version(node, node.id);
    node.reach(saved === old ? 'older-entry-chosen' : 'newer-entry-chosen');
    node.atomically(() => {
      if (saved === old && this.params.fenceCoordinator) this.record(node, fresh.session, 'aborted');
      this.commit(node, saved);
    });
    return saved;
  }

  dropIncomplete(node: Process): void {
    if (entriesOf(node, node.id).fresh) update(node, node.id, { fresh: null });
  }

  /** §IX.C: a coordinator with a single entry has committed. */
  hasCommitted(node: ProcessView, session: SessionId): boolean {
    const { fresh, outcomes } = entriesOf(node, coordinatorOf(session));
    return this.params.recordCommits ? outcomes.get(session) === 'committed' : fresh === null;
  }

  private version(node: ProcessView, id: string): Saved {
    const { old, fresh } = entriesOf(node, id);
    return fresh?.saved && this.hasCommitted(node, fresh.session) ? fresh.saved : old;
  }

  private record(node: Process, session: SessionId, outcome: 'committed' | 'aborted'): void {
    const id = coordinatorOf(session);
    update(node, id, { outcomes: new Map(entriesOf(node, id).outcomes).set(session, outcome) });
  }
}
