// The master daemon's part: it starts and commits each session (§3.5), and holds everybody back until all have
// recovered (§3.6).

import { copy } from '../../../checker/index.js';
import { noteLine, type Line } from '../base/recorded-lines/record.js';
import { DaemonRules } from './daemon.js';
import { MASTER, type Daemon, type DaemonNode, type Directory, type Participant } from './types.js';

export interface SavedLine extends Line {
  values: Record<string, number>;
}

export class CoordinatedDaemon extends DaemonRules {
  beginSession(node: DaemonNode): void {
    this.takeCheckpoint(node);
    node.state.phase = 'collecting';
    node.state.awaited = new Set(node.others);
    node.broadcast({ type: 'TAKE_CHKP', cn: node.state.cn });
  }

  tookCheckpoint(node: DaemonNode, from: string): void {
    const { state } = node;
    state.awaited.delete(from);
    if (state.phase !== 'collecting' || !this.hasAllAnswers(node)) return;
    state.phase = 'announced';
    if (this.params.statusFirst) this.recordCommit(node);
    node.broadcast({ type: 'COMMIT', cn: state.cn });
  }

  protected hasAllAnswers(node: DaemonNode): boolean {
    return node.state.awaited.size === 0;
  }

  recordCommit(node: DaemonNode): void {
    const { cn } = node.state;
    node.state.phase = 'idle';
    node.reach(cn === 1 ? 'commit' : 'second-commit');
    node.atomically(() => {
      node.setCell('status', cn);
      this.reportLine(node, cn);
    });
    this.commit(node, cn);
  }

  /** Shows the claims what the committed files hold. The protocol learns nothing here. */
  private reportLine(node: DaemonNode, cn: number): void {
    const line: SavedLine = { checkpoints: {}, values: {} };
    for (const id of node.all) {
      const file = node.peek<Participant>(id).disk.files.get(cn);
      node.assert('files-exist', file !== undefined, `Checkpoint ${cn} is committed, but ${id} has no file for it.`);
      if (!file) return;
      line.checkpoints[id] = file.serial;
    }
    for (const key of Object.keys(this.layout.directory)) {
      const copies = this.layout.daemons.flatMap(
        (id) => node.peek<Daemon>(id).disk.files.get(cn)!.memory.objects.get(key) ?? [],
      );
      node.assert('saved-once', copies.length === 1, `${key} is in ${copies.length} files of checkpoint ${cn}.`);
      if (copies.length > 0) line.values[key] = copies[0].value;
    }
    noteLine(node, line);
  }

  restart(node: DaemonNode): void {
    const owned = this.restore(node);
    if (!owned) return;
    if (node.id !== MASTER) return this.post(node, MASTER, { type: 'READY', owned });
    Object.assign(node.state.memory.directory, owned);
    node.state.awaited = new Set(node.others);
  }

  ready(node: DaemonNode, owned: Directory, from: string): void {
    const { state } = node;
    Object.assign(state.memory.directory, copy(owned));
    state.awaited.delete(from);
    if (state.awaited.size > 0) return;
    node.reach('recovery');
    state.recovering = false;
    node.broadcast({ type: 'RESUME', cn: state.cn, directory: state.memory.directory });
  }

  resume(node: DaemonNode, directory: Directory): void {
    node.state.recovering = false;
    node.state.memory.directory = copy(directory);
  }
}
