// The six steps of recovery (§3.3.1, §3.3.2). A node waits at a global barrier by reading the others' memory.

import { copy } from '../../../checker/index.js';
import { merge, zeroVector } from '../../shared/vector.js';
import { checkpointId, commitDiff } from '../base/releases.js';
import { newThread, observeAs } from '../base/threads.js';
import type { HomeCopy, Stages } from '../base/types.js';
import { Checkpointing } from './checkpointing.js';
import { homesIn, mappingAfter } from './mapping.js';
import { auditRecovery } from './properties.js';
import type { Checkpoint, Context, Recovery, ServerNode, ServerView, Ward } from './types.js';

export class Recovering extends Checkpointing {
  /** Step 1. The node's deposits that have not landed wait for the end of the recovery. */
  protected stop(node: ServerNode, failed: string): void {
    node.state.recovery = { failed, phase: 'stopped', restarted: null };
  }

  /** Steps 3 and 6: whether the node is at this barrier, and every survivor has reached it. */
  protected barrierOpens(node: ServerView, phase: Recovery['phase']): boolean {
    if (node.state.recovery?.phase !== phase) return false;
    const { failed } = node.state.recovery;
    return this.mapping(node).live.every((id) => {
      if (id === failed) return true;
      const { gone, recovery } = node.peek(id).state;
      return (
        gone.includes(failed) || (recovery?.failed === failed && (phase === 'stopped' || recovery.phase === phase))
      );
    });
  }

  /** Steps 4 and 5. A page is seen to by its secondary home, or by its primary if the secondary failed. */
  protected repair(node: ServerNode): void {
    const recovery = node.state.recovery!;
    const { failed } = recovery;
    const before = this.mapping(node);
    const after = mappingAfter(this.placement, [...node.state.gone, failed]);
    const backup = before.backupOf[failed]!;
    const ward = node.peek(backup).state.wards[failed] ?? { saved: 0, buffers: [] };
    for (const [page, { primary, secondary }] of Object.entries(before.homesOf)) {
      if (node.id !== (secondary === failed ? primary : secondary)) continue;
      const own = node.state.homes[page];
      const overwrite = (id: string, home: HomeCopy): void =>
        node.at(id, (target: ServerNode) => void (target.state.homes[page] = copy(home)));
      const staged = own.staged[failed];
      if (staged && staged.interval <= ward.saved) commitDiff(own, staged, failed);
      delete own.staged[failed];
      if (primary === failed || secondary === failed) {
        for (const id of homesIn(after, page)) if (id !== node.id) overwrite(id, own);
        node.reach('home-replaced');
        continue;
      }
      const written = own.version[node.all.indexOf(failed)];
      if (written > ward.saved) this.undo(node, page, primary);
      else if (written > 0) this.redo(node, page, primary);
    }
    if (node.id === backup) this.adopt(node, failed, ward);
    recovery.phase = 'repaired';
  }

  /** The primary's copy overwrites the whole of the secondary's. */
  protected undo(node: ServerNode, page: string, primary: string): void {
    node.state.homes[page] = copy(node.peek(primary).state.homes[page]);
    node.reach('undone');
  }

  protected redo(node: ServerNode, page: string, primary: string): void {
    const own = node.state.homes[page];
    node.at(primary, ({ state }: ServerNode) => {
      if (state.homes[page].version.some((interval, writer) => interval < own.version[writer])) node.reach('redone');
      state.homes[page] = copy(own);
    });
  }

  /** Step 2: the latest checkpoint if its timestamp is the saved one, or else the older. The first is the program's start. */
  protected diagnose({ saved, buffers }: Ward, id: string): Context | undefined {
    const [latest, older] = buffers.flatMap((buffer) => buffer[id] ?? []).sort((a, b) => b.interval - a.interval);
    return latest?.interval === saved ? latest : older;
  }

  /** Step 5. The leader skips the propagation (Figure 4). The backup first acquires the checkpoint's vector time. */
  private adopt(node: ServerNode, failed: string, ward: Ward): void {
    const { state } = node;
    for (const [id, host] of Object.entries(this.mapping(node).hostOf)) {
      if (host !== failed) continue;
      const start = { thread: newThread(), interval: 0, time: zeroVector(state.time.length) };
      const { thread, interval, time } = copy(this.diagnose(ward, id) ?? start);
      observeAs(node, id, { kind: 'rollback', to: checkpointId(failed, interval) });
      this.advance(node, time);
      for (const lock of this.placement.memory.locks) {
        const cell = node.cell(`lock ${lock}`);
        if (cell.holder === id && !thread.held.has(lock))
          node.setCell(`lock ${lock}`, { holder: null, time: merge(cell.time, time) });
      }
      if (thread.status === 'arriving') this.recordArrival(node, id, thread.episode, time);
      thread.status = thread.status === 'arriving' || thread.status === 'at barrier' ? 'at barrier' : 'running';
      thread.written.clear();
      state.threads[id] = thread;
      state.recovery!.restarted = interval;
      if (interval > 0 && node.hasOperation(thread.application.next, id)) node.reach('thread-resumed');
    }
  }

  /** Step 6. */
  protected resume(node: ServerNode): void {
    const { state } = node;
    const { failed } = state.recovery!;
    const before = this.mapping(node);
    auditRecovery(node, this.placement, failed);
    const [interrupted] = state.releases;
    const landed = interrupted ? this.landed(node, interrupted) : [];
    state.gone.push(failed);
    delete state.wards[failed];
    if (state.gone.length > 1) node.reach('recovered-again');
    state.recovery = null;
    if (interrupted) this.takeUp(node, interrupted, landed);
    const isExposed = before.backupOf[failed] === node.id || before.backupOf[node.id] === failed || interrupted;
    if (this.params.reprotect && isExposed) state.protection = 'due';
    this.allowNextFailure(node);
  }

  private landed(node: ServerNode, checkpoint: Checkpoint): string[] {
    const names = (stages: Stages): string[] => stages.flat().map(({ name }) => name);
    return names(this.plan(node, checkpoint)).filter((name) => !names(checkpoint.stages).includes(name));
  }

  /** The paper does not say what becomes of a survivor's own checkpoint. Either way it goes to the new homes and backup. */
  private takeUp(node: ServerNode, checkpoint: Checkpoint, landed: string[]): void {
    if (checkpoint.stages.length > 0) node.reach('checkpoint-interrupted');
    this.schedule(node, checkpoint, this.plan(node, checkpoint));
    if (this.params.interrupted === 'continues') this.drop(checkpoint, ({ name }) => landed.includes(name));
  }

  protected protect(node: ServerNode): void {
    this.release(node, null, null);
    node.state.protection = 'under way';
  }

  protected override finish(node: ServerNode, checkpoint: Checkpoint): void {
    super.finish(node, checkpoint);
    if (checkpoint.leader !== null) return;
    node.state.protection = null;
    this.allowNextFailure(node);
  }

  /** §1: failures are successive. This tells the checker when one is over, and is no part of the protocol. */
  private allowNextFailure(node: ServerNode): void {
    const isSettled = (id: string): boolean => {
      const { up, state } = node.peek(id);
      return up && state.gone.length === node.state.gone.length && !state.recovery && !state.protection;
    };
    if (this.mapping(node).live.every(isSettled)) node.recovered();
  }
}
