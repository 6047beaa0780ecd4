// A checkpoint at each release and barrier (§3.1, §3.2, Figure 3).

import { match } from 'ts-pattern';
import { copy, type Identity } from '../../../checker/index.js';
import { atMost } from '../../../checker/kit/index.js';
import { commitDiff } from '../base/genima/releases.js';
import { Genima } from '../base/genima/rules.js';
import type { Deposit, Release, Stages, Thread } from '../base/genima/types.js';
import type { Words } from '../base/pages.js';
import { mappingAfter, type Mapping } from './mapping.js';
import type { Checkpoint, Context, Params, ServerNode, ServerState, ServerView, Ward } from './types.js';

export type Phases = Record<'contexts' | 'tentative' | 'timestamp' | 'committed', Deposit[]>;
type Kind = 'context' | 'commit' | 'stage' | 'timestamp';

export class Checkpointing extends Genima<Params> {
  override initialState(node: Identity): ServerState {
    return { ...super.initialState(node), releases: [], wards: {}, gone: [], recovery: null, protection: null };
  }

  mapping({ state }: ServerView): Mapping {
    return mappingAfter(this.placement, state.gone);
  }

  protected reaches(node: ServerView, id: string): boolean {
    return node.isUp(id);
  }

  /** §3.3.1: the node goes no further until it has joined the recovery. */
  protected onError(node: ServerNode): void {
    node.wait();
  }

  protected override isStopped(node: ServerView): boolean {
    return node.state.recovery !== null;
  }

  protected override mayRun(node: ServerView, id: string): boolean {
    return node.state.protection !== 'due' && !this.isSuspended(node) && super.mayRun(node, id);
  }

  /** §3.2: no thread runs from the end of the interval until all contexts are saved. */
  isSuspended({ state }: ServerView): boolean {
    return state.releases.some(({ stages }) => stages.flat().some(({ kind }) => kind === 'context'));
  }

  /** A node has one checkpoint thread, so its checkpoints do not overlap. */
  override release(node: ServerNode, leader: string | null, lock: string | null): void {
    if (node.state.releases.length > 0) node.wait();
    super.release(node, leader, lock);
    node.state.releases[0].threads = copy(node.state.threads);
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

  plan(node: ServerView, release: Release & Partial<Checkpoint>): Stages {
    const { homesOf, backupOf } = this.mapping(node);
    const phases: Phases = { contexts: [], tentative: [], timestamp: [], committed: [] };
    const add = (phase: keyof Phases, to: string | undefined, deposit: Omit<Deposit<Kind>, 'to'>): void => {
      if (to) phases[phase].push({ ...deposit, to });
    };
    for (const thread of Object.keys(release.threads ?? node.state.threads))
      add('contexts', backupOf[node.id], { name: `save context of ${thread}`, kind: 'context', thread });
    add('timestamp', backupOf[node.id], { name: 'save timestamp', kind: 'timestamp' });
    for (const { page } of release.diffs) {
      const { primary, secondary } = homesOf[page];
      const stage = { name: `diffs 1: stage ${page}`, kind: 'stage', page } as const;
      const staysAside = this.params.stageWhenPrimary && primary === node.id;
      add('tentative', secondary, staysAside ? stage : { name: `diffs 1: ${page}`, kind: 'commit', page });
      if (this.params.stageWhenSecondary && secondary === node.id) add('tentative', primary, stage);
      add('committed', primary, { name: `diffs 2: ${page}`, kind: 'commit', page });
      if (staysAside) add('committed', secondary, { name: `diffs 2: unstage ${page}`, kind: 'commit', page });
    }
    return this.order(phases);
  }

  order({ contexts, tentative, timestamp, committed }: Phases): Stages {
    return [contexts, tentative, timestamp, committed];
  }

  protected land(node: ServerNode, { state }: ServerNode, checkpoint: Checkpoint, deposit: Deposit<Kind>): void {
    const { interval, time } = checkpoint;
    const ward = (): Ward => (state.wards[node.id] ??= { saved: 0, buffers: [{}, {}] });
    match(deposit.kind)
      .with('context', () => {
        const thread = this.contextOf(node, checkpoint, deposit.thread!);
        ward().buffers[this.bufferFor(interval)][deposit.thread!] = { thread, interval, time };
      })
      .with('timestamp', () => (ward().saved = interval))
      .with('stage', () => (state.homes[deposit.page!].staged[node.id] = this.diffFor(node, checkpoint, deposit)))
      .with('commit', () => commitDiff(state.homes[deposit.page!], this.diffFor(node, checkpoint, deposit), node.id))
      .exhaustive();
  }

  contextOf(_: ServerNode, checkpoint: Checkpoint, id: string): Thread {
    return copy(checkpoint.threads[id]);
  }

  bufferFor(interval: number): number {
    return interval % 2;
  }

  /** §3.3.1, step 2: the latest checkpoint if its timestamp is the saved one, or else the older. */
  savedContext({ saved, buffers }: Ward, id: string): Context | undefined {
    const [latest, older] = buffers.flatMap((buffer) => buffer[id] ?? []).sort((a, b) => b.interval - a.interval);
    return latest?.interval === saved ? latest : older;
  }

  protected override finish(node: ServerNode, checkpoint: Checkpoint): void {
    super.finish(node, checkpoint);
    if (checkpoint.leader !== null) return;
    node.state.protection = null;
    this.allowNextFailure(node);
  }

  /** §1: failures are successive. This tells the checker when one is over, and is no part of the protocol. */
  allowNextFailure(node: ServerNode): void {
    const isSettled = (id: string): boolean => {
      const { up, state } = node.peek(id);
      return up && state.gone.length === node.state.gone.length && !state.recovery && !state.protection;
    };
    if (this.mapping(node).live.every(isSettled)) node.recovered();
  }

  /** §2.2: only the committed copy is read. */
  protected fetch(node: ServerNode, page: string): Words {
    const { primary } = this.mapping(node).homesOf[page];
    if (!node.isUp(primary)) node.wait();
    const { data, version } = node.peek(primary).state.homes[page];
    return atMost(node.state.pages[page].need, version) ? data : node.wait();
  }
}
