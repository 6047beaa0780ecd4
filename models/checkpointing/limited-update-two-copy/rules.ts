// The limited update protocol (§2), with the back-up and the copies of non-shared data (§3).

import { writtenValue } from '../../../checker/kit/index.js';
import { observeWrite } from '../base/record.js';
import type { Contents, Image, Layout, MessageOf, Page, Params, Section, Site } from './types.js';

/** §3: a new copy takes the last-updater for its back-up. */
export function newCopy({ value, version, lastUpdater }: Contents, copyset: Iterable<string>): Page {
  return { value, version, lastUpdater, counter: 0, copyset: new Set(copyset), backup: lastUpdater };
}

export class LimitedUpdate {
  constructor(
    readonly params: Params,
    readonly layout: Layout,
  ) {}

  acquire(node: Site): void {
    const { kind, key } = node.operation(node.state.next);
    if (node.cell(`lock ${key}`) !== null) node.wait();
    node.atomically(() => {
      node.setCell(`lock ${key}`, node.id);
      node.observe({ kind: 'acquire', lock: key });
    });
    const answers = { reached: new Set<string>(), awaited: [], counters: new Map() };
    node.state.section = { kind, key, phase: 'fetching', draft: null, ...answers };
    this.access(node, node.state.section);
  }

  /** §2: a local access clears the update-counter. */
  access(node: Site, section: Section): void {
    const { kind, key } = section;
    const { pages, probOwner, epoch, next } = node.state;
    const page = pages.get(key);
    if (!page) return node.send(probOwner[key], { type: 'FETCH', key, requester: node.id, epoch });
    page.counter = 0;
    section.phase = 'accessed';
    if (epoch > 0) node.reach('access-after-recovery');
    if (kind === 'read') return node.observe({ kind, key, value: page.value });
    // The epoch keeps a repeated write from having the value of the one that was undone.
    section.draft = writtenValue(node, next, epoch);
    observeWrite(node, key, page.value, section.draft);
  }

  /** §4: a request follows probOwner to the first holder. One that a recovery cuts short is made again. */
  fetch(node: Site, request: MessageOf<'FETCH'>): void {
    const { key, requester, epoch } = request;
    const { pages, probOwner, recovery } = node.state;
    if (recovery || epoch < node.state.epoch) return;
    const page = pages.get(key);
    if (!page) return node.send(probOwner[key], request);
    const { value, version, lastUpdater } = page;
    const copyset = new Set([node.id, ...page.copyset].filter((id) => id !== requester));
    page.copyset.add(requester);
    node.send(requester, { type: 'PAGE', key, contents: { value, version, lastUpdater }, copyset, epoch });
  }

  install(node: Site, { key, contents, copyset, epoch }: MessageOf<'PAGE'>): void {
    const { state } = node;
    if (state.recovery || epoch < state.epoch) return;
    state.pages.set(key, newCopy(contents, copyset));
    node.observe({ kind: 'note', name: 'page fault' });
    this.access(node, state.section!);
  }

  /** §2, §3. A release with no write sends nothing. */
  release(node: Site): void {
    const { state } = node;
    const section = state.section!;
    if (section.draft === null) return this.finish(node);
    const page = state.pages.get(section.key)!;
    Object.assign(page, { value: section.draft, version: page.version + 1, lastUpdater: node.id });
    section.phase = 'updating';
    const targets = [...page.copyset];
    const carriers = this.carriers(node, targets);
    if (this.params.privateState !== 'none') {
      // The saved state lies after the release.
      node.atomically(() => {
        node.observe({ kind: 'release', lock: section.key });
        node.observe({ kind: 'checkpoint', id: state.next + 1 });
      });
    }
    for (const to of targets) this.sendUpdate(node, to, carriers.includes(to));
    for (const to of carriers.filter((id) => !targets.includes(id))) {
      section.awaited.push(to);
      node.send(to, { type: 'STATE', image: this.image(node), epoch: state.epoch });
    }
    this.finishIfAnswered(node);
  }

