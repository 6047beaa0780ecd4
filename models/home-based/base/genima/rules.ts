// GeNIMA as both dual-home papers use it: several threads share a node's pages and its intervals, homes are passive
// memory, and only a release ends an interval. Locks and the barrier are ideal services, kept in cells.

import { copy, type Action, type Identity, type Observation } from '../../../../checker/index.js';
import { byKey, increment, INITIAL_LOCK_APPLICATION } from '../../../../checker/kit/index.js';
import { merge, valueToWrite, zeroVector } from '../../../../checker/kit/index.js';
import type { Actions, Read, Vector, Write } from '../../../../checker/kit/index.js';
import { between, changedWords, covering, withNotices, zeroPage, type Diff, type Words } from '../pages.js';
import { awaitsSibling, drop, dueDeposit, schedule } from './releases.js';
import type { ClusterParams, Deposit, Member, MemberNode } from './types.js';
import type { MemberView, Placement, Release, Stages, State, Thread } from './types.js';

export function newThread(): Thread {
  return { application: INITIAL_LOCK_APPLICATION, status: 'running', held: new Set(), episode: 0, written: new Set() };
}

export function threadsOn({ hostOf }: { hostOf: Record<string, string | undefined> }, host: string): string[] {
  return Object.keys(hostOf).filter((thread) => hostOf[thread] === host);
}

export function checkpointId(host: string, interval: number): string | null {
  return interval === 0 ? null : `${host}.${interval}`;
}

/** Acts on a node's memory, or in a thread's name, which has its own program and its own record wherever it runs. */
function actAs<Result>(node: MemberNode, id: string, run: (other: MemberNode) => Result): Result {
  return id === node.id ? run(node) : node.at(id, run);
}

export function observeAs(node: MemberNode, id: string, observation: Observation): void {
  actAs(node, id, (thread) => thread.observe(observation));
}

export function recordArrival(node: MemberNode, id: string, episode: number, time: Vector): void {
  const barrier = node.cell('barrier');
  node.setCell('barrier', { arrivals: { ...barrier.arrivals, [id]: episode }, time: merge(barrier.time, time) });
}

/** Invalidates the pages of the intervals that this vector adds. Their notices were broadcast. */
export function advance({ state }: MemberNode, time: Vector): void {
  for (const notice of between(state.notices, state.time, time)) {
    const page = state.pages[notice.page];
    page.need = covering(page.need, notice);
    page.stale = true;
    if (!page.twin) page.data = null;
  }
  state.time = merge(state.time, time);
}

export abstract class Genima<Params extends ClusterParams> {
  constructor(
    readonly params: Params,
    readonly placement: Placement,
  ) {}

  /** Returns the page as a home has it, or null if the step ends here. It may `wait`. */
  protected abstract fetch(node: MemberNode, page: string, id: string): Words | null;

  /** The name of every deposit that a plan can have. */
  protected abstract depositNames(): string[];

  protected abstract plan(node: MemberView, release: Release): Stages;

  protected abstract land(node: MemberNode, target: MemberNode, release: Release, deposit: Deposit): void;

  /** A deposit has returned an error. */
  protected abstract onError(node: MemberNode, release: Release, to: string): void;

  /** Whether the node, as far as it can tell, can reach this one. */
  protected abstract reaches(node: MemberView, id: string): boolean;

  /** A protocol whose recovery stops the node's threads and releases says when it does. */
  protected isStopped?(node: MemberView): boolean;

  initialState({ id }: Identity): State {
    const { ids, memory, homesOf } = this.placement;
    const { warm } = this.params;
    const zero = zeroVector(ids.length);
    const homed = memory.pages.filter((page) => Object.values(homesOf[page]).includes(id));
    const blank = (page: string): Words => zeroPage(memory, page);
    return {
      threads: byKey(threadsOn(this.placement, id), newThread),
      time: zero,
      notices: [],
      pages: byKey(memory.pages, (page) => ({ data: warm ? blank(page) : null, twin: null, stale: !warm, need: zero })),
      homes: byKey(homed, (page) => ({ data: blank(page), version: zero, flags: new Set(), staged: {} })),
      releases: [],
    };
  }

  actions(): Actions<Member> {
    const actions: Actions<Member> = {};
    for (const id of Object.keys(this.placement.hostOf)) {
      actions[`run thread ${id}`] = {
        when: (node) => id in node.state.threads && !this.isStopped?.(node) && this.mayRun(node, id),
        run: (node) => this.step(node, id),
      };
    }
    for (const name of this.depositNames()) {
      actions[name] = this.onRelease(
        (_, release) => dueDeposit(release, name) !== undefined,
        (node, release) => this.deposit(node, release, dueDeposit(release, name)!),
      );
    }
    const isOver = (node: MemberView, it: Release): boolean => it.stages.length === 0 && !awaitsSibling(node, it);
    return { ...actions, 'finish release': this.onRelease(isOver, this.finish) };
  }

