// A release as a plan of one-sided deposits. Each lands in a step of its own, and a crash loses those that have not.

import { covering, type Diff } from '../pages.js';
import type { ClusterParams, Deposit, HomeCopy, MemberNode, MemberView, Release, Stages } from './types.js';

/** Writes a diff and its version into a home's copy. */
export function commitDiff(home: HomeCopy, diff: Diff, writer: string): void {
  Object.assign(home.data, diff.words);
  home.version = covering(home.version, diff);
  delete home.staged[writer];
}

export function schedule(node: MemberNode, release: Release, stages: Stages, { fences }: ClusterParams): void {
  release.stages = (fences ? stages : [stages.flat()]).filter((stage) => stage.length > 0);
  const sent = stages.flat().filter(({ to, kind }) => to !== node.id && ['diff', 'commit', 'stage'].includes(kind));
  const pages = release.diffs.length;
  node.assert('transfer-cost', sent.length <= 2 * pages, `${node.id} sends ${sent.length} diffs for ${pages} pages.`);
}

export function drop(release: Release, dropped: (deposit: Deposit) => boolean): void {
  const stages = release.stages.map((stage) => stage.filter((deposit) => !dropped(deposit)));
  release.stages = stages.filter((stage) => stage.length > 0);
}

/** The deposit of this name, if it can land next: it is in the first stage, and the first there for its target. */
export function dueDeposit({ stages: [stage = []] }: Release, name: string): Deposit | undefined {
  return stage.find((deposit) => deposit.name === name && stage.find(({ to }) => to === deposit.to) === deposit);
}

/** Whether an earlier release, of a sibling, has still to deliver writes of this release's own thread. */
export function awaitsSibling({ state }: MemberView, { leader, interval }: Release): boolean {
  const undelivered = state.releases.filter((other) => other.interval < interval && other.stages.length > 0);
  const pages = undelivered.flatMap(({ diffs }) => diffs.map(({ page }) => page));
  return leader !== null && pages.some((page) => state.threads[leader].written.has(page));
}
