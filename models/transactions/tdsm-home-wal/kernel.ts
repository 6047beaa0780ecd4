// A using node: the kernel's page frame (§4.2.5), and the queues that the Remote Execution Manager hands over (§5.2.3).

import { copy, type Node, type NodeView } from '../../../checker/index.js';
import { dispatch, type Actions, type Handlers } from '../../../checker/kit/index.js';
import { covers, HOME, type Mode } from '../base/camelot/types.js';
import type { Faulter, Kernel, Message, Page, Params, QueueEntry, ToKernel, UsingServer, WriteBack } from './types.js';

export function piggybacks({ proposal }: Params): boolean {
  return proposal === 'piggyback-log' || proposal === 'omit-page';
}

/** The page, if it may be used in this mode. Otherwise null: it is asked for, as soon as no other fault is open. */
export function touch(node: Node<Kernel>, mode: Mode, by: Faulter): Page | null {
  const { frame, faulting } = node.state;
  if (frame && covers(frame.mode, mode)) {
    forgetFaulter(node, by);
    return frame.page;
  }
  if (faulting) node.wait();
  node.state.faulting = true;
  node.state.faulter = by;
  node.send(HOME, { type: 'PAGE_REQUEST', mode });
  return null;
}

export function forgetFaulter({ state }: Node<Kernel>, { server, tid }: Faulter): void {
  if (state.faulter?.server === server && state.faulter.tid === tid) state.faulter = null;
}

/** §5.2.4.1: one server's queue after another. */
export function takeQueues({ state }: Node<Kernel>): QueueEntry[] {
  const { queues } = state;
  const owners = Object.keys(queues).sort();
  state.queues = {};
  return owners.flatMap((server) => queues[server]);
}

export class KernelRules {
  constructor(private readonly params: Params) {}

  initialState(): Kernel['state'] {
    return { stopped: false, frame: null, faulting: false, faulter: null, queues: {} };
  }

  /** A page is used once before it is stolen again. Otherwise two nodes could thrash for ever (§4.3). */
  accepts(node: NodeView<Kernel>, { type }: Message): boolean {
    const { faulting, faulter } = node.state;
    return type !== 'FLUSH' || faulting || !faulter || node.peek<UsingServer>(faulter.server).state.stopped;
  }

  receive(node: Node<Kernel>, message: Message, from: string): void {
    if (!node.state.stopped) dispatch(this, node, message, from);
  }

  handlers(): Handlers<Kernel, ToKernel['type']> {
    return {
      PAGE_DATA({ state }, { mode, page }) {
        state.frame = { mode, page: copy(page) };
        state.faulting = false;
      },
      // §4.2.5: a reader discards the page, and a writer sends it back.
      FLUSH: (node, { keepRead }) => {
        const { frame } = node.state;
        const written = frame?.mode === 'write' ? this.writeBack(node, frame.page) : null;
        node.state.frame = frame && keepRead ? { mode: 'read', page: frame.page } : null;
        node.send(HOME, { type: 'FLUSHED', keepsRead: node.state.frame !== null, written });
      },
      GET_QUEUE: (node) => node.send(HOME, { type: 'QUEUE', entries: takeQueues(node) }),
    };
  }

  actions(): Actions<Kernel> {
    const limit = this.params.evictions;
    return { evict: { optional: true, limit, when: ({ state }) => state.frame?.mode === 'write', run: this.evict } };
  }

  private evict(node: Node<Kernel>): void {
    node.send(HOME, { type: 'PAGE_OUT', written: this.writeBack(node, node.state.frame!.page) });
    node.state.frame = null;
  }

  /** §7.3.1. */
  private writeBack(node: Node<Kernel>, page: Page): WriteBack {
    const entries = piggybacks(this.params) ? takeQueues(node) : null;
    return { page: this.params.proposal === 'omit-page' ? null : page, entries };
  }
}
