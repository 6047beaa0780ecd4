// The manager of master pages (§2.5).

import type { Host, HostHandlers, HostView } from '../hosts.js';
import { xor, type Layout, type Page, type Pages } from './pages.js';
import type { CoreMessage, ToMaster, Update } from './types.js';

export interface Master {
  /** `copies` are the master copies that have been updated. `received` is CS, less one. */
  state: { copies: Pages; received: number };
  message: CoreMessage;
}

export class MasterRules {
  constructor(protected readonly layout: Layout) {}

  initialState(): Master['state'] {
    return { copies: {}, received: 0 };
  }

  /** §3.2: a receive is established for one tag. §2.9: a request waits for the update that it quotes. */
  accepts({ state }: HostView<Master>, message: ToMaster): boolean {
    return message.type === 'UPDATE' ? message.number === state.received + 1 : message.need <= state.received;
  }

  handlers(): HostHandlers<Master, ToMaster> {
    return {
      FETCH: (node, { page }, from) => node.send(from, { type: 'PAGE', page, contents: this.copyOf(node, page) }),
      UPDATE: this.update,
    };
  }

  protected copyOf(node: Host<Master>, page: string): Page {
    return node.state.copies[page] ?? this.layout.blank(page);
  }

  /** §3.2, "Receive update". */
  protected update(node: Host<Master>, { deltas }: Update): void {
    for (const [page, delta] of Object.entries(deltas)) this.apply(node, page, delta);
    node.state.received++;
  }

  apply(node: Host<Master>, page: string, delta: Page): void {
    node.state.copies[page] = xor(this.copyOf(node, page), delta);
  }
}
