// A data server: it runs transactions under strict two-phase locking (§4.2.6), and answers the Transaction Manager.

import { copy } from '../../../../checker/index.js';
import { byKey, keyNames, nodeIds, writtenValue } from '../../../../checker/kit/index.js';
import type { Host, HostAction, HostHandlers, HostView } from '../hosts.js';
import { transactionName } from '../transactions.js';
import type { LockCache } from './lock-cache.js';
import { join, type TransactionTable } from './transaction-manager.js';
import { HOME, type CoreParams, type Server, type Thread, type ToServer } from './types.js';

export function serverIds({ servers }: CoreParams): string[] {
  return nodeIds(servers, 'S');
}

export abstract class DataServer {
  constructor(
    protected readonly params: CoreParams,
    readonly locks: LockCache,
  ) {}

  /** Does the thread's next access, under its lock. Returns the value read or written, or null if it is not over. */
  protected abstract access(node: Host<Server>, thread: Thread): number | null;

  initialState(): Server['state'] {
    const keys = keyNames(this.params.objects);
    const locks = byKey(keys, () => ({ cached: null, holders: {}, request: null, recall: null }));
    return { current: null, joined: {}, threads: {}, callee: null, locks };
  }

  initialDisk(): Server['disk'] {
    return { position: 0 };
  }

  handlers(): HostHandlers<Server, ToServer> {
    return {
      GRANTED: (node, grant) => this.locks.granted(node, grant),
      CALLBACK: (node, call) => this.locks.recall(node, call),
      WAIT_FOR_BREAK: (node, call) => this.locks.recall(node, call),
      CALL: (node, { thread }) => this.adopt(node, copy(thread)),
      VOTE: (node, { tid }) => this.vote(node, tid),
      SUSPEND: (node, { tid }) => this.suspend(node, tid),
      COMMITTED: this.ended,
      ABORTED: this.ended,
    };
  }

  actions(): Record<string, HostAction<Server>> {
    const timeOut = (among: (node: HostView<Server>) => string[]): HostAction<Server> => ({
      when: (node) => among(node).length > 0,
      run: (node) => this.leave(node, node.choose(among(node)), 'KILL'),
    });
    // §4.2.6. Only a transaction that holds a lock can be in a deadlock, so the timer hides no other wait.
    const deadlocked = (node: HostView<Server>): string[] =>
      this.waiting(node).filter((tid) => node.state.threads[tid].done.length > 0);
    return {
      begin: { when: this.canBegin, run: this.begin },
      run: { when: (node) => this.runnable(node).length > 0, run: this.run },
      'time out': { ...timeOut(deadlocked), idle: true },
      ...(this.params.calls && { 'call fails': { ...timeOut((node) => this.callingTheDead(node)), idle: true } }),
      'time out early': { ...timeOut((node) => this.waiting(node)), optional: true, limit: this.params.earlyTimeouts },
      uncache: {
        optional: true,
        limit: this.params.uncaches,
        when: (node) => this.locks.idleLocks(node).length > 0,
        run: (node) => this.locks.uncache(node, node.choose(this.locks.idleLocks(node))),
      },
    };
  }

  done(node: HostView<Server>): boolean {
    return Object.keys(node.state.joined).length === 0 && !this.canBegin(node);
  }

  protected canBegin(node: HostView<Server>): boolean {
    return node.state.current === null && node.hasOperation(node.disk.position);
  }

  protected vote(node: Host<Server>, tid: string): void {
    node.send(HOME, { type: 'VOTED', tid });
  }

  /** §4.4. */
  protected suspend(node: Host<Server>, tid: string): void {
    node.state.joined[tid] = 'suspended';
    this.leave(node, tid, 'SUSPENDED');
  }

  private ended(node: Host<Server>, { tid }: { tid: string }): void {
    delete node.state.joined[tid];
    if (node.state.current === tid) node.state.current = null;
    this.locks.release(node, tid);
  }

  private begin(node: Host<Server>): void {
    const { position } = node.disk;
    const { accesses, end } = node.operation(position);
    const ids = serverIds(this.params);
    const places = this.params.calls ? [node.id, ids[(node.index + 1) % ids.length]] : [node.id];
    const todo = accesses.map((access, place) => ({
      ...access,
      server: node.choose(places),
      value: 100 * place + writtenValue(node, position),
    }));
    const tid = transactionName(node, position);
    node.store('position', position + 1);
    node.state.current = tid;
    this.adopt(node, { tid, origin: node.id, todo, done: [], end }, true);
  }

  /** §4.2.3, §5.1.4. The join is a blocking call that changes only the manager's table, so it is one joint step. */
  private adopt(node: Host<Server>, thread: Thread, begins = false): void {
    const { tid } = thread;
    const { joined, threads } = node.state;
    if (!joined[tid] && node.at<boolean, TransactionTable>(HOME, (home) => join(home, tid, node.id, begins)))
      joined[tid] = 'active';
    if (joined[tid] === 'active') threads[tid] = thread;
    this.endCall(node, tid);
  }

  private endCall({ state }: Host<Server>, tid: string): void {
    if (state.current === tid) state.callee = null;
  }

  /** A server that dies before it has joined is unknown to the Transaction Manager, so the caller has to give up. */
  private callingTheDead(node: HostView<Server>): string[] {
    const { current, callee } = node.state;
    return current && callee && node.peek<TransactionTable>(HOME).state.dead.has(callee) ? [current] : [];
  }

  /** The threads that wait for a lock. */
  private waiting({ id, state }: HostView<Server>): string[] {
    return Object.keys(state.threads).filter((tid) => {
      const [next] = state.threads[tid].todo;
      return next?.server === id && this.locks.route(state.locks[next.key], { tid, mode: next.kind }) === 'blocked';
    });
  }

  private runnable(node: HostView<Server>): string[] {
    const waiting = this.waiting(node);
    return Object.keys(node.state.threads).filter((tid) => !waiting.includes(tid));
  }

  private run(node: Host<Server>): void {
    const thread = node.state.threads[node.choose(this.runnable(node))];
    const { tid, todo, origin } = thread;
    const place = todo[0]?.server ?? origin;
    if (place !== node.id) {
      delete node.state.threads[tid];
      if (node.id === origin) node.state.callee = place;
      return node.send(place, { type: 'CALL', thread });
    }
    if (todo.length === 0) return this.end(node, thread);
    const [{ kind, key }] = todo;
    if (!this.locks.acquire(node, key, { tid, mode: kind })) return;
    const value = this.access(node, thread);
    if (value === null) return;
    thread.done.push({ kind, key, value });
    todo.shift();
  }

  /** A transaction is reported whole, while it holds all its locks. To read from one that never got here is an error. */
  private end(node: Host<Server>, { tid, done, end }: Thread): void {
    node.atomically(() => {
      node.observe({ kind: 'begin', transaction: tid });
      for (const access of done) node.observe(access);
      node.observe({ kind: end === 'commit' ? 'start-commit' : 'abort' });
    });
    this.leave(node, tid, end === 'commit' ? 'END' : 'KILL');
  }

  private leave(node: Host<Server>, tid: string, type: 'END' | 'KILL' | 'SUSPENDED'): void {
    delete node.state.threads[tid];
    this.endCall(node, tid);
    node.send(HOME, { type, tid });
  }
}
