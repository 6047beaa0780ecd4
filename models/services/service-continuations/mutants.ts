import { copy, type Node } from '../../../checker/index.js';
import { between, endOf, freeBelow, type Channel } from '../base/channel.js';
import type { Log } from '../base/logs.js';
import { Processes, type Process, type Session, type Snapshot } from '../base/processes.js';
import { LazyExport } from './lazy-export.js';
import { Continuations } from './rules.js';
import type { Host } from './types.js';

export class NoLogTransfer extends Continuations {
  protected override logOf(node: Node<Host>, name: string, buffer: Channel, lsr: number, lsw: number): Log {
    return { ...super.logOf(node, name, buffer, lsr, lsw), bytes: [] };
  }
}

export class NoWriteDiscard extends Continuations {
  protected override logOf(node: Node<Host>, name: string, buffer: Channel, lsr: number, lsw: number): Log {
    return { ...super.logOf(node, name, buffer, lsr, lsw), discard: 0 };
  }
}

/** Correct without a toss, but it moves bytes that a replay would make again. */
export class WholeBuffer extends Continuations {
  protected override logOf(_node: Node<Host>, _name: string, buffer: Channel, lsr: number, lsw: number): Log {
    return { lsr, bytes: between(buffer, lsr, endOf(buffer)), discard: endOf(buffer) - lsw };
  }
}

function withProcesses(Mutant: typeof Processes<Host>): typeof Continuations {
  return class extends Continuations {
    protected override makeProcesses(): Processes<Host> {
      return new Mutant(this.service, this.params.recipe);
    }
  };
}

export const TrimOnRead = withProcesses(
  class extends Processes<Host> {
    protected override read(node: Node<Host>, session: Session, index: number, name: string): void {
      super.read(node, session, index, name);
      freeBelow(session.channels[name], session.channels[name].read);
    }
  },
);

export const NoOutputHold = withProcesses(
  class extends Processes<Host> {
    protected override holdsWritesAfter(): boolean {
      return false;
    }
  },
);

export const OneLazyBuffer = withProcesses(
  class extends LazyExport {
    protected override bufferToFill(process: Process): Snapshot {
      return process.snapshot;
    }
  },
);

export const UnrecordedPositions = withProcesses(
  class extends LazyExport {
    override lastSnapshots(session: Session): Snapshot[] {
      return session.processes.map(({ snapshot }) => copy(snapshot));
    }
  },
);
