// A client: transactions on its cache, their records, and the interlock between coherency and locks (§3.2 to §3.4).

import type { Node, NodeView } from '../../../checker/index.js';
import { byKey, dispatch, writtenValue, type Actions, type Handlers } from '../../../checker/kit/index.js';
import { reportAccesses } from '../base/transactions.js';
import { enqueue, forwarded, isInUse, passToken, requestToken } from './locks.js';
import { missing, publish } from './propagation.js';
import { stopped, type Segments } from './segments.js';
import { SERVER } from './types.js';
import type { Client, LogRecord, Message, OpenTransaction, Params, Storage } from './types.js';

export class ClientRules {
  constructor(
    readonly segments: Segments,
    private readonly params: Params,
  ) {}

  initialState({ id }: { id: string }): Client['state'] {
    const empty = byKey(this.segments.keys, () => 0);
    return this.segments.started(id, empty);
  }

  restart(node: Node<Client>): void {
    node.state = stopped();
  }

  receive(node: Node<Client>, message: Message, from: string): void {
    if (node.state.running) dispatch(this, node, message, from);
  }

  handlers(): Handlers<Client> {
    return {
      REQUEST: (node, { lock }, from) => enqueue(node, lock, from),
      FORWARD: (node, { lock, requester }) => forwarded(node, lock, requester),
      TOKEN: (node, { lock, token }) => {
        node.state.locks[lock].token = token;
        this.apply(node, missing(node, lock, this.segments, this.params));
        if (node.state.transaction?.wants === lock) node.reach('acquire-waits');
      },
      UPDATE: (node, { record }) => this.apply(node, [record]),
      // §3.5: each node moves the head of its own log.
      NEW_HEAD(node, { trimmed }) {
        const log = `log:${node.id}` as const;
        node.at<void, Storage>(SERVER, (server) => server.store(log, server.disk[log].slice(trimmed)));
      },
    };
  }

  actions(): Actions<Client> {
    return {
      begin: {
        when: (node) => node.state.running && !node.state.transaction && node.hasOperation(node.disk.position),
        run: (node) => {
          node.state.transaction = { accesses: [], locks: {}, wants: null, undo: {}, unsent: null };
          this.proceed(node, node.state.transaction);
        },
      },
      end: {
        when: ({ state: { transaction } }) => transaction !== null && !transaction.wants && !transaction.unsent,
        run: (node) => this.end(node, node.state.transaction!),
      },
      propagate: {
        when: ({ state }) => Boolean(state.transaction?.unsent),
        run: (node) => this.sendNext(node, node.state.transaction!),
      },
      'checkpoint page': {
        optional: true,
        limit: this.params.trim === 'page' ? 1 : 0,
        when: (node) => this.settledPages(node).length > 0,
        run: this.checkpointPage,
      },
    };
  }

  /** Makes accesses until one has to wait for its lock. They touch only the cache (§2). */
  private proceed(node: Node<Client>, transaction: OpenTransaction): void {
    const { cache } = node.state;
    const { position } = node.disk;
    for (const { kind, key } of node.operation(position).accesses.slice(transaction.accesses.length)) {
      if (!this.acquire(node, transaction, this.segments.lockOf(key))) return;
      if (kind === 'write') {
        transaction.undo[key] = cache[key];
        cache[key] = writtenValue(node, position);
      }
      transaction.accesses.push({ kind, key, value: cache[key] });
    }
  }

  /** §3.3. Says whether the transaction now has the lock. */
  acquire(node: Node<Client>, transaction: OpenTransaction, lock: string): boolean {
    if (lock in transaction.locks) return true;
    const { token } = node.state.locks[lock];
    const hasAsked = transaction.wants === lock;
    transaction.wants = lock;
    if (!token && !hasAsked) requestToken(node, this.segments, lock);
    if (!token || !this.isCurrent(node, lock)) return false;
    transaction.wants = null;
    transaction.locks[lock] = token.sequence + 1;
    node.state.locks[lock].token = { ...token, sequence: token.sequence + 1 };
    return true;
  }

  /** §3.4: the local sequence number must match the token's. */
  isCurrent({ state }: NodeView<Client>, lock: string): boolean {
    return state.locks[lock].applied === state.locks[lock].token?.sequence;
  }

