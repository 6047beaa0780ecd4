import { copy, type Node } from '../../../checker/index.js';
import { between, endOf, freeBelow } from '../base/channel.js';
import { logOf } from '../base/logs.js';
import { Processes, type Session } from '../base/processes.js';
import type { Snapshot, Task } from '../base/snapshots.js';
import { LazyExport, lazyStages } from './lazy-export.js';
import type { Host } from './types.js';

export const noLog: typeof logOf = (...ends) => ({ ...logOf(...ends), bytes: [] });

export const noDiscard: typeof logOf = (...ends) => ({ ...logOf(...ends), discard: 0 });

/** Correct without a toss, but it moves bytes that a replay would make again. */
export const wholeBuffer: typeof logOf = (_node, _name, buffer, lsr, lsw) => {
  return { lsr, bytes: between(buffer, lsr, endOf(buffer)), discard: endOf(buffer) - lsw };
};

export class TrimOnRead extends Processes<Host> {
  protected override read(node: Node<Host>, task: Task, name: string): void {
    super.read(node, task, name);
    freeBelow(task.channels[name], task.channels[name].read);
  }
}

export class NoOutputHold extends Processes<Host> {
  protected override write(node: Node<Host>, task: Task, name: string): void {
    super.write(node, task, name);
    task.channels[name].held = 0;
  }
}

export class OneBuffer extends LazyExport {
  override readonly stages = lazyStages((process) => process.snapshot);
}

export class OldMarks extends LazyExport {
  override lastSnapshots(session: Session): Snapshot[] {
    return session.processes.map(({ snapshot }) => copy(snapshot));
  }
}
