// The two-phase diff propagation of §4, and the fetch that has to cope with it.

import { match } from 'ts-pattern';
import { copy, type Identity } from '../../../checker/index.js';
import { atMost, byKey, type Actions } from '../../../checker/kit/index.js';
import { awaitsSibling, commitDiff, drop } from '../base/genima/releases.js';
import { Genima } from '../base/genima/rules.js';
import type { Deposit, Release, Stages } from '../base/genima/types.js';
import { covering, type Words } from '../base/pages.js';
import { arriveForExcluded, exclusion } from './exclusion.js';
import { readerOf, sourceOf } from './reading.js';
import type { Params, Replica, ReplicaNode, ReplicaState, ReplicaView } from './types.js';

/** One page's deposits in one phase. */
export type PagePhase = { diffs: Deposit[]; stamps: Deposit[] };

/** The pages of both phases, and the writes of nextRelease and lastRelease. */
export type Plan = { first: PagePhase[]; second: PagePhase[]; next: Deposit; last: Deposit };

const PAGE_KINDS = ['flag', 'diff', 'stamp', 'commit'] as const;
type Kind = (typeof PAGE_KINDS)[number] | 'stage' | 'nextRelease' | 'lastRelease';

export class DualHome extends Genima<Params> {
  override initialState(node: Identity): ReplicaState {
    const { ids, backupOf } = this.placement;
    const wards = ids.filter((id) => backupOf[id] === node.id);
    const progress = byKey(wards, () => ({ next: 0, last: 0 }));
    return { ...super.initialState(node), progress, accepted: {}, suspects: new Set() };
  }

  override actions(): Actions<Replica> {
    return { ...super.actions(), 'exclude the failed node': exclusion(this.params, this.placement) };
  }

  notice(node: ReplicaNode, about: string): void {
    node.state.suspects.add(about);
  }

  protected reaches(node: ReplicaView, id: string): boolean {
    return readerOf(node).reaches(id);
  }

  protected onError(_: ReplicaNode, release: Release, to: string): void {
    drop(release, (deposit) => deposit.to === to);
  }

  protected depositNames(): string[] {
    const names = (phase: number, kinds: readonly Kind[]): string[] =>
      this.placement.memory.pages.flatMap((page) => kinds.map((kind) => `phase ${phase}: ${kind} ${page}`));
    const phaseOne = [...names(1, PAGE_KINDS), ...names(1, ['stage'])];
    return [...phaseOne, 'write nextRelease', ...names(2, PAGE_KINDS), 'write lastRelease'];
  }

  protected plan(node: ReplicaView, release: Release): Stages {
    const [first, second] = [1, 2].map((phase) => release.diffs.map(({ page }) => this.pagePhase(node, page, phase)));
    const word = (kind: Kind): Deposit => ({ name: `write ${kind}`, to: this.placement.backupOf[node.id], kind });
    return this.order({ first, second, next: word('nextRelease'), last: word('lastRelease') });
  }

  order({ first, second, next, last }: Plan): Stages {
    const all = (pages: PagePhase[], part: keyof PagePhase): Deposit[] => pages.flatMap((page) => page[part]);
    const stamps = all(first, 'stamps');
    const ending = this.params.progressWord === 'before-stamps' ? [[next], stamps] : [stamps, [next]];
    return [all(first, 'diffs'), ...ending, [...all(second, 'diffs'), ...all(second, 'stamps')], [last]];
  }

  /** §4: a writer that is one of the homes sends both phases to the other. Its own copy changes in one local step. */
  pagePhase({ id }: ReplicaView, page: string, phase: number): PagePhase {
    const { primary, secondary } = this.placement.homesOf[page];
    const [home, other] = phase === 1 ? [primary, secondary] : [secondary, primary];
    const deposit = (kind: Kind, to: string): Deposit => ({ name: `phase ${phase}: ${kind} ${page}`, to, kind, page });
    const remote = home === id ? other : home;
    const local = home === id ? [deposit('commit', id)] : [];
    if (this.params.staging && phase === 1 && (home === id || other === id))
      return { diffs: [deposit('stage', remote)], stamps: local };
    return { diffs: [deposit('flag', remote), deposit('diff', remote)], stamps: [...local, deposit('stamp', remote)] };
  }

