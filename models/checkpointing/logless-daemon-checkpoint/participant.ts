// What daemons and processes both do: tentative checkpoints, the commit (§3.5), and loading a file (§3.6).

import { copy, type Identity, type Node } from '../../../checker/index.js';
import { countRestart } from '../../../checker/kit/index.js';
import { MASTER, type Layout, type Params, type Participant, type Untagged } from './types.js';

export abstract class ParticipantRules<Memory> {
  constructor(
    readonly params: Params,
    readonly layout: Layout,
  ) {}

  abstract initialState(node: Identity): Participant<Memory>['state'];

  initialDisk(node: Identity): Participant<Memory>['disk'] {
    return { files: new Map([[0, { serial: null, memory: this.initialState(node).memory }]]), serial: 0, restarts: 0 };
  }

  protected post(node: Node<Participant>, to: string, message: Untagged): void {
    node.send(to, { ...message, cn: node.state.cn });
  }

  /** §3.5: a higher number calls for a checkpoint before the message is consumed. A lower one is never logged. */
  protected catchUp(node: Node<Participant>, { cn }: { cn: number }): void {
    if (cn <= node.state.cn) return;
    this.takeCheckpoint(node);
    this.post(node, MASTER, { type: 'TOOK_CHKP' });
  }

  /** For a message other than TAKE_CHKP. */
  force(node: Node<Participant>, cn: number): void {
    if (cn > node.state.cn) node.reach('forced-checkpoint');
    this.catchUp(node, { cn });
  }

  /** Figure 3: a process's file has the invocation that is under way, so the checkpoint lies just before its send. */
  protected takeCheckpoint(node: Node<Participant>, memory = copy(node.state.memory)): void {
    const serial = node.disk.serial + 1;
    node.atomically(() => {
      node.store('serial', serial);
      node.store('files', new Map(node.disk.files).set(++node.state.cn, { serial, memory }));
      node.observe({ kind: 'checkpoint', id: serial });
    });
  }

  /** §3.5: the previous files are deleted. */
  protected commit(node: Node<Participant>, { cn }: { cn: number }): void {
    const kept = [...node.disk.files].filter(([number]) => number >= cn);
    if (kept.length < node.disk.files.size) node.store('files', new Map(kept));
  }

  /** §3.6. Returns whether the file was there. */
  protected load(node: Node<Participant>): boolean {
    const cn = node.cell('status');
    const file = node.disk.files.get(cn);
    node.assert('files-exist', file !== undefined, `${node.id} has to load checkpoint ${cn}, and has no such file.`);
    if (!file) return false;
    if (cn > 0) node.reach('recovery-from-checkpoint');
    Object.assign(node.state, { cn, recovering: true, memory: copy(file.memory) });
    node.atomically(() => {
      node.store('files', new Map([[cn, file]]));
      countRestart(node, 'restarts');
      node.observe({ kind: 'rollback', to: file.serial });
    });
    return true;
  }
}