  /** §3: who is sent the non-shared data. */
  private carriers(node: Site, targets: string[]): string[] {
    const { privateState } = this.params;
    if (privateState === 'any') return [node.choose(targets)];
    if (privateState === 'buddy') return [this.layout.buddies[node.id]];
    return privateState === 'none' ? [] : targets;
  }

  private image({ state: { next, section, pages } }: Site): Image {
    return { next: next + 1, key: section!.key, version: pages.get(section!.key)!.version };
  }

  private sendUpdate(node: Site, to: string, withImage: boolean): void {
    const { pages, epoch, failed } = node.state;
    const { key, reached, awaited } = node.state.section!;
    const page = pages.get(key)!;
    reached.add(to);
    if (failed.has(to)) return;
    awaited.push(to);
    const image = withImage ? this.image(node) : null;
    node.send(to, { type: 'UPDATE', key, value: page.value, marker: this.isMarked(page, to), image, epoch });
  }

  isMarked({ backup }: Page, to: string): boolean {
    return this.params.recoverable && to === backup;
  }

  /** §2, §3: a copy at the limit goes, unless the update has the marker. */
  update(node: Site, { key, value, marker, image }: MessageOf<'UPDATE'>, from: string): void {
    const { pages, probOwner } = node.state;
    const page = pages.get(key);
    if (!page) return this.keepImage(node, { image }, from);
    this.storeImage(node, image, from);
    Object.assign(page, { value, version: page.version + 1, counter: page.counter + 1, lastUpdater: from });
    this.followUpdater(page, from);
    page.copyset.add(from);
    probOwner[key] = from;
    const { counter, copyset } = page;
    const holds = marker || counter < this.params.limit;
    if (counter >= this.params.limit) node.reach(holds ? 'kept-at-the-limit' : 'copy-dropped');
    if (!holds) pages.delete(key);
    node.atomically(() => {
      node.observe({ kind: 'note', name: 'copy updated' });
      node.send(from, { type: 'ACK', counter, holds, copyset });
    });
  }

  followUpdater(page: Page, updater: string): void {
    page.backup = updater;
  }

  /** At a node that has no copy to update. */
  keepImage(node: Site, { image }: { image: Image | null }, from: string): void {
    this.storeImage(node, image, from);
    node.send(from, { type: 'ACK', counter: null, holds: false, copyset: new Set() });
  }

  private storeImage({ state: { images } }: Site, image: Image | null, from: string): void {
    if (image) images.set(from, [...(images.get(from) ?? []), image]);
  }

  /** §2: the answers tell the updater of the holders that it did not know. */
  acknowledged(node: Site, { counter, holds, copyset }: MessageOf<'ACK'>, from: string): void {
    const section = node.state.section!;
    const page = node.state.pages.get(section.key)!;
    section.awaited.splice(section.awaited.indexOf(from), 1);
    section.awaited.sort();
    if (holds) page.copyset.add(from);
    else page.copyset.delete(from);
    if (counter !== null && (holds || !this.params.backupAmongHolders)) section.counters.set(from, counter);
    for (const id of copyset) {
      if (id !== node.id && !section.reached.has(id))
        this.sendUpdate(node, id, this.params.privateState === 'every-update');
    }
    this.finishIfAnswered(node);
  }

  /** §3: the smallest update-counter, with ties broken arbitrarily. */
  private finishIfAnswered(node: Site): void {
    const { key, awaited, counters } = node.state.section!;
    if (awaited.length > 0 || node.state.recovery) return;
    const least = Math.min(...counters.values());
    const best = [...counters.keys()].filter((id) => counters.get(id) === least);
    if (this.params.recoverable && best.length > 0)
      node.state.pages.get(key)!.backup = best.length > 1 ? node.choose(best) : best[0];
    this.finish(node);
  }

  finish(node: Site): void {
    this.unlock(node, node.state.section!);
    node.state.section = null;
    node.state.next++;
  }

  unlock(node: Site, { key, phase }: Section): void {
    node.atomically(() => {
      if (phase !== 'updating' || this.params.privateState === 'none') node.observe({ kind: 'release', lock: key });
      node.setCell(`lock ${key}`, null);
    });
  }
}
