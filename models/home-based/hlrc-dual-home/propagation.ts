// The two-phase diff propagation of §4, and the fetch that has to cope with it.

import { copy, type Identity } from '../../../checker/index.js';
import { byKey } from '../../shared/registers.js';
import { atMost } from '../../shared/vector.js';
import { covering, type Words } from '../base-hlrc/pages.js';
import { commitDiff, Releases } from '../base/releases.js';
import type { Deposit, Placement, Release, Stages } from '../base/types.js';
import { sourceOf, type Reader } from './reading.js';
import type { Params, ReplicaNode, ReplicaState, ReplicaView } from './types.js';

/** One page's deposits in one phase. */
export interface PagePhase {
  diffs: Deposit[];
  stamps: Deposit[];
}

const PAGE_KINDS = ['flag', 'diff', 'stamp', 'commit'];

export abstract class Propagation extends Releases {
  constructor(
    override readonly params: Params,
    placement: Placement,
  ) {
    super(params, placement);
  }

  protected override initialState(node: Identity): ReplicaState {
    const { ids, backupOf } = this.placement;
    const wards = ids.filter((id) => backupOf[id] === node.id);
    const progress = byKey(wards, () => ({ next: 0, last: 0 }));
    return { ...super.initialState(node), progress, accepted: {}, suspects: new Set() };
  }

  /** §2: an operation on a dead node returns an error. */
  protected reaches(node: ReplicaView, id: string): boolean {
    return node.isUp(id) && !node.state.suspects.has(id);
  }

  protected readerOf(node: ReplicaView): Reader {
    return { reaches: (id) => this.reaches(node, id), read: (id) => node.peek(id).state };
  }

  protected isWorking(): boolean {
    return true;
  }

  protected onError(_: ReplicaNode, release: Release, to: string): void {
    this.drop(release, (deposit) => deposit.to === to);
  }

  protected depositNames(): string[] {
    const ofPhase = (phase: number): string[] =>
      this.placement.memory.pages.flatMap((page) => PAGE_KINDS.map((kind) => `phase ${phase}: ${kind} ${page}`));
    const stagings = this.placement.memory.pages.map((page) => `phase 1: stage ${page}`);
    return [...ofPhase(1), ...stagings, 'write nextRelease', ...ofPhase(2), 'write lastRelease'];
  }

  protected plan(node: ReplicaView, release: Release): Stages {
    const [first, second] = [1, 2].map((phase) => release.diffs.map(({ page }) => this.pagePhase(node, page, phase)));
    const word = (kind: string): Deposit => ({ name: `write ${kind}`, to: this.placement.backupOf[node.id], kind });
    const stages = this.order(first, second, word('nextRelease'), word('lastRelease'));
    return this.params.fences ? stages : [stages.flat()];
  }

  protected order(first: PagePhase[], second: PagePhase[], next: Deposit, last: Deposit): Stages {
    const all = (pages: PagePhase[], part: keyof PagePhase): Deposit[] => pages.flatMap((page) => page[part]);
    const stamps = all(first, 'stamps');
    const ending = this.params.progressWord === 'before-stamps' ? [[next], stamps] : [stamps, [next]];
    return [all(first, 'diffs'), ...ending, [...all(second, 'diffs'), ...all(second, 'stamps')], [last]];
  }

  /** §4: a writer that is one of the homes sends both phases to the other. Its own copy changes in one local step. */
  protected pagePhase({ id }: ReplicaView, page: string, phase: number): PagePhase {
    const { primary, secondary } = this.placement.homesOf[page];
    const [home, other] = phase === 1 ? [primary, secondary] : [secondary, primary];
    const deposit = (kind: string, to: string): Deposit => ({
      name: `phase ${phase}: ${kind} ${page}`,
      to,
      kind,
      page,
    });
    const remote = home === id ? other : home;
    const local = home === id ? [deposit('commit', id)] : [];
    if (this.params.staging && phase === 1 && (home === id || other === id))
      return { diffs: [deposit('stage', remote)], stamps: local };
    return { diffs: [deposit('flag', remote), deposit('diff', remote)], stamps: [...local, deposit('stamp', remote)] };
  }

  protected land(node: ReplicaNode, { state }: ReplicaNode, release: Release, deposit: Deposit): void {
    const { kind, page } = deposit;
    if (page === undefined) {
      // §4 puts this safeguard before the lock is given up. Charitably, it also guards the progress words.
      if (this.awaitsSibling(node, release)) node.wait();
      const word = kind === 'nextRelease' ? 'next' : 'last';
      state.progress[node.id][word] = Math.max(state.progress[node.id][word], release.interval);
      return;
    }
    const home = state.homes[page];
    const diff = this.diffFor(node, release, deposit);
    if (this.params.flag === 'per-page' && (kind === 'flag' || kind === 'stamp')) home.flags.clear();
    if (kind === 'flag') home.flags.add(node.id);
    if (kind === 'diff') Object.assign(home.data, diff.words);
    if (kind === 'stage') home.staged[node.id] = diff;
    if (kind === 'commit') commitDiff(home, diff, node.id);
    if (kind !== 'stamp') return;
    home.flags.delete(node.id);
    home.version = covering(home.version, diff);
    delete home.staged[node.id];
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
    const source = sourceOf(this.readerOf(node), this.placement, page, need);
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
}
