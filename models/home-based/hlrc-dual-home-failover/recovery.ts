// The six steps of recovery (§3.3.1, §3.3.2). A node waits at a global barrier by reading the others' memory.

import { copy, type Role } from '../../../checker/index.js';
import { bound, merge, roleOf, zeroVector, type Actions } from '../../../checker/kit/index.js';
import { commitDiff, drop, schedule } from '../base/genima/releases.js';
import { advance, checkpointId, newThread, observeAs, recordArrival, threadsOn } from '../base/genima/rules.js';
import { idsOf, type Stages } from '../base/genima/types.js';
import type { Checkpointing } from './checkpointing.js';
import { mappingAfter } from './mapping.js';
import { auditRecovery } from './properties.js';
import type { Recovery, Server, ServerNode, ServerView, Ward } from './types.js';

const namesOf = (stages: Stages): string[] => stages.flat().map(({ name }) => name);

/** Step 1. The node's deposits that have not landed wait for the end of the recovery. */
function stop(node: ServerNode, failed: string): void {
  node.state.recovery = { failed, phase: 'stopped', restarted: null };
}

export class Recovering {
  constructor(
    readonly rules: Checkpointing,
    readonly maySuspectFalsely: boolean,
  ) {}

  /** A node that checkpoints and recovers. */
  role(): Role<Server> {
    const working = roleOf<Server>(this.rules);
    const steps: Actions<Server> = {
      'detect a failure': { when: (node) => !!this.failure(node), run: (node) => stop(node, this.failure(node)!) },
      'repair pages and restart threads': { when: (node) => this.barrierOpens(node, 'stopped'), run: this.repair },
      resume: { when: (node) => this.barrierOpens(node, 'repaired'), run: this.resume },
      'checkpoint to the new backup': {
        when: ({ state }) => !state.recovery && state.protection === 'due' && state.releases.length === 0,
        run: (node) => {
          this.rules.release(node, null, null);
          node.state.protection = 'under way';
        },
      },
    };
    const notice = (node: ServerNode, about: string): void => {
      if (!node.state.recovery && this.peers(node).includes(about)) stop(node, about);
    };
    return { ...working, actions: { ...working.actions, ...bound(this, steps) }, notice };
  }

  private peers(node: ServerView): string[] {
    return this.rules.mapping(node).live.filter((id) => id !== node.id);
  }

  /** §3.3.1: an operation fails, or a long wait ends in a check. */
  private failure(node: ServerView): string | undefined {
    if (node.state.recovery) return undefined;
    const peers = this.peers(node);
    const dead = peers.find((id) => !node.isUp(id));
    if (dead || !this.maySuspectFalsely) return dead;
    // A node joins a recovery that another has begun. With exact detection it would find the same node dead.
    return peers.map((id) => node.peek(id).state.recovery?.failed).find((id) => id && peers.includes(id));
  }

  /** Steps 3 and 6: whether the node is at this barrier, and every survivor has reached it. */
  private barrierOpens(node: ServerView, phase: Recovery['phase']): boolean {
    if (node.state.recovery?.phase !== phase) return false;
    const { failed } = node.state.recovery;
    const hasReached = ({ gone, recovery }: Server['state']): boolean =>
      gone.includes(failed) || (recovery?.failed === failed && (phase === 'stopped' || recovery.phase === phase));
    return this.peers(node).every((id) => id === failed || hasReached(node.peek(id).state));
  }

