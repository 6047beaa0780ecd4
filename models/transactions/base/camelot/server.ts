// A data server: it runs transactions under strict two-phase locking (§4.2.6), and answers the Transaction Manager.

import { copy, type Workload } from '../../../../checker/index.js';
import { byKey, keyNames, writtenValue } from '../../../shared/registers.js';
import { attemptName, cursorAt, transactionWorkload, type Transactor } from '../../../shared/transaction-programs.js';
import type { LockCache } from './lock-cache.js';
import { join } from './transaction-manager.js';
import { HOME } from './types.js';
import type {
  CoreParams,
  Handlers,
  Server,
  ServerAction,
  ServerNode,
  ServerView,
  Thread,
  TransactionTable,
} from './types.js';

export const CORE_DEFAULTS: CoreParams = {
  servers: 2,
  objects: 1,
  transactions: 2,
  length: 1,
  programs: 'all',
  calls: false,
  policy: 'last',
  readRightUnderWriter: false,
  earlyTimeouts: 0,
  uncaches: 0,
};

export const POLICIES = ['never', 'release', 'first', 'last'] as const;

export function serverIds({ servers }: CoreParams): string[] {
  return Array.from({ length: servers }, (_, index) => `S${index + 1}`);
}

export function serverWorkload<T extends Transactor>(params: CoreParams, interchangeable: boolean): Workload<T> {
  return transactionWorkload({
    keys: keyNames(params.objects),
    length: params.length,
    size: params.transactions,
    nodes: serverIds(params),
    programs: params.programs === 'all' ? undefined : params.programs.split(';'),
    interchangeable,
  });
}

export abstract class DataServer {
  constructor(
    protected readonly params: CoreParams,
    readonly locks: LockCache,
  ) {}

  /** Does the thread's next access, under its lock. Returns the value read or written, or null if it is not over. */
  protected abstract access(node: ServerNode, thread: Thread): number | null;

  initialState(): Server['state'] {
    const locks = byKey(keyNames(this.params.objects), () => ({
      cached: null,
      holders: {},
      request: null,
      recall: null,
    }));
    return { current: null, joined: {}, threads: {}, callee: null, locks };
  }

  handlers(): Handlers<ServerNode> {
    const { locks } = this;
    return {
      GRANTED: (node, grant) => locks.granted(node, grant.key, grant, grant.cacheable),
      CALLBACK: (node, call) => locks.recall(node, call.key, call),
      WAIT_FOR_BREAK: (node, call) => locks.recall(node, call.key, call),
      GET_LOCK_INFO: (node) => locks.sendInfo(node),
      CALL: (node, { thread }) => this.adopt(node, copy(thread)),
      VOTE: (node, { tid }) => this.vote(node, tid),
      SUSPEND: (node, { tid }) => this.suspend(node, tid),
      COMMITTED: (node, { tid }) => this.ended(node, tid),
      ABORTED: (node, { tid }) => this.ended(node, tid),
    };
  }

  actions(): Record<string, ServerAction> {
    const { earlyTimeouts, uncaches } = this.params;
    const timeOut = (among: (node: ServerView) => string[]): ServerAction => ({
      when: (node) => among(node).length > 0,
      run: (node) => this.leave(node, node.choose(among(node)), 'KILL'),
    });
    const uncache: ServerAction = {
      when: (node) => this.locks.idleLocks(node).length > 0,
      run: (node) => this.locks.uncache(node, node.choose(this.locks.idleLocks(node))),
    };
    return {
      begin: { when: (node) => this.canBegin(node), run: (node) => this.begin(node) },
      run: {
        when: (node) => this.runnable(node).length > 0,
        run: (node) => this.run(node, node.state.threads[node.choose(this.runnable(node))]),
      },
      // §4.2.6. Only a transaction that holds a lock can be in a deadlock, so the timer hides no other wait.
      'time out': {
        ...timeOut((node) => this.waiting(node).filter((tid) => node.state.threads[tid].done.length > 0)),
        idle: true,
      },
      ...(this.params.calls && { 'call fails': { ...timeOut((node) => this.callingTheDead(node)), idle: true } }),
      ...(earlyTimeouts > 0 && {
        'time out early': { ...timeOut((node) => this.waiting(node)), optional: true, limit: earlyTimeouts },
      }),
      ...(uncaches > 0 && { uncache: { ...uncache, optional: true, limit: uncaches } }),
    };
  }

