// §2.7: the process fills a buffer by itself, and the kernel ties it to the channels at the next read or write.

import type { Node } from '../../../checker/index.js';
import type { Session, Snapshot } from '../base/processes.js';
import { TwoBuffers } from '../base/two-buffers.js';
import type { Host } from './types.js';

export class LazyExport extends TwoBuffers<Host> {
  /** No channel call has followed an unrecorded snapshot, so the present positions are its own. */
  override lastSnapshots(session: Session): Snapshot[] {
    for (const index of session.processes.keys()) this.record(session, index);
    return super.lastSnapshots(session);
  }

  protected override read(node: Node<Host>, session: Session, index: number, name: string): void {
    this.record(session, index);
    super.read(node, session, index, name);
  }

  protected override write(node: Node<Host>, session: Session, index: number, name: string): void {
    this.record(session, index);
    super.write(node, session, index, name);
  }

  protected override marksToWrite(session: Session, index: number): Record<string, number> {
    return session.processes[index].snapshot.marks;
  }

  /** The sequence number is raised. Held output cannot wait for a next call, which may never come. */
  protected override switchBuffers(session: Session, index: number): void {
    const process = session.processes[index];
    const closesInterval = process.snapshot.nondeterministic;
    super.switchBuffers(session, index);
    delete process.exporting;
    process.unrecorded = true;
    if (closesInterval) this.record(session, index);
  }

  private record(session: Session, index: number): void {
    const process = session.processes[index];
    if (!process.unrecorded) return;
    delete process.unrecorded;
    process.snapshot.marks = this.positions(session, index);
    this.settleChannels(session, index);
  }
}