  protected land(node: ReplicaNode, { state }: ReplicaNode, release: Release, deposit: Deposit<Kind>): void {
    const { kind, page } = deposit;
    if (kind === 'nextRelease' || kind === 'lastRelease') {
      // §4 puts this safeguard before the lock is given up. Charitably, it also guards the progress words.
      if (awaitsSibling(node, release)) node.wait();
      const word = kind === 'nextRelease' ? 'next' : 'last';
      state.progress[node.id][word] = Math.max(state.progress[node.id][word], release.interval);
      return;
    }
    const home = state.homes[page!];
    const diff = this.diffFor(node, release, deposit);
    if (this.params.flag === 'per-page' && (kind === 'flag' || kind === 'stamp')) home.flags.clear();
    match(kind)
      .with('flag', () => home.flags.add(node.id))
      .with('diff', () => Object.assign(home.data, diff.words))
      .with('stage', () => (home.staged[node.id] = diff))
      .with('commit', () => commitDiff(home, diff, node.id))
      .with('stamp', () => {
        home.flags.delete(node.id);
        home.version = covering(home.version, diff);
        delete home.staged[node.id];
      })
      .exhaustive();
  }

  protected override write(node: ReplicaNode, page: string, key: string, value: number): void {
    super.write(node, page, key, value);
    if (this.params.homeWrites === 'in-place' && this.placement.homesOf[page].primary === node.id)
      node.state.homes[page].data[key] = value;
  }

  protected fetch(node: ReplicaNode, page: string, id: string): Words | null {
    const { accepted, pages } = node.state;
    const { need } = pages[page];
    const checked = accepted[id];
    if (checked !== undefined) {
      delete accepted[id];
      const home = this.reaches(node, checked) ? node.peek(checked).state.homes[page] : undefined;
      return home && atMost(need, home.version) ? home.data : null;
    }
    const source = sourceOf(readerOf(node), this.placement, page, need);
    if (typeof source === 'string') return node.wait();
    const found = node.peek(source.home).state.homes[page];
    if (!atMost(source.copy.version, found.version) || source.copy.flags.size < found.flags.size) {
      node.at(source.home, (home: ReplicaNode) => (home.state.homes[page] = copy(source.copy)));
      node.reach('timestamp-restored');
    }
    const { primary } = this.placement.homesOf[page];
    if (source.home !== primary) node.reach(this.reaches(node, primary) ? 'void-release-bypassed' : 'home-replaced');
    if (this.params.fetch === 'one-read') return source.copy.data;
    accepted[id] = source.home;
    return null;
  }

  // The lock service follows each tenure, so that it can exclude a holder that fails.

  protected override acquire(node: ReplicaNode, id: string, lock: string): void {
    super.acquire(node, id, lock);
    node.setCell(`tenure ${lock}`, { since: node.state.time[node.index], saved: null });
    if (Object.keys(node.cell('excluded')).length > 0) node.reach('work-after-failure');
  }

  protected override release(node: ReplicaNode, id: string, lock: string | null): void {
    if (this.params.serialReleases && node.state.releases.length > 0) node.wait();
    super.release(node, id, lock);
    const tenure = lock !== null && node.cell(`tenure ${lock}`);
    if (tenure) node.setCell(`tenure ${lock}`, { ...tenure, saved: node.state.time });
  }

  protected override finish(node: ReplicaNode, release: Release): void {
    super.finish(node, release);
    if (release.lock !== null) node.setCell(`tenure ${release.lock}`, null);
  }

  protected override depart(node: ReplicaNode, id: string): void {
    arriveForExcluded(node, this.placement, node.state.threads[id].episode);
    super.depart(node, id);
  }
}
