import { byKey, overriding, type Vector } from '../../../checker/kit/index.js';
import { ClientRules, type ClientNode } from '../base/datasafe/client.js';
import { MasterRules, type Master } from '../base/datasafe/master.js';
import { xor, type Page, type Pages } from '../base/datasafe/pages.js';
import type { Thread, ToMaster } from '../base/datasafe/types.js';
import type { HostView } from '../base/hosts.js';

export const NoInvalidation = overriding(ClientRules, { invalidate() {} });
export const OverwritesPage = overriding(MasterRules, {
  apply: (node, page, contents) => (node.state.copies[page] = contents),
});

export class NoWorkspacePatch extends ClientRules {
  protected override refresh({ state }: ClientNode, page: string, contents: Page): void {
    state.reference[page] = contents;
    state.invalid.delete(page);
  }
}

export class AbortKeepsWrites extends ClientRules {
  protected override abort(node: ClientNode, thread: Thread): void {
    Object.assign(node.state.reference, thread.workspace);
    super.abort(node, thread);
  }
}

export class ShipsWholePage extends ClientRules {
  protected override distribute(node: ClientNode, deltas: Pages, time: Vector): void {
    const pages = byKey(Object.keys(deltas), (page) => xor(node.state.reference[page], deltas[page]));
    super.distribute(node, pages, time);
  }
}

export class MasterDoesNotWait extends MasterRules {
  override accepts(node: HostView<Master>, message: ToMaster): boolean {
    return message.type === 'FETCH' || super.accepts(node, message);
  }
}

export class ApplyInArrivalOrder extends MasterRules {
  override accepts(node: HostView<Master>, message: ToMaster): boolean {
    return message.type === 'UPDATE' || super.accepts(node, message);
  }
}
