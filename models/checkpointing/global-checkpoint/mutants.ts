// Each mutant drops one rule.

import { overriding } from '../../../checker/kit/index.js';
import { coordinator } from './kernel.js';
import { Recovery } from './recovery.js';
import { Sessions } from './sessions.js';
import type { ComputerNode, ComputerView } from './types.js';

export const NoCrcCheck = overriding(Sessions, { matches: () => true });
export const KeepVersion = overriding(Sessions, { forgetVersion() {} });
export const EarlyCommit = overriding(Sessions, { allSaved: (node) => node.id in node.state.ready });
export const NoTimeout = overriding(Recovery, { awaitsVersion: () => false });

/** Only the coordinator is hasty: at a participant, a late `checkp` would start one session after another. */
export class NoMarkerWait extends Sessions {
  protected override isQuiet(node: ComputerView): boolean {
    return node.id === coordinator(node) || super.isQuiet(node);
  }

  override checkp(node: ComputerNode, crc: number, from: string): void {
    if (node.id !== coordinator(node)) super.checkp(node, crc, from);
  }
}

export class DiscardFiles extends Recovery {
  protected override restoreFiles(node: ComputerNode): void {
    super.restoreFiles(node, false);
  }
}