  isDone(node: ServerView): boolean {
    return Object.keys(node.state.joined).length === 0 && !this.canBegin(node);
  }

  protected canBegin(node: ServerView): boolean {
    return node.state.current === null && node.hasOperation(node.disk.position);
  }

  protected vote(node: ServerNode, tid: string): void {
    node.send(HOME, { type: 'VOTED', tid });
  }

  /** §4.4. */
  protected suspend(node: ServerNode, tid: string): void {
    node.state.joined[tid] = 'suspended';
    delete node.state.threads[tid];
    this.endCall(node, tid);
    node.send(HOME, { type: 'SUSPENDED', tid });
  }

  private ended(node: ServerNode, tid: string): void {
    delete node.state.joined[tid];
    if (node.state.current === tid) node.state.current = null;
    this.locks.release(node, tid);
  }

  private begin(node: ServerNode): void {
    const { position } = node.disk;
    const { accesses, end } = node.operation(position);
    const ids = serverIds(this.params);
    const places = this.params.calls ? [node.id, ids[(node.index + 1) % ids.length]] : [node.id];
    const todo = accesses.map((access, place) => ({
      ...access,
      server: node.choose(places),
      value: 100 * place + writtenValue(node, position),
    }));
    const tid = attemptName(node, cursorAt(position));
    node.store('position', position + 1);
    node.state.current = tid;
    this.adopt(node, { tid, origin: node.id, todo, done: [], end }, true);
  }

  /** §4.2.3, §5.1.4. The join is a blocking call that changes only the manager's table, so it is one joint step. */
  private adopt(node: ServerNode, thread: Thread, begins = false): void {
    const { tid } = thread;
    const { joined, threads } = node.state;
    if (!joined[tid] && node.at<boolean, TransactionTable>(HOME, (home) => join(home.state, tid, node.id, begins)))
      joined[tid] = 'active';
    if (joined[tid] === 'active') threads[tid] = thread;
    this.endCall(node, tid);
  }

  private endCall({ state }: ServerNode, tid: string): void {
    if (state.current === tid) state.callee = null;
  }

  /** A server that dies before it has joined is unknown to the Transaction Manager, so the caller has to give up. */
  private callingTheDead(node: ServerView): string[] {
    const { current, callee } = node.state;
    return current && callee && node.peek<TransactionTable>(HOME).state.dead.has(callee) ? [current] : [];
  }

  /** The threads that wait for a lock. */
  private waiting({ id, state }: ServerView): string[] {
    return Object.values(state.threads)
      .filter(({ tid, todo: [next] }) => {
        return next?.server === id && this.locks.route(state.locks[next.key], { tid, mode: next.kind }) === 'blocked';
      })
      .map(({ tid }) => tid);
  }

  private runnable(node: ServerView): string[] {
    const waiting = this.waiting(node);
    return Object.keys(node.state.threads).filter((tid) => !waiting.includes(tid));
  }

  private run(node: ServerNode, thread: Thread): void {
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
  private end(node: ServerNode, { tid, done, end }: Thread): void {
    node.atomically(() => {
      node.observe({ kind: 'begin', transaction: tid });
      for (const access of done) node.observe(access);
      node.observe({ kind: end === 'commit' ? 'start-commit' : 'abort' });
    });
    this.leave(node, tid, end === 'commit' ? 'END' : 'KILL');
  }

  private leave(node: ServerNode, tid: string, type: 'END' | 'KILL'): void {
    delete node.state.threads[tid];
    this.endCall(node, tid);
    node.send(HOME, { type, tid });
  }
}
