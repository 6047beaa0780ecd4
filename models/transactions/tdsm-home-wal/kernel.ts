// A using node: the kernel's page frame (§4.2.5), and the queues that the Remote Execution Manager hands over (§5.2.3).

import { copy, type Node, type Role } from '../../../checker/index.js';
import { covers, HOME, type Mode } from '../base/camelot/types.js';
import type { Faulter, Kernel, Page, Params, QueueEntry, UsingServer, WriteBack } from './types.js';

export class KernelRules {
  constructor(private readonly params: Params) {}

  role(): Role<Kernel> {
    const { evictions } = this.params;
    return {
      state: { stopped: false, frame: null, faulting: false, faulter: null, queues: {} },
      // A page is used once before it is stolen again. Otherwise two nodes could thrash for ever (§4.3).
      accepts: (node, { type }) => {
        const { faulting, faulter } = node.state;
        return type !== 'FLUSH' || faulting || !faulter || node.peek<UsingServer>(faulter.server).state.stopped;
      },
      on: {
        PAGE_DATA({ state }, { mode, page }) {
          state.frame = { mode, page: copy(page) };
          state.faulting = false;
        },
        FLUSH: (node, { keepRead }) => this.flush(node, keepRead),
        GET_QUEUE: (node) => node.send(HOME, { type: 'QUEUE', entries: this.takeQueues(node) }),
      },
      actions: {
        ...(evictions > 0 && {
          evict: {
            optional: true,
            limit: evictions,
            when: ({ state }) => state.frame?.mode === 'write',
            run: (node) => this.evict(node),
          },
        }),
      },
    };
  }

  /** The page, if it may be used in this mode. Otherwise it is asked for, unless a fault is open: then `busy`. */
  touch(node: Node<Kernel>, mode: Mode, by: Faulter): Page | 'faulted' | 'busy' {
    const { frame, faulting } = node.state;
    if (frame && covers(frame.mode, mode)) {
      this.forgetFaulter(node, by.server, by.tid);
      return frame.page;
    }
    if (faulting) return 'busy';
    node.state.faulting = true;
    node.state.faulter = by;
    node.send(HOME, { type: 'PAGE_REQUEST', mode });
    return 'faulted';
  }

  forgetFaulter({ state }: Node<Kernel>, server: string, tid: string): void {
    if (state.faulter?.server === server && state.faulter.tid === tid) state.faulter = null;
  }

  enqueue({ id, state }: Node<Kernel>, server: string, entry: QueueEntry): void {
    (state.queues[this.params.sharedQueue ? id : server] ??= []).push(entry);
  }

  /** §5.2.4.1: one server's queue after another. */
  takeQueues({ state }: Node<Kernel>): QueueEntry[] {
    const { queues } = state;
    state.queues = {};
    return Object.keys(queues)
      .sort()
      .flatMap((server) => queues[server]);
  }

  /** §4.2.5: a reader discards the page, and a writer sends it back. */
  private flush(node: Node<Kernel>, keepRead: boolean): void {
    const { frame } = node.state;
    const written = frame?.mode === 'write' ? this.writeBack(node, frame.page) : null;
    node.state.frame = frame && keepRead ? { mode: 'read', page: frame.page } : null;
    node.send(HOME, { type: 'FLUSHED', keepsRead: node.state.frame !== null, written });
  }

  private evict(node: Node<Kernel>): void {
    const { frame } = node.state;
    if (frame) node.send(HOME, { type: 'PAGE_OUT', written: this.writeBack(node, frame.page) });
    node.state.frame = null;
  }

  /** §7.3.1. */
  private writeBack(node: Node<Kernel>, page: Page): WriteBack {
    return {
      page: this.params.proposal === 'omit-page' ? null : page,
      entries: piggybacks(this.params) ? this.takeQueues(node) : null,
    };
  }
}

export function piggybacks({ proposal }: Params): boolean {
  return proposal === 'piggyback-log' || proposal === 'omit-page';
}
