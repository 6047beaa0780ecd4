// An export that is written word by word into a spare buffer, so that a migration or a hang can fall inside it
// (§2.7, §3.6.4). The buffers are named by their parts, current and spare, and swap names when the new one is whole.

import { copy, type Node, type Types } from '../../../checker/index.js';
import { Processes, type Process, type Session, type Snapshot } from './processes.js';

const STAGES = ['first word', 'second word', 'switch', 'settle'] as const;

export class TwoBuffers<T extends Types, S extends Session = Session> extends Processes<T, S> {
  protected override canStep(session: S, index: number): boolean {
    return session.processes[index].exporting !== undefined || super.canStep(session, index);
  }

  protected override step(node: Node<T>, session: S, index: number): void {
    if (session.processes[index].exporting) this.advance(session, index);
    else super.step(node, session, index);
  }

  protected override export(session: S, index: number, nondeterministic: boolean): void {
    session.processes[index].exporting = { stage: 0, nondeterministic };
    this.advance(session, index);
  }

  private advance(session: S, index: number): void {
    const process = session.processes[index];
    const { local } = process;
    const exporting = process.exporting!;
    const stage = STAGES[exporting.stage++];
    if (stage === 'first word') this.bufferToFill(process).local.position = local.position;
    if (stage === 'second word') {
      const marks = this.marksToWrite(session, index);
      const { nondeterministic } = exporting;
      Object.assign(this.bufferToFill(process), { local: copy(local), marks, nondeterministic });
    }
    if (stage === 'switch') this.switchBuffers(session, index);
    if (stage === 'settle') {
      delete process.exporting;
      this.settleChannels(session, index);
    }
  }

  protected bufferToFill(process: Process): Snapshot {
    return (process.spare ??= copy(process.snapshot));
  }

  protected marksToWrite(session: S, index: number): Record<string, number> {
    return this.positions(session, index);
  }

  /** One word. Only after it may the old snapshot, and the logs that it needs, go. */
  protected switchBuffers(session: S, index: number): void {
    const process = session.processes[index];
    process.snapshot = this.bufferToFill(process);
    delete process.spare;
  }
}
