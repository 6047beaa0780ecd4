// A node, which runs the rules of §2 until it has to recover (§3). The paper gives the decisions of recovery and no
// messages. Here the survivors pause and finish their updates, and one of them gathers the copies and sends out its plan.

import { copy, type Identity, type NodeView } from '../../../checker/index.js';
import { ask, bound, byKey, dispatch, gather, type Actions, type Handlers } from '../../../checker/kit/index.js';
import { newCopy, type LimitedUpdate } from './rules.js';
import type { Holder, Image, Message, MessageOf, Page, Plan, Recovery, Site } from './types.js';

const OF_ACCESSES: Message['type'][] = ['FETCH', 'PAGE', 'UPDATE', 'STATE', 'ACK'];

function survivors(node: Site): string[] {
  return node.others.filter((id) => !node.state.failed.has(id));
}

function runs({ state }: NodeView<Holder>): boolean {
  return !state.recovery && !state.revival;
}

export class RecoveryRules {
  constructor(private readonly rules: LimitedUpdate) {}

  /** §3, "Maintaining the back-up". */
  initialState({ id }: Identity): Holder['state'] {
    const { holders } = this.rules.layout;
    const pages = new Map<string, Page>();
    for (const [key, first] of Object.entries(holders)) {
      const others = first.filter((other) => other !== id);
      const page = newCopy({ value: 0, version: 0, lastUpdater: first[0] }, others);
      if (first.includes(id)) pages.set(key, { ...page, backup: others[0] ?? null });
    }
    const probOwner = byKey(Object.keys(holders), (key) => holders[key][0]);
    const failures = { epoch: 0, failed: new Set<string>(), recovery: null, unconfirmed: new Set<string>() };
    return { next: 0, pages, probOwner, section: null, images: new Map(), ...failures, revival: null };
  }

  actions(): Actions<Holder> {
    const { acquire, release } = this.rules;
    return bound<Actions<Holder>>(this.rules, {
      acquire: {
        when: (node) => runs(node) && !node.state.section && node.hasOperation(node.state.next),
        run: acquire,
      },
      release: { when: (node) => runs(node) && node.state.section?.phase === 'accessed', run: release },
    });
  }

  handlers(): Handlers<Holder> {
    const { rules } = this;
    return {
      ...bound(rules, { FETCH: rules.fetch, PAGE: rules.install, UPDATE: rules.update, STATE: rules.keepImage }),
      ACK: (node, ack, from) => {
        rules.acknowledged(node, ack, from);
        this.advance(node);
      },
      QUIET: (node, _, from) => {
        node.state.recovery!.active.delete(from);
        this.advance(node);
      },
      REPORT: (node, { pages }, from) => {
        node.state.recovery!.reports.set(from, pages);
        this.advance(node);
      },
      PLAN: (node, { plans }, from) => {
        this.apply(node, plans);
        node.send(from, { type: 'APPLIED' });
      },
      APPLIED: (node, _, from) => this.applied(node, from),
      REVIVE: (node, _, from) => this.sendImages(node, from),
      IMAGES: this.takeImages,
    };
  }

  /** A message from a node that is further on in a recovery waits. */
  accepts({ state }: NodeView<Holder>, message: Message, from: string): boolean {
    if (state.revival) return true;
    if (message.type === 'QUIET' || message.type === 'REPORT') return state.recovery !== null;
    if (message.type === 'REVIVE') return state.failed.has(from) && !state.recovery;
    return !('epoch' in message) || message.epoch <= state.epoch;
  }

  /** A replacement drops what was meant for the node before it. */
  receive(node: Site, message: Message, from: string): void {
    if (!node.state.revival || !OF_ACCESSES.includes(message.type)) dispatch(this, node, message, from);
  }

  done(node: NodeView<Holder>): boolean {
    return runs(node) && !node.hasOperation(node.state.next);
  }

  notice(node: Site, failed: string): void {
    const { state } = node;
    state.failed.add(failed);
    state.recovery ??= { phase: 'finishing', active: new Set(survivors(node)), reports: new Map() };
    state.recovery.active.delete(failed);
    if (state.section) state.section.awaited = state.section.awaited.filter((id) => id !== failed);
    if (node.cell('leader') === null) node.setCell('leader', node.id);
    this.advance(node);
  }

  private advance(node: Site): void {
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
    const reporters = node.others.filter((id) => reports.has(id));
    node.state.unconfirmed = ask(node, { type: 'PLAN', plans }, reporters);
    this.apply(node, plans);
    this.applied(node, node.id);
  }

  /** §3: the largest version, a second copy, and cases (a) and (b). */
  private plan(node: Site, copies: Map<string, Page>, alive: string[]): Plan {
    const newest = [...copies.values()].reduce((a, b) => (b.version > a.version ? b : a));
    const { value, version, lastUpdater: former } = newest;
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
  hasLostBackup(node: Site, { backup }: Page, holders: Set<string>): boolean {
    return this.rules.params.recheckBackup ? !holders.has(backup!) : node.state.failed.has(backup!);
  }

  bringUpToDate(page: Page, { value, version }: Plan): void {
    Object.assign(page, { value, version });
  }

  private apply(node: Site, plans: Map<string, Plan>): void {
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
      const survives = ({ key, version }: Image): boolean => version <= plans.get(key)!.version;
      for (const [id, images] of state.images) state.images.set(id, images.filter(survives));
    }
    state.recovery = null;
    state.epoch++;
    if (state.section?.phase === 'updating') this.rules.finish(node);
    else if (state.section?.phase === 'fetching') this.rules.access(node, state.section);
  }

  private applied(node: Site, from: string): void {
    node.state.unconfirmed.delete(from);
    if (node.state.unconfirmed.size > 0) return;
    node.reach('recovery');
    node.recovered();
  }

  /** §3: a spare node takes the failed one's name, and asks the others for its non-shared data. */
  restart(node: Site): void {
    node.state.pages.clear();
    node.state.revival = { awaited: ask(node, { type: 'REVIVE' }), newest: null };
  }

  private sendImages(node: Site, to: string): void {
    const { images, probOwner, epoch, failed } = node.state;
    failed.delete(to);
    node.send(to, { type: 'IMAGES', images: images.get(to) ?? [], probOwner, epoch });
  }

  private takeImages(node: Site, { images, probOwner, epoch }: MessageOf<'IMAGES'>, from: string): void {
    const { state } = node;
    const revival = state.revival!;
    for (const image of images) if (image.next > (revival.newest?.next ?? 0)) revival.newest = image;
    if (!gather(revival.awaited, from)) return;
    if (revival.newest) node.reach('restarted-from-image');
    Object.assign(state, { next: revival.newest?.next ?? 0, probOwner: copy(probOwner), epoch, revival: null });
    node.observe({ kind: 'rollback', to: revival.newest?.next ?? null });
  }
}
