// §3.6.4: the export that gives atomicity up. The one that it favours is in session/two-buffers.ts.

import type { Process, Snapshot } from '../base/processes.js';
import type { ConnectedSession } from '../base/tcp.js';
import { TwoBuffers } from '../base/two-buffers.js';
import type { Server } from './types.js';

export class MarkAndDrop extends TwoBuffers<Server, ConnectedSession> {
  protected override bufferToFill(process: Process): Snapshot {
    process.changing = true;
    return process.snapshot;
  }

  protected override switchBuffers(box: ConnectedSession, index: number): void {
    delete box.processes[index].changing;
  }
}