  /** §3.4: a record is held until the one before it has been applied. */
  isApplicable({ state }: NodeView<Client>, { locks }: LogRecord): boolean {
    return Object.keys(locks).every((lock) => state.locks[lock].applied === locks[lock] - 1);
  }

  private apply(node: Node<Client>, records: readonly LogRecord[]): void {
    const { held, transaction } = node.state;
    for (const record of records) held.add(record);
    const applicable = (): LogRecord | undefined => [...held].find((record) => this.isApplicable(node, record));
    for (let record = applicable(); record; record = applicable()) {
      held.delete(record);
      Object.assign(node.state.cache, record.writes);
      for (const [lock, sequence] of Object.entries(record.locks)) node.state.locks[lock].applied = sequence;
    }
    if (held.size > 0) node.reach('record-held');
    if (transaction?.wants) this.proceed(node, transaction);
  }

  /** §2.2: the log first, then the peers. An abort puts the old values back, and leaves a record with no values. */
  private end(node: Node<Client>, transaction: OpenTransaction): void {
    const { cache, locks } = node.state;
    const { silent, releaseFirst, failure } = this.params;
    const { end } = node.operation(node.disk.position);
    const written = end === 'commit' ? Object.keys(transaction.undo) : [];
    if (end === 'abort') this.undo(node, transaction);
    const record = { locks: { ...transaction.locks }, writes: byKey(written, (key) => cache[key]) };
    const isSilent = end === 'abort' ? silent === 'aborted' : silent === 'read-only' && written.length === 0;
    if (!isSilent) node.at<void, Storage>(SERVER, (server) => this.append(server, node.id, record));

    // Reported whole, at the append. Strict serializability then asks for the order of the appends.
    reportAccesses(node, transaction.accesses);
    node.observe({ kind: end });
    node.store('position', node.disk.position + 1);

    for (const [lock, sequence] of Object.entries(record.locks)) locks[lock].applied = sequence;
    Object.assign(transaction, { accesses: [], undo: {} });
    transaction.unsent = isSilent ? [] : publish(node, record, this.segments, this.params);
    if (releaseFirst) this.release(node, transaction);
    // Only the crash of a client alone can tell one send from the next, since a failure of all loses every message.
    if (failure === 'server') while (node.state.transaction) this.sendNext(node, transaction);
  }

  undo(node: Node<Client>, transaction: OpenTransaction): void {
    Object.assign(node.state.cache, transaction.undo);
  }

  append(server: Node<Storage>, id: string, record: LogRecord): void {
    server.store(`log:${id}`, [...server.disk[`log:${id}`], record]);
  }

  /** §3.2: one `writev` for each peer. */
  private sendNext(node: Node<Client>, transaction: OpenTransaction): void {
    const update = transaction.unsent!.shift();
    if (update) node.send(update.to, { type: 'UPDATE', record: update.record });
    // A crash can also fall between the last update and a token that a peer waits for.
    const passesToken = Object.keys(transaction.locks).some((lock) => node.state.locks[lock].next);
    if (transaction.unsent!.length > 0 || (update && passesToken)) return;
    this.release(node, transaction);
    node.state.transaction = null;
  }

  private release(node: Node<Client>, transaction: OpenTransaction): void {
    for (const lock of Object.keys(transaction.locks).sort()) passToken(node, lock);
    transaction.locks = {};
  }

  /** A token that is here and not in use was last used here, so the copy is current and committed, as §2 requires. */
  settledPages({ state }: NodeView<Client>): string[] {
    return Object.keys(state.locks).filter((lock) => state.locks[lock].token && !isInUse(state, lock));
  }

  /** §3.5, proposed: a node writes its copy of one page to the database file. A page is a segment here. */
  private checkpointPage(node: Node<Client>): void {
    const keys = this.segments.keysOf(node.choose(this.settledPages(node)));
    const { cache } = node.state;
    node.at<void, Storage>(SERVER, (server) => {
      const covered = byKey(this.segments.clients, (id) => server.disk[`log:${id}`].length);
      if (server.state.job || Object.values(covered).every((count) => count === 0)) node.wait();
      // A torn write leaves alone the bytes that it does not change.
      for (const key of keys) if (server.disk[`db:${key}`] !== cache[key]) server.buffer(`db:${key}`, cache[key]);
      server.state.job = { step: 'drop', covered, keys };
    });
  }
}