  done(node: MemberView): boolean {
    const finished = ([id, { status, application }]: [string, Thread]): boolean =>
      status === 'running' && !node.hasOperation(application.next, id);
    const { releases, threads } = node.state;
    return !this.isStopped?.(node) && releases.length === 0 && Object.entries(threads).every(finished);
  }

  // Threads.

  protected mayRun(node: MemberView, id: string): boolean {
    const { status, application } = node.state.threads[id];
    return status === 'at barrier' || (status === 'running' && node.hasOperation(application.next, id));
  }

  private step(node: MemberNode, id: string): void {
    const thread = node.state.threads[id];
    if (thread.status === 'at barrier') return this.depart(node, id);
    const operation = actAs(node, id, (it) => it.operation(thread.application.next));
    if ('key' in operation) return this.access(node, id, operation);
    thread.application.next++;
    if (operation.kind === 'acquire') return this.acquire(node, id, operation.lock);
    if (operation.kind === 'barrier') {
      thread.status = 'arriving';
      thread.episode++;
      observeAs(node, id, { kind: 'arrive', barrier: 'barrier' });
    } else {
      thread.status = 'releasing';
      thread.held.delete(operation.lock);
      observeAs(node, id, operation);
    }
    this.release(node, id, operation.kind === 'release' ? operation.lock : null);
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
    if (operation.kind === 'read') application.register = page.data![key];
    else {
      written.add(name);
      this.write(node, name, key, valueToWrite({ index: node.all.indexOf(id) }, application, operation));
    }
    observeAs(node, id, { kind: operation.kind, key, value: page.data![key] });
    application.next++;
  }

  /** The pages of a release cannot be written until it is over. */
  isLocked(node: MemberView, page: string): boolean {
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
    advance(node, time);
    observeAs(node, id, { kind: 'acquire', lock });
  }

  protected depart(node: MemberNode, id: string): void {
    const thread = node.state.threads[id];
    const { arrivals, time } = node.cell('barrier');
    if (Object.values(arrivals).some((count) => count < thread.episode)) node.wait();
    thread.status = 'running';
    advance(node, time);
    observeAs(node, id, { kind: 'depart', barrier: 'barrier' });
  }

  // Releases.

  /** Ends the node's interval, broadcasts its notices and plans its deposits. */
  protected release(node: MemberNode, leader: string | null, lock: string | null): void {
    const { state, index } = node;
    state.time = increment(state.time, index);
    const interval = state.time[index];
    const diffs: Diff[] = [];
    for (const [name, page] of Object.entries(state.pages)) {
      if (!page.twin) continue;
      const diff = { writer: index, interval, page: name, words: changedWords(page.twin, page.data!) };
      diffs.push(diff);
      page.need = covering(page.need, diff);
      page.twin = null;
      if (page.stale) page.data = null;
    }
    const notices = diffs.map(({ page }) => ({ writer: index, interval, page }));
    for (const id of notices.length > 0 ? this.placement.ids : []) {
      if (id !== node.id && this.reaches(node, id))
        node.at(id, (other: MemberNode) => (other.state.notices = withNotices(other.state.notices, notices)));
    }
    for (const id of Object.keys(state.threads))
      observeAs(node, id, { kind: 'checkpoint', id: checkpointId(node.id, interval)! });
    const release: Release = { leader, lock, interval, time: state.time, diffs, stages: [] };
    schedule(node, release, this.plan(node, release), this.params);
    state.releases.push(release);
  }

  /** An action on any one of the node's releases that is ready for it. */
  private onRelease(
    isReady: (node: MemberView, release: Release) => boolean,
    run: (node: MemberNode, release: Release) => void,
  ): Action<Member> {
    const ready = (node: MemberView): Release[] => node.state.releases.filter((release) => isReady(node, release));
    return {
      when: (node) => !this.isStopped?.(node) && ready(node).length > 0,
      run: (node) => {
        const byName = new Map(ready(node).map((release) => [`interval ${release.interval}`, release]));
        run.call(this, node, byName.get(node.choose(byName.keys()))!);
      },
    };
  }

  private deposit(node: MemberNode, release: Release, deposit: Deposit): void {
    if (!this.reaches(node, deposit.to)) return this.onError(node, release, deposit.to);
    drop(release, (other) => other === deposit);
    actAs(node, deposit.to, (target) => this.land(node, target, release, deposit));
  }

  diffFor(_: MemberNode, release: Release, { page }: Deposit): Diff {
    return release.diffs.find((diff) => diff.page === page)!;
  }

  /** Unlocks the pages, and lets the lock or the barrier go ahead. */
  protected finish(node: MemberNode, release: Release): void {
    const { leader, lock, time } = release;
    node.state.releases = node.state.releases.filter((other) => other !== release);
    if (leader === null) return;
    const thread = node.state.threads[leader];
    thread.written.clear();
    thread.status = lock === null ? 'at barrier' : 'running';
    if (lock === null) recordArrival(node, leader, thread.episode, time);
    else node.setCell(`lock ${lock}`, { holder: null, time });
  }
}
