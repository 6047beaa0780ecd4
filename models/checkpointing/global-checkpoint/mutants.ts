// Each mutant drops one rule.

import { coordinator } from './kernel.js';
import { Recovery } from './recovery.js';
import { Sessions } from './sessions.js';
import type { ComputerNode, ComputerView } from './types.js';

/** Only the coordinator is hasty: at a participant, a late `checkp` would start one session after another. */
export class NoMarkerWait extends Sessions {
  protected override isQuiet(node: ComputerView): boolean {
    return node.id === coordinator(node) || super.isQuiet(node);
  }

  override checkp(node: ComputerNode, crc: number, from: string): void {
    if (node.id !== coordinator(node)) super.checkp(node, crc, from);
  }
}

export class NoCrcCheck extends Sessions {
  protected override matches(): boolean {
    return true;
  }
}

export class KeepVersion extends Sessions {
  protected override forgetVersion(): void {}
}

export class EarlyCommit extends Sessions {
  protected override allSaved(node: ComputerView): boolean {
    return node.id in node.state.ready;
  }
}

export class NoTimeout extends Recovery {
  override awaitsVersion(): boolean {
    return false;
  }
}

export class DiscardFiles extends Recovery {
  protected override restoreFiles(node: ComputerNode): void {
    super.restoreFiles(node, false);
  }
}