  /** Steps 4 and 5. A page is seen to by its secondary home, or by its primary if the secondary failed. */
  private repair(node: ServerNode): void {
    const recovery = node.state.recovery!;
    const { failed } = recovery;
    const before = this.rules.mapping(node);
    const after = mappingAfter(this.rules.placement, [...node.state.gone, failed]);
    const backup = before.backupOf[failed]!;
    const ward = node.peek(backup).state.wards[failed] ?? { saved: 0, buffers: [] };
    for (const [page, { primary, secondary }] of Object.entries(before.homesOf)) {
      if (node.id !== (secondary === failed ? primary : secondary)) continue;
      const own = node.state.homes[page];
      const staged = own.staged[failed];
      if (staged && staged.interval <= ward.saved) commitDiff(own, staged, failed);
      delete own.staged[failed];
      const written = own.version[node.all.indexOf(failed)];
      if (primary === failed || secondary === failed) {
        const newHome = idsOf(after.homesOf[page]).find((id) => id !== node.id);
        if (newHome) node.at(newHome, ({ state }: ServerNode) => void (state.homes[page] = copy(own)));
        node.reach('home-replaced');
      } else if (written > ward.saved) this.undo(node, page, primary);
      else if (written > 0) this.redo(node, page, primary);
    }
    if (node.id === backup) for (const id of threadsOn(before, failed)) this.adopt(node, id, ward);
    recovery.phase = 'repaired';
  }

  /** The primary's copy overwrites the whole of the secondary's. */
  undo(node: ServerNode, page: string, primary: string): void {
    node.state.homes[page] = copy(node.peek(primary).state.homes[page]);
    node.reach('undone');
  }

  redo(node: ServerNode, page: string, primary: string): void {
    const own = node.state.homes[page];
    node.at(primary, ({ state }: ServerNode) => {
      if (state.homes[page].version.some((interval, writer) => interval < own.version[writer])) node.reach('redone');
      state.homes[page] = copy(own);
    });
  }

  /** Step 5. The leader skips the propagation (Figure 4). The backup first acquires the checkpoint's vector time. */
  private adopt(node: ServerNode, id: string, ward: Ward): void {
    const { state } = node;
    // The first checkpoint is the program's start.
    const start = { thread: newThread(), interval: 0, time: zeroVector(state.time.length) };
    const { thread, interval, time } = copy(this.rules.savedContext(ward, id) ?? start);
    observeAs(node, id, { kind: 'rollback', to: checkpointId(state.recovery!.failed, interval) });
    advance(node, time);
    for (const lock of this.rules.placement.memory.locks) {
      const cell = node.cell(`lock ${lock}`);
      if (cell.holder === id && !thread.held.has(lock))
        node.setCell(`lock ${lock}`, { holder: null, time: merge(cell.time, time) });
    }
    if (thread.status === 'arriving') recordArrival(node, id, thread.episode, time);
    thread.status = thread.status === 'arriving' || thread.status === 'at barrier' ? 'at barrier' : 'running';
    thread.written.clear();
    state.threads[id] = thread;
    state.recovery!.restarted = interval;
    if (interval > 0 && node.hasOperation(thread.application.next, id)) node.reach('thread-resumed');
  }

  /** Step 6. */
  private resume(node: ServerNode): void {
    const { rules } = this;
    const { state } = node;
    const { failed } = state.recovery!;
    const { backupOf } = rules.mapping(node);
    auditRecovery(node, rules.placement, failed);
    const [interrupted] = state.releases;
    const planned = interrupted ? namesOf(rules.plan(node, interrupted)) : [];
    state.gone.push(failed);
    delete state.wards[failed];
    if (state.gone.length > 1) node.reach('recovered-again');
    state.recovery = null;
    if (interrupted) {
      // The paper does not say what becomes of a survivor's own checkpoint. Either way it goes to the new homes and backup.
      const landed = planned.filter((name) => !namesOf(interrupted.stages).includes(name));
      if (interrupted.stages.length > 0) node.reach('checkpoint-interrupted');
      schedule(node, interrupted, rules.plan(node, interrupted), rules.params);
      if (rules.params.interrupted === 'continues') drop(interrupted, ({ name }) => landed.includes(name));
    }
    const isExposed = backupOf[failed] === node.id || backupOf[node.id] === failed || interrupted;
    if (rules.params.reprotect && isExposed) state.protection = 'due';
    rules.allowNextFailure(node);
  }
}
