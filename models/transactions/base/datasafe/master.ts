// The manager of master pages (§2.5).

import { xor, type Layout, type Page } from './pages.js';
import type { CoreMessage, Handlers, MasterNode, MasterState, MasterView, Sent } from './types.js';

interface MasterRole {
  state: MasterState;
  accepts(node: MasterView, message: CoreMessage): boolean;
  on: Handlers<MasterNode, 'FETCH' | 'UPDATE'>;
}

export class MasterRules {
  constructor(protected readonly layout: Layout) {}

  role(): MasterRole {
    return {
      state: this.initial(),
      accepts: (node, message) => this.accepts(node, message),
      on: {
        FETCH: (node, { page }, from) => node.send(from, { type: 'PAGE', page, contents: this.copyOf(node, page) }),
        UPDATE: (node, update) => this.receive(node, update),
      },
    };
  }

  protected initial(): MasterState {
    return { copies: {}, received: 0 };
  }

  /** §3.2: a receive is established for one tag. §2.9: a request waits for the update that it quotes. */
  protected accepts({ state }: MasterView, message: CoreMessage): boolean {
    if (message.type === 'UPDATE') return message.number === state.received + 1;
    return message.type === 'FETCH' && message.need <= state.received;
  }

  protected copyOf(node: MasterNode, page: string): Page {
    return node.state.copies[page] ?? this.layout.blank(page);
  }

  /** §3.2, "Receive update". */
  protected receive(node: MasterNode, { deltas }: Sent<'UPDATE'>): void {
    for (const [page, delta] of Object.entries(deltas)) this.apply(node, page, delta);
    node.state.received++;
  }

  protected apply(node: MasterNode, page: string, delta: Page): void {
    node.state.copies[page] = xor(this.copyOf(node, page), delta);
  }
}
