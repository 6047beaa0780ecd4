// Recovery (§3). The paper gives the decisions and no messages. Here the survivors pause and finish their updates, and
// one of them gathers the copies and sends out its plan.

import { copy } from '../../../checker/index.js';
import { newCopy, type LimitedUpdate } from './rules.js';
import type { MessageOf, Page, Plan, Recovery, Site } from './types.js';

function survivors(node: Site): string[] {
  return node.others.filter((id) => !node.state.failed.has(id));
}

export class RecoveryRules {
  constructor(private readonly rules: LimitedUpdate) {}

  notice(node: Site, failed: string): void {
    const { state } = node;
    state.failed.add(failed);
    state.recovery ??= { phase: 'finishing', active: new Set(survivors(node)), reports: new Map() };
    state.recovery.active.delete(failed);
    if (state.section) state.section.awaited = state.section.awaited.filter((id) => id !== failed);
    if (node.cell('leader') === null) node.setCell('leader', node.id);
    this.advance(node);
  }

  quiet(node: Site, from: string): void {
    node.state.recovery!.active.delete(from);
    this.advance(node);
  }

  report(node: Site, pages: Map<string, Page>, from: string): void {
    node.state.recovery!.reports.set(from, pages);
    this.advance(node);
  }

  advance(node: Site): void {
    const { recovery, section, pages } = node.state;
    if (!recovery || section?.awaited.length) return;
    if (recovery.phase === 'finishing') {
      recovery.phase = 'quiet';
      node.broadcast({ type: 'QUIET' }, survivors(node));
    }
    if (recovery.active.size > 0) return;
    const leader = node.cell('leader')!;
    if (leader === node.id) {
      if (recovery.reports.size === survivors(node).length) this.lead(node, recovery);
    } else if (recovery.phase === 'quiet') {
      recovery.phase = 'reported';
      node.send(leader, { type: 'REPORT', pages });
    }
  }

  private lead(node: Site, { reports }: Recovery): void {
    const all = new Map(reports).set(node.id, node.state.pages);
    const plans = new Map<string, Plan>();
    for (const key of Object.keys(this.rules.layout.holders)) {
      const copies = new Map<string, Page>();
      for (const [id, pages] of all) if (pages.has(key)) copies.set(id, pages.get(key)!);
      node.assert('page-survives', copies.size > 0, `No survivor has a copy of ${key}.`);
      if (copies.size === 0) return;
      plans.set(key, this.plan(node, copies, [...all.keys()]));
      if (node.state.failed.has(node.cell(`lock ${key}`) ?? '')) node.setCell(`lock ${key}`, null);
    }
    node.setCell('leader', null);
    node.state.unconfirmed = new Set(node.others.filter((id) => reports.has(id)));
    node.broadcast({ type: 'PLAN', plans }, node.state.unconfirmed);
    this.apply(node, plans);
    this.applied(node, node.id);
  }

  /** §3: the largest version, a second copy, and cases (a) and (b). */
  private plan(node: Site, copies: Map<string, Page>, alive: string[]): Plan {
    const {
      value,
      version,
      lastUpdater: former,
    } = [...copies.values()].reduce((a, b) => (b.version > a.version ? b : a));
    if ([...copies.values()].some((page) => page.version < version)) node.reach('copies-differed');
    const holders = new Set(copies.keys());
    const others = (id: string, among: Iterable<string>): string[] => [...among].filter((other) => other !== id).sort();
    const spare = others([...holders][0], alive);
    if (holders.size === 1 && spare.length > 0) {
      node.reach('second-copy-made');
      holders.add(node.choose(spare));
    }
    const renamed = node.state.failed.has(former);
    const lastUpdater = renamed ? node.choose([...holders].sort()) : former;
    const candidates = others(lastUpdater, holders);
    const needsBackup = renamed || this.hasLostBackup(node, copies.get(lastUpdater)!, holders);
    const backup = needsBackup && candidates.length > 0 ? node.choose(candidates) : null;
    return { value, version, lastUpdater, holders, renamed, backup };
  }

  /** Case (b). */
  protected hasLostBackup(node: Site, { backup }: Page, holders: Set<string>): boolean {
    return this.rules.params.recheckBackup ? !holders.has(backup!) : node.state.failed.has(backup!);
  }

  protected bringUpToDate(page: Page, { value, version }: Plan): void {
    Object.assign(page, { value, version });
  }

  apply(node: Site, plans: Map<string, Plan>): void {
    const { state } = node;
    for (const [key, plan] of plans) {
      const { lastUpdater, holders } = plan;
      state.probOwner[key] = lastUpdater;
      if (!holders.has(node.id)) continue;
      const page = state.pages.get(key) ?? newCopy(plan, []);
      state.pages.set(key, page);
      this.bringUpToDate(page, plan);
      page.lastUpdater = lastUpdater;
      page.copyset = new Set([...holders].filter((id) => id !== node.id));
      page.backup = node.id === lastUpdater ? (plan.backup ?? page.backup) : lastUpdater;
      if (plan.renamed && node.id === lastUpdater) page.counter = 0;
    }
    if (this.rules.params.privateState === 'every-update') {
      // The repair: an image counts only if the update that came with it has survived.
      for (const [id, images] of state.images)
        state.images.set(
          id,
          images.filter(({ key, version }) => version <= plans.get(key)!.version),
        );
    }
    state.recovery = null;
    state.epoch++;
    if (state.section?.phase === 'updating') this.rules.finish(node);
    else if (state.section?.phase === 'fetching') this.rules.access(node, state.section);
  }

  applied(node: Site, from: string): void {
    node.state.unconfirmed.delete(from);
    if (node.state.unconfirmed.size > 0) return;
    node.reach('recovery');
    node.recovered();
  }

  /** §3: a spare node takes the failed one's name, and asks the others for its non-shared data. */
  revive(node: Site): void {
    node.state.pages.clear();
    node.state.revival = { awaited: new Set(node.others), newest: null };
    node.broadcast({ type: 'REVIVE' });
  }

  sendImages(node: Site, to: string): void {
    const { images, probOwner, epoch, failed } = node.state;
    failed.delete(to);
    node.send(to, { type: 'IMAGES', images: images.get(to) ?? [], probOwner, epoch });
  }

  gather(node: Site, { images, probOwner, epoch }: MessageOf<'IMAGES'>, from: string): void {
    const { state } = node;
    const revival = state.revival!;
    for (const image of images) if (image.next > (revival.newest?.next ?? 0)) revival.newest = image;
    revival.awaited.delete(from);
    if (revival.awaited.size > 0) return;
    if (revival.newest) node.reach('restarted-from-image');
    Object.assign(state, { next: revival.newest?.next ?? 0, probOwner: copy(probOwner), epoch, revival: null });
    node.observe({ kind: 'rollback', to: revival.newest?.next ?? null });
  }
}
