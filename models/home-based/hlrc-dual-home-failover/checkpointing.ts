// A checkpoint at each release and barrier (§3.1, §3.2, Figure 3).

import { copy, type Identity } from '../../../checker/index.js';
import { atMost } from '../../shared/vector.js';
import type { Words } from '../base-hlrc/pages.js';
import { commitDiff, Releases } from '../base/releases.js';
import type { Deposit, Placement, Release, Stages } from '../base/types.js';
import { mappingAfter, type Mapping } from './mapping.js';
import type { Checkpoint, Params, ServerNode, ServerState, ServerView } from './types.js';

export interface Phases {
  contexts: Deposit[];
  tentative: Deposit[];
  timestamp: Deposit[];
  committed: Deposit[];
}

export abstract class Checkpointing extends Releases {
  constructor(
    override readonly params: Params,
    placement: Placement,
  ) {
    super(params, placement);
  }

  protected override initialState(node: Identity): ServerState {
    return { ...super.initialState(node), releases: [], wards: {}, gone: [], recovery: null, protection: null };
  }

  protected mapping({ state }: ServerView): Mapping {
    return mappingAfter(this.placement, state.gone);
  }

  protected reaches(node: ServerView, id: string): boolean {
    return node.isUp(id);
  }

  /** §3.3.1: the node goes no further until it has joined the recovery. */
  protected onError(node: ServerNode): void {
    node.wait();
  }

  protected isWorking(node: ServerView): boolean {
    return node.state.recovery === null;
  }

  protected override mayRun(node: ServerView, id: string): boolean {
    return this.isWorking(node) && node.state.protection !== 'due' && !this.isSuspended(node) && super.mayRun(node, id);
  }

  /** §3.2: no thread runs from the end of the interval until all contexts are saved. */
  protected isSuspended({ state }: ServerView): boolean {
    return state.releases.some(({ stages }) => stages.flat().some(({ kind }) => kind === 'context'));
  }

  /** A node has one checkpoint thread, so its checkpoints do not overlap. */
  protected release(node: ServerNode, id: string | null, lock: string | null): void {
    if (node.state.releases.length > 0) node.wait();
    const threads = copy(node.state.threads);
    Object.assign(this.closeInterval(node, id, lock), { threads });
  }

  protected depositNames(): string[] {
    const { hostOf, memory } = this.placement;
    return [
      ...Object.keys(hostOf).map((id) => `save context of ${id}`),
      ...memory.pages.flatMap((page) => [`diffs 1: ${page}`, `diffs 1: stage ${page}`]),
      'save timestamp',
      ...memory.pages.flatMap((page) => [`diffs 2: ${page}`, `diffs 2: unstage ${page}`]),
    ];
  }

  protected plan(node: ServerView, release: Release & Partial<Checkpoint>): Stages {
    const { homesOf, backupOf } = this.mapping(node);
    const { stageWhenPrimary, stageWhenSecondary } = this.params;
    const at = (to: string | undefined, deposit: Omit<Deposit, 'to'>): Deposit[] => (to ? [{ ...deposit, to }] : []);
    const backup = backupOf[node.id];
    const phases: Phases = {
      contexts: Object.keys(release.threads ?? node.state.threads).flatMap((thread) =>
        at(backup, { name: `save context of ${thread}`, kind: 'context', thread }),
      ),
      tentative: [],
      timestamp: at(backup, { name: 'save timestamp', kind: 'timestamp' }),
      committed: [],
    };
    for (const { page } of release.diffs) {
      const { primary, secondary } = homesOf[page];
      const stage = { name: `diffs 1: stage ${page}`, kind: 'stage', page };
      const staysAside = stageWhenPrimary && primary === node.id;
      phases.tentative.push(...at(secondary, staysAside ? stage : { name: `diffs 1: ${page}`, kind: 'commit', page }));
      if (stageWhenSecondary && secondary === node.id) phases.tentative.push(...at(primary, stage));
      phases.committed.push(...at(primary, { name: `diffs 2: ${page}`, kind: 'commit', page }));
      if (staysAside)
        phases.committed.push(...at(secondary, { name: `diffs 2: unstage ${page}`, kind: 'commit', page }));
    }
    return this.params.fences ? this.order(phases) : [this.order(phases).flat()];
  }

  protected order({ contexts, tentative, timestamp, committed }: Phases): Stages {
    return [contexts, tentative, timestamp, committed];
  }

  protected land(node: ServerNode, { state }: ServerNode, checkpoint: Checkpoint, deposit: Deposit): void {
    const { kind, page, thread } = deposit;
    const { interval, time } = checkpoint;
    if (page !== undefined) {
      const diff = this.diffFor(node, checkpoint, deposit);
      if (kind === 'stage') state.homes[page].staged[node.id] = diff;
      else commitDiff(state.homes[page], diff, node.id);
      return;
    }
    const ward = (state.wards[node.id] ??= { saved: 0, buffers: [{}, {}] });
    if (thread === undefined) ward.saved = interval;
    else
      ward.buffers[this.bufferFor(interval)][thread] = {
        thread: this.contextOf(node, checkpoint, thread),
        interval,
        time,
      };
  }

  protected bufferFor(interval: number): number {
    return interval % 2;
  }

  protected contextOf(_: ServerNode, checkpoint: Checkpoint, id: string): Checkpoint['threads'][string] {
    return copy(checkpoint.threads[id]);
  }

  /** §2.2: only the committed copy is read. */
  protected fetch(node: ServerNode, page: string): Words {
    const { primary } = this.mapping(node).homesOf[page];
    if (!node.isUp(primary)) node.wait();
    const { data, version } = node.peek(primary).state.homes[page];
    return atMost(node.state.pages[page].need, version) ? data : node.wait();
  }
}
