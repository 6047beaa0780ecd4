// GeNIMA as both dual-home papers use it: several threads share a node's pages and its intervals, homes are passive
// memory, and only a release ends an interval. Locks and the barrier are ideal services, kept in cells.

import { copy, type Action, type Identity, type Observation } from '../../../checker/index.js';
import {
  INITIAL_APPLICATION,
  valueToWrite,
  type LockOperation,
  type Read,
  type Write,
} from '../../shared/lock-programs.js';
import { byKey } from '../../shared/registers.js';
import { merge, zeroVector, type Vector } from '../../shared/vector.js';
import { between, changedWords, covering, zeroPage, type Words } from '../base-hlrc/pages.js';
import type { ClusterParams, HomeCopy, Member, MemberNode, MemberView, Placement, State, Thread } from './types.js';

export function newThread(): Thread {
  return { application: INITIAL_APPLICATION, status: 'running', held: new Set(), episode: 0, written: new Set() };
}

/** Acts in a thread's name, which has its own program and its own record wherever it runs. */
function asThread<Result>(node: MemberNode, id: string, run: (thread: MemberNode) => Result): Result {
  return id === node.id ? run(node) : node.at(id, run);
}

export function observeAs(node: MemberNode, id: string, observation: Observation): void {
  asThread(node, id, (thread) => thread.observe(observation));
}

export abstract class Threads {
  constructor(
    readonly params: ClusterParams,
    readonly placement: Placement,
  ) {}

  /** Returns the page as a home has it, or null if the step ends here. It may `wait`. */
  protected abstract fetch(node: MemberNode, page: string, id: string): Words | null;

  /** Ends the node's interval for a thread that releases a lock, or with null, arrives at the barrier. */
  protected abstract release(node: MemberNode, id: string, lock: string | null): void;

  protected initialState({ id }: Identity): State {
    const { ids, memory, homesOf, hostOf } = this.placement;
    const zero = zeroVector(ids.length);
    const homeCopy = (page: string): HomeCopy => ({
      data: zeroPage(memory, page),
      version: zero,
      flags: new Set(),
      staged: {},
    });
    const { warm } = this.params;
    return {
      threads: byKey(
        Object.keys(hostOf).filter((thread) => hostOf[thread] === id),
        newThread,
      ),
      time: zero,
      notices: [],
      pages: byKey(memory.pages, (page) => ({
        data: warm ? zeroPage(memory, page) : null,
        twin: null,
        stale: !warm,
        need: zero,
      })),
      homes: byKey(
        memory.pages.filter((page) => Object.values(homesOf[page]).includes(id)),
        homeCopy,
      ),
      releases: [],
    };
  }

  protected actions(): Record<string, Action<Member>> {
    const entries = Object.keys(this.placement.hostOf).map((id): [string, Action<Member>] => [
      `run thread ${id}`,
      { when: (node) => id in node.state.threads && this.mayRun(node, id), run: (node) => this.step(node, id) },
    ]);
    return Object.fromEntries(entries);
  }

  protected mayRun(node: MemberView, id: string): boolean {
    const { status, application } = node.state.threads[id];
    return status === 'at barrier' || (status === 'running' && node.hasOperation(application.next, id));
  }

  protected isDone(node: MemberView): boolean {
    const finished = ([id, { status, application }]: [string, Thread]): boolean =>
      status === 'running' && !node.hasOperation(application.next, id);
    return node.state.releases.length === 0 && Object.entries(node.state.threads).every(finished);
  }

  private operationOf(node: MemberNode, id: string): LockOperation {
    const { next } = node.state.threads[id].application;
    return asThread(node, id, (thread) => thread.operation(next));
  }

  private step(node: MemberNode, id: string): void {
    const thread = node.state.threads[id];
    if (thread.status === 'at barrier') return this.depart(node, id);
    const operation = this.operationOf(node, id);
    if ('key' in operation) return this.access(node, id, operation);
    thread.application.next++;
    if (operation.kind === 'acquire') return this.acquire(node, id, operation.lock);
    if (operation.kind === 'barrier') {
      thread.status = 'arriving';
      thread.episode++;
      observeAs(node, id, { kind: 'arrive', barrier: 'barrier' });
      return this.release(node, id, null);
    }
    thread.status = 'releasing';
    thread.held.delete(operation.lock);
    observeAs(node, id, { kind: 'release', lock: operation.lock });
    this.release(node, id, operation.lock);
  }

  private access(node: MemberNode, id: string, operation: Read | Write): void {
    const { key } = operation;
    const name = this.placement.memory.pageOf[key];
    const page = node.state.pages[name];
    const { application, written } = node.state.threads[id];
    if (operation.kind === 'write' && this.isLocked(node, name)) node.wait();
    if (page.stale) {
      const fetched = this.fetch(node, name, id);
      if (!fetched) return;
      // The writes of the open interval stay on top of the new contents.
      page.data = { ...fetched, ...(page.twin && changedWords(page.twin, page.data!)) };
      page.twin &&= copy(fetched);
      page.stale = false;
    }
    if (operation.kind === 'read') {
      application.register = page.data![key];
      observeAs(node, id, { kind: 'read', key, value: application.register });
    } else {
      const value = valueToWrite({ index: node.all.indexOf(id) }, application, operation);
      written.add(name);
      this.write(node, name, key, value);
      observeAs(node, id, { kind: 'write', key, value });
    }
    application.next++;
  }

  /** The pages of a release cannot be written until it is over. */
  protected isLocked(node: MemberView, page: string): boolean {
    return node.state.releases.some(({ diffs }) => diffs.some((diff) => diff.page === page));
  }

  protected write(node: MemberNode, name: string, key: string, value: number): void {
    const page = node.state.pages[name];
    page.twin ??= copy(page.data);
    page.data![key] = value;
  }

  protected acquire(node: MemberNode, id: string, lock: string): void {
    const { holder, time } = node.cell(`lock ${lock}`);
    if (holder !== null) node.wait();
    node.setCell(`lock ${lock}`, { holder: id, time });
    node.state.threads[id].held.add(lock);
    this.advance(node, time);
    observeAs(node, id, { kind: 'acquire', lock });
  }

  protected recordArrival(node: MemberNode, id: string, episode: number, time: Vector): void {
    const barrier = node.cell('barrier');
    node.setCell('barrier', { arrivals: { ...barrier.arrivals, [id]: episode }, time: merge(barrier.time, time) });
  }

  protected depart(node: MemberNode, id: string): void {
    const thread = node.state.threads[id];
    const { arrivals, time } = node.cell('barrier');
    if (Object.values(arrivals).some((count) => count < thread.episode)) node.wait();
    thread.status = 'running';
    this.advance(node, time);
    observeAs(node, id, { kind: 'depart', barrier: 'barrier' });
  }

  /** Invalidates the pages of the intervals that this vector adds. Their notices were broadcast. */
  protected advance({ state }: MemberNode, time: Vector): void {
    for (const notice of between(state.notices, state.time, time)) {
      const page = state.pages[notice.page];
      page.need = covering(page.need, notice);
      page.stale = true;
      if (!page.twin) page.data = null;
    }
    state.time = merge(state.time, time);
  }
}
