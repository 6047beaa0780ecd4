// A server on a using node. It shares memory with its kernel, so it touches the page and its queue in joint steps.

import { copy, type Node, type NodeView, type Role } from '../../../checker/index.js';
import type { LockCache } from '../base/camelot/lock-cache.js';
import { DataServer } from '../base/camelot/server.js';
import { HOME, type Mode, type Thread } from '../base/camelot/types.js';
import { piggybacks, type KernelRules } from './kernel.js';
import { nodeOf, type Kernel, type Page, type Params, type UsingServer } from './types.js';

export class PagedServer extends DataServer {
  constructor(
    protected override readonly params: Params,
    locks: LockCache,
    private readonly kernel: KernelRules,
  ) {
    super(params, locks);
  }

  role(): Role<UsingServer> {
    return {
      state: { ...this.initialState(), stopped: false, modifying: {}, restores: [] },
      disk: { position: 0 },
      on: {
        ...this.handlers(),
        RESTORE: ({ state }, { tid, values }) => state.restores.push({ tid, values: copy(values) }),
      },
      // The library finishes a modification before it lets its transaction be suspended.
      accepts: ({ state }, message) => message.type !== 'SUSPEND' || !state.modifying[message.tid],
      actions: {
        ...this.actions(),
        restore: { when: ({ state }) => state.restores.length > 0, run: (node) => this.restore(node) },
      },
      done: (node) => this.isDone(node),
    };
  }

  protected override canBegin(node: NodeView<UsingServer>): boolean {
    return !node.state.stopped && super.canBegin(node);
  }

  protected override access(node: Node<UsingServer>, thread: Thread): number | null {
    const [{ kind, key }] = thread.todo;
    if (kind === 'read') return this.withPage(node, thread.tid, 'read', (page) => page[key]);
    return this.params.indivisibleModify ? this.modifyAtOnce(node, thread) : this.pinUpdateLog(node, thread);
  }

  protected override suspend(node: Node<UsingServer>, tid: string): void {
    if (node.state.threads[tid]) this.inKernel(node, (kernel) => this.kernel.forgetFaulter(kernel, node.id, tid));
    super.suspend(node, tid);
  }

  /** §7.3.1: the Remote Execution Manager adds the queue to the vote. */
  protected override vote(node: Node<UsingServer>, tid: string): void {
    if (!piggybacks(this.params)) return super.vote(node, tid);
    this.inKernel(node, (kernel) =>
      kernel.send(HOME, { type: 'VOTED_WITH_QUEUE', tid, server: node.id, entries: this.kernel.takeQueues(kernel) }),
    );
  }

  /** §3.1.2.2, §4.4: one of the three in each step. */
  private pinUpdateLog(node: Node<UsingServer>, { tid, todo: [{ key, value }] }: Thread): number | null {
    const { modifying } = node.state;
    if (!modifying[tid]) {
      this.inKernel(node, (kernel) => this.kernel.enqueue(kernel, node.id, { kind: 'pin' }));
      modifying[tid] = { old: null };
      return null;
    }
    const { old } = modifying[tid];
    if (old === null) {
      this.withPage(node, tid, 'write', (page) => {
        modifying[tid].old = page[key];
        page[key] = value;
      });
      return null;
    }
    this.inKernel(node, (kernel) => this.kernel.enqueue(kernel, node.id, { kind: 'modify', tid, key, old, value }));
    delete modifying[tid];
    return value;
  }

  private modifyAtOnce(node: Node<UsingServer>, { tid, todo: [{ key, value }] }: Thread): number | null {
    return this.withPage(node, tid, 'write', (page, kernel) => {
      this.kernel.enqueue(kernel, node.id, { kind: 'modify', tid, key, old: page[key], value });
      page[key] = value;
      return value;
    });
  }

  /** §4.4: without locking or logging, and perhaps for another server's transaction. */
  private restore(node: Node<UsingServer>): void {
    const [{ tid, values }] = node.state.restores;
    if (!this.withPage(node, tid, 'write', (page) => Object.assign(page, values))) return;
    node.state.restores.shift();
    node.send(HOME, { type: 'RESTORED', tid });
  }

  /** Null after a page fault. */
  private withPage<Result>(
    node: Node<UsingServer>,
    tid: string,
    mode: Mode,
    use: (page: Page, kernel: Node<Kernel>) => Result,
  ): Result | null {
    return this.inKernel(node, (kernel) => {
      const page = this.kernel.touch(kernel, mode, { server: node.id, tid });
      if (page === 'busy') return node.wait();
      return page === 'faulted' ? null : use(page, kernel);
    });
  }

  private inKernel<Result>(node: Node<UsingServer>, run: (kernel: Node<Kernel>) => Result): Result {
    return node.at(nodeOf(node.id, this.params), run);
  }
}
