// A release as a plan of one-sided deposits. Each lands in a step of its own, and a crash loses those that have not.

import type { Action } from '../../../checker/index.js';
import { increment } from '../../shared/vector.js';
import { changedWords, covering, withNotices, type Diff } from '../base-hlrc/pages.js';
import { observeAs, Threads } from './threads.js';
import type { Deposit, HomeCopy, Member, MemberNode, MemberView, Release, Stages } from './types.js';

export function checkpointId(host: string, interval: number): string | null {
  return interval === 0 ? null : `${host}.${interval}`;
}

/** Writes a diff and its version into a home's copy. */
export function commitDiff(home: HomeCopy, diff: Diff, writer: string): void {
  Object.assign(home.data, diff.words);
  home.version = covering(home.version, diff);
  delete home.staged[writer];
}

/** The deposits that can land next: the first for each target. */
function heads({ stages: [stage = []] }: Release): Deposit[] {
  return stage.filter((deposit) => stage.find(({ to }) => to === deposit.to) === deposit);
}

export abstract class Releases extends Threads {
  /** The name of every deposit that a plan can have. */
  protected abstract depositNames(): string[];

  protected abstract plan(node: MemberView, release: Release): Stages;

  /** Whether the node, as far as it can tell, can reach this one. */
  protected abstract reaches(node: MemberView, id: string): boolean;

  /** A deposit has returned an error. */
  protected abstract onError(node: MemberNode, release: Release, to: string): void;

  protected abstract land(node: MemberNode, target: MemberNode, release: Release, deposit: Deposit): void;

  protected override actions(): Record<string, Action<Member>> {
    const actions = super.actions();
    for (const name of this.depositNames()) {
      const due = ({ state }: MemberView): Release[] =>
        state.releases.filter((release) => heads(release).some((deposit) => deposit.name === name));
      actions[name] = {
        when: (node) => this.isWorking(node) && due(node).length > 0,
        run: (node) => this.deposit(node, this.pick(node, due(node)), name),
      };
    }
    const over = (node: MemberView): Release[] => node.state.releases.filter((release) => this.isOver(node, release));
    actions['finish release'] = {
      when: (node) => this.isWorking(node) && over(node).length > 0,
      run: (node) => this.finish(node, this.pick(node, over(node))),
    };
    return actions;
  }

  protected abstract isWorking(node: MemberView): boolean;

  private pick(node: MemberNode, releases: Release[]): Release {
    const chosen = node.choose(releases.map(({ interval }) => `interval ${interval}`));
    return releases.find(({ interval }) => `interval ${interval}` === chosen)!;
  }

  /** Ends the interval, broadcasts its notices and plans its deposits. */
  protected closeInterval(node: MemberNode, leader: string | null, lock: string | null): Release {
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
    this.schedule(node, release, this.plan(node, release));
    state.releases.push(release);
    return release;
  }

  protected schedule(node: MemberNode, release: Release, stages: Stages): void {
    release.stages = stages.filter((stage) => stage.length > 0);
    const transfers = stages
      .flat()
      .filter(({ to, kind }) => to !== node.id && ['diff', 'commit', 'stage'].includes(kind));
    node.assert(
      'transfer-cost',
      transfers.length <= 2 * release.diffs.length,
      `${node.id} sends ${transfers.length} diffs for ${release.diffs.length} pages.`,
    );
  }

  protected drop(release: Release, dropped: (deposit: Deposit) => boolean): void {
    release.stages = release.stages
      .map((stage) => stage.filter((deposit) => !dropped(deposit)))
      .filter((stage) => stage.length > 0);
  }

  private deposit(node: MemberNode, release: Release, name: string): void {
    const deposit = heads(release).find((head) => head.name === name)!;
    if (!this.reaches(node, deposit.to)) return this.onError(node, release, deposit.to);
    this.drop(release, (other) => other === deposit);
    if (deposit.to === node.id) this.land(node, node, release, deposit);
    else node.at(deposit.to, (target: MemberNode) => this.land(node, target, release, deposit));
  }

  protected diffFor(_: MemberNode, release: Release, { page }: Deposit): Diff {
    return release.diffs.find((diff) => diff.page === page)!;
  }

  private isOver(node: MemberView, release: Release): boolean {
    return release.stages.length === 0 && !this.awaitsSibling(node, release);
  }

  /** Whether an earlier release, of a sibling, has still to deliver writes of this release's own thread. */
  protected awaitsSibling({ state }: MemberView, { leader, interval }: Release): boolean {
    const carriesOwn = (other: Release): boolean =>
      other.interval < interval &&
      other.stages.length > 0 &&
      other.diffs.some(({ page }) => leader !== null && state.threads[leader].written.has(page));
    return state.releases.some(carriesOwn);
  }

  /** Unlocks the pages, and lets the lock or the barrier go ahead. */
  protected finish(node: MemberNode, release: Release): void {
    const { leader, lock, time } = release;
    node.state.releases = node.state.releases.filter((other) => other !== release);
    if (leader === null) return;
    const thread = node.state.threads[leader];
    thread.written.clear();
    thread.status = lock === null ? 'at barrier' : 'running';
    if (lock === null) this.recordArrival(node, leader, thread.episode, time);
    else node.setCell(`lock ${lock}`, { holder: null, time });
  }
}
