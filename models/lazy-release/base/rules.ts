// Lazy release consistency without failures: runs the application, and hands each message to its rule.

import type { Action, Identity } from '../../../checker/index.js';
import {
  completeRead,
  completeWrite,
  hasNext,
  INITIAL_APPLICATION,
  nextOperation,
  type Read,
  type Write,
} from '../../shared/lock-programs.js';
import { byKey } from '../../shared/registers.js';
import { zeroVector } from '../../shared/vector.js';
import { Barriers } from './barriers.js';
import type { Extension, Host, LrcMessage, LrcNode, LrcParams, LrcView, Message, Page, State } from './types.js';

const MESSAGE_TYPES: readonly LrcMessage['type'][] = [
  'ACQUIRE',
  'FORWARD',
  'GRANT',
  'DIFF_REQUEST',
  'DIFFS',
  'PAGE_REQUEST',
  'PAGE',
  'ARRIVE',
  'DEPART',
  'COLLECTED',
  'RESUME',
];

export abstract class Lrc<E extends Extension, P extends LrcParams = LrcParams> extends Barriers<E, P> {
  abstract initialLog(node: Identity): E['log'];
  abstract initialStable(node: Identity): E['stable'];

  initialState(node: Identity): State<E> {
    const { pages, locks, managerOf } = this.layout;
    const clock = zeroVector(this.layout.ids.length);
    const page = (name: string): Page => {
      const owned = this.params.firstTouch === 'manager-copy' && managerOf[name] === node.id;
      const data = owned ? this.zeros(name) : null;
      return { status: owned ? 'writable' : 'invalid', data, twin: null, applied: clock, copyset: new Set() };
    };
    return {
      application: { ...INITIAL_APPLICATION },
      waiting: null,
      unanswered: {},
      clock,
      intervals: [],
      diffs: [],
      dirty: new Set(),
      pages: byKey(pages, page),
      locks: byKey(locks, (lock) => {
        const token = !this.durableLocks && managerOf[lock] === node.id;
        return { held: false, covered: false, token, next: null, last: null };
      }),
      crossed: 0,
      announced: 0,
      arrivals: {},
      crossings: [],
      collection: 'ahead',
      collectors: new Set(),
      mode: 'live',
      unheard: new Set(),
      repeating: false,
      log: this.initialLog(node),
    };
  }

  actions(): Record<string, Action<Host<E>>> {
    return {
      run: { when: (node) => this.canRun(node), run: (node) => this.run(node) },
      grant: {
        when: (node) => this.dueRequests(node).length > 0,
        run: (node) => this.grantAny(node),
      },
    };
  }

  private grantAny(node: LrcNode<E>): void {
    const due = new Map(this.dueRequests(node).map((request) => [`${request.lock} to ${request.requester}`, request]));
    this.serve(node, due.get(node.choose(due.keys()))!);
  }

  protected canRun(node: LrcView<E>): boolean {
    return node.state.waiting === null && (node.state.collection === 'under-way' || hasNext(node));
  }

  isDone(node: LrcView<E>): boolean {
    return node.state.mode === 'live' && node.state.waiting === null && !this.canRun(node);
  }

  /** One operation is one step, so a request can be served between any two. */
  protected run(node: LrcNode<E>): void {
    if (node.state.collection === 'under-way') return this.collect(node);
    const operation = nextOperation(node);
    switch (operation.kind) {
      case 'acquire':
        return this.acquire(node, operation.lock);
      case 'release':
        return this.release(node, operation.lock);
      case 'barrier':
        return this.barrier(node);
      default:
        return this.access(node, operation);
    }
  }

  protected afterFault(node: LrcNode<E>): void {
    this.run(node);
  }

  protected access(node: LrcNode<E>, operation: Read | Write): void {
    const page = this.layout.pageOf[operation.key];
    const entry = node.state.pages[page];
    if (entry.status === 'invalid' || !entry.data) return this.fault(node, page);
    if (operation.kind === 'read') return completeRead(node, operation.key, entry.data[operation.key]);
    this.write(node, page, operation);
  }

  protected write(node: LrcNode<E>, page: string, operation: Write): void {
    const entry = node.state.pages[page];
    if (entry.status !== 'writable') this.makeWritable(node, page);
    entry.data = { ...entry.data, [operation.key]: completeWrite(node, operation) };
  }

  /** The types that `receive` handles. */
  messageTypes(): string[] {
    return [...MESSAGE_TYPES];
  }

  accepts(node: LrcView<E>, message: Message<E>, from: string): boolean {
    return node.state.unheard.has(from) || !this.holdsBack(node, message);
  }

  /** Only a node that has finished the collection asks for a page during one. It waits until the manager has too. */
  protected holdsBack({ state }: LrcView<E>, { type }: Message<E>): boolean {
    return type === 'PAGE_REQUEST' && state.waiting?.for === 'resume';
  }

  /** Every message comes in through here. A subclass handles its own types first. */
  receive(node: LrcNode<E>, received: Message<E>, from: string): void {
    const message = received as LrcMessage;
    const { waiting, crossed } = node.state;
    // A crash can leave an answer on its way that nothing waits for.
    switch (message.type) {
      case 'ACQUIRE':
        return this.onAcquire(node, message.request);
      case 'FORWARD':
        return this.onForward(node, message.request);
      case 'GRANT':
        if (waiting?.for === 'grant' && waiting.lock === message.lock) this.onGrant(node, message);
        return;
      case 'DIFF_REQUEST':
        return this.onDiffRequest(node, message.page, message.wanted, from);
      case 'DIFFS':
        return this.onDiffs(node, message.page, message.diffs, from);
      case 'PAGE_REQUEST':
        return this.onPageRequest(node, message.page, from);
      case 'PAGE':
        return this.onPage(node, message.page, message.data, from);
      case 'ARRIVE':
        return this.onArrive(node, message, from);
      case 'DEPART':
        if (waiting?.for === 'departure' && message.crossing === crossed) this.onDepart(node, message, from);
        return;
      case 'COLLECTED':
        return this.onCollected(node, from);
      case 'RESUME':
        if (waiting?.for === 'resume') this.onResume(node);
    }
  }

  /** Without a recovery protocol, a node comes back with nothing. */
  restart?(node: LrcNode<E>): void;
}
