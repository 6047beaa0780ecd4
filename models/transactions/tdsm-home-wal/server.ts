// A server on a using node. It shares memory with its kernel, so it touches the page and its queue in joint steps.

import { copy, type Node, type NodeView } from '../../../checker/index.js';
import { dispatch, type Actions, type Handlers } from '../../../checker/kit/index.js';
import { DataServer } from '../base/camelot/server.js';
import { HOME, type Mode, type Thread, type ToServer } from '../base/camelot/types.js';
import { forgetFaulter, piggybacks, takeQueues, touch } from './kernel.js';
import { nodeOf } from './types.js';
import type { Kernel, Message, Page, Params, QueueEntry, UsingServer } from './types.js';

type ServerNode = Node<UsingServer>;

export class PagedServer extends DataServer {
  declare protected readonly params: Params;

  override initialState(): UsingServer['state'] {
    return { ...super.initialState(), stopped: false, modifying: {}, restores: [] };
  }

  /** The library finishes a modification before it lets its transaction be suspended. */
  accepts({ state }: NodeView<UsingServer>, message: Message): boolean {
    return message.type !== 'SUSPEND' || !state.modifying[message.tid];
  }

  receive(node: ServerNode, message: Message, from: string): void {
    if (!node.state.stopped) dispatch(this, node, message, from);
  }

  override handlers(): Handlers<UsingServer, ToServer['type'] | 'RESTORE'> {
    return { ...super.handlers(), RESTORE: ({ state }, { tid, values }) => state.restores.push(copy({ tid, values })) };
  }

  override actions(): Actions<UsingServer> {
    return { ...super.actions(), restore: { when: ({ state }) => state.restores.length > 0, run: this.restore } };
  }

  protected override canBegin(node: NodeView<UsingServer>): boolean {
    return !node.state.stopped && super.canBegin(node);
  }

  protected override access(node: ServerNode, thread: Thread): number | null {
    const { tid, todo } = thread;
    const [{ kind, key, value }] = todo;
    if (kind === 'read') return this.withPage(node, tid, 'read', (page) => page[key]);
    if (!this.params.indivisibleModify) return this.pinUpdateLog(node, thread);
    return this.withPage(node, tid, 'write', (page, kernel) => {
      this.enqueue(kernel, node.id, { kind: 'modify', tid, key, old: page[key], value });
      page[key] = value;
      return value;
    });
  }

  /** §3.1.2.2, §4.4: one of the three in each step. */
  private pinUpdateLog(node: ServerNode, { tid, todo: [{ key, value }] }: Thread): number | null {
    const { modifying } = node.state;
    const old = modifying[tid]?.old;
    if (!modifying[tid]) {
      this.inKernel(node, (kernel) => this.enqueue(kernel, node.id, { kind: 'pin' }));
      modifying[tid] = { old: null };
    } else if (old === null) {
      this.withPage(node, tid, 'write', (page) => {
        modifying[tid].old = page[key];
        page[key] = value;
      });
    } else {
      this.inKernel(node, (kernel) => this.enqueue(kernel, node.id, { kind: 'modify', tid, key, old, value }));
      delete modifying[tid];
    }
    return modifying[tid] ? null : value;
  }

  override suspend(node: ServerNode, tid: string): void {
    if (node.state.threads[tid]) this.inKernel(node, (kernel) => forgetFaulter(kernel, { server: node.id, tid }));
    super.suspend(node, tid);
  }

  /** §7.3.1: the Remote Execution Manager adds the queue to the vote. */
  protected override vote(node: ServerNode, tid: string): void {
    if (!piggybacks(this.params)) return super.vote(node, tid);
    this.inKernel(node, (kernel) =>
      kernel.send(HOME, { type: 'VOTED_WITH_QUEUE', tid, server: node.id, entries: takeQueues(kernel) }),
    );
  }

  /** §4.4: without locking or logging, and perhaps for another server's transaction. */
  private restore(node: ServerNode): void {
    const [{ tid, values }] = node.state.restores;
    if (!this.withPage(node, tid, 'write', (page) => Object.assign(page, values))) return;
    node.state.restores.shift();
    node.send(HOME, { type: 'RESTORED', tid });
  }

  private enqueue(kernel: Node<Kernel>, server: string, entry: QueueEntry): void {
    (kernel.state.queues[this.params.sharedQueue ? kernel.id : server] ??= []).push(entry);
  }

  /** Null after a page fault. */
  private withPage<T>(node: ServerNode, tid: string, mode: Mode, use: (page: Page, by: Node<Kernel>) => T): T | null {
    const faulter = { server: node.id, tid };
    return this.inKernel(node, (kernel) => {
      const page = touch(kernel, mode, faulter);
      return page && use(page, kernel);
    });
  }

  private inKernel<Result>(node: ServerNode, run: (kernel: Node<Kernel>) => Result): Result {
    return node.at(nodeOf(node.id, this.params), run);
  }
}
