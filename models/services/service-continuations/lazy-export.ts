// §2.7: the process fills a buffer by itself, and the kernel ties it to the channels at the next read or write.

import type { Node } from '../../../checker/index.js';
import { Processes, type Session } from '../base/processes.js';
import { fill, positions, settleChannels, spareBuffer, switchBuffers } from '../base/snapshots.js';
import type { Export, Snapshot, Task } from '../base/snapshots.js';
import type { Host } from './types.js';

function record(task: Task): void {
  if (!task.process.unrecorded) return;
  delete task.process.unrecorded;
  task.process.snapshot.marks = positions(task);
  settleChannels(task);
}

/** Held output cannot wait for a next call, which may never come. */
function raiseSequenceNumber(task: Task): void {
  const closesInterval = task.process.snapshot.nondeterministic;
  switchBuffers(task);
  task.process.unrecorded = true;
  if (closesInterval) record(task);
}

export function lazyStages(bufferOf: typeof spareBuffer): Export {
  return [...fill(bufferOf, ({ process }) => process.snapshot.marks), raiseSequenceNumber];
}

export class LazyExport extends Processes<Host> {
  override readonly stages = lazyStages(spareBuffer);

  /** No channel call has followed an unrecorded snapshot, so the present positions are its own. */
  override lastSnapshots(session: Session): Snapshot[] {
    this.tasks(session).forEach(record);
    return super.lastSnapshots(session);
  }

  override read(node: Node<Host>, task: Task, name: string): void {
    record(task);
    super.read(node, task, name);
  }

  override write(node: Node<Host>, task: Task, name: string): void {
    record(task);
    super.write(node, task, name);
  }
}
