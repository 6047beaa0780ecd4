// Writing segments, closing images, falling back and recovering (§3.3.2, §4.2, §6.3), and reclaiming space (§3.3.3).

import { copy, type Node, type NodeView } from '../../../checker/index.js';
import { byKey, type Actions } from '../../../checker/kit/index.js';
import { commit, settle } from './cluster.js';
import { headerOf, newest, placesIn, SegmentReader, type Place } from './segments.js';
import { GARBAGE, type Disk, type Entry, type Store, type Table } from './types.js';

export class LinearSegment extends SegmentReader {
  /** Image 0, in as few segments as it takes. */
  private readonly first: Table = {
    time: 0,
    closing: Math.ceil(this.pages.length / this.params.slots) - 1,
    segments: byKey(this.pages, (page) => Math.floor(this.pages.indexOf(page) / this.params.slots)),
  };

  initialState(): Store['state'] {
    return this.stateAt(this.first);
  }

  initialDisk(): Disk {
    const { closing, segments } = this.first;
    const disk: Disk = this.params.tables === 'at-shutdown' ? {} : { table: this.first };
    for (let segment = 0; segment <= closing; segment++) {
      const pages = this.pages.filter((page) => segments[page] === segment);
      const entries = pages.map((page) => ({ page, changedAt: 0, checksum: 0, invalid: false }));
      disk[`header ${segment}`] = { savedAt: 0, closesImage: segment === closing, entries };
      for (const slot of pages.keys()) disk[`slot ${segment}.${slot}`] = 0;
    }
    return disk;
  }

  private stateAt(table: Table): Store['state'] {
    const [heap, head] = [byKey(this.pages, () => 0), (table.closing + 1) % this.params.segments];
    const [work, images] = [copy(table.segments), [copy(table)]];
    return { now: table.time, heap, outstanding: {}, unsaved: [], buffer: [], head, work, images, moving: null };
  }

  actions(): Actions<Store> {
    const { slots, images, fallbacks, reclaim, damage } = this.params;
    const actions: Actions<Store> = {
      'the cluster commits': { when: (node) => node.hasOperation(node.cell('position')), run: commit },
      'collect a page': {
        when: ({ state }) => state.buffer.length < slots && Object.keys(state.outstanding).length > 0,
        run: this.collect,
      },
      'write a segment': { when: ({ state }) => state.buffer.length === slots, run: (node) => this.flush(node, false) },
      'close an image': { limit: images, when: (node) => this.maySeal(node), run: this.seal },
      'fall back': { limit: fallbacks, run: this.fallBack },
      ...(reclaim === 'compact' && {
        'begin a compaction': {
          when: (node) => !node.state.moving && this.compactable(node).length > 0,
          run: this.beginCompaction,
        },
        'end the compaction': { when: ({ state }) => state.moving !== null, run: this.endCompaction },
      }),
      'a block goes bad': { limit: damage === 'none' ? 0 : 1, run: this.damage },
    };
    return byKey(Object.keys(actions), (name) => ({
      ...actions[name],
      when: (node) => node.state.images.length > 0 && (actions[name].when?.(node) ?? true),
      // The cluster may stop anywhere, and so may a server whose disk is full.
      optional: true,
    }));
  }

  /** §3.3.2. */
  private collect(node: Node<Store>): void {
    const { state } = node;
    const page = node.choose(Object.keys(state.outstanding));
    state.buffer.push({ page, changedAt: state.outstanding[page], checksum: state.heap[page], invalid: false });
    delete state.outstanding[page];
  }

  /** §3.3.2. Returns the segment. */
  flush(node: Node<Store>, closesImage: boolean): number {
    const { state } = node;
    const entries = state.buffer.splice(0);
    const segment = this.write(node, entries, closesImage);
    for (const { page, invalid } of entries) if (!invalid) state.work[page] = segment;
    return segment;
  }

  /** §3.3.1, §3.3.3: the next segment with room, in ascending order. A full disk is outside the assumptions. */
  private write(node: Node<Store>, entries: Entry[], closesImage: boolean): number {
    const { state } = node;
    const ring = this.segments.map((offset) => (state.head + offset) % this.segments.length);
    const segment = ring.find((candidate) => this.hasRoom(node, candidate, entries.length)) ?? node.wait();
    const slots = Array<Entry | null>(this.params.slots).fill(null);
    for (const { slot, entry } of this.liveIn(node, segment)) slots[slot] = entry;
    if (slots.some(Boolean)) node.reach('segment-refilled');
    else if (headerOf(node.disk, segment)) node.reach('segment-reused');
    for (const entry of entries) {
      const slot = slots.indexOf(null);
      slots[slot] = entry;
      node.buffer(`slot ${segment}.${slot}`, entry.checksum);
    }
    // A crash keeps any subset of these writes, so their order does not matter.
    node.buffer(`header ${segment}`, { savedAt: state.now, closesImage, entries: slots });
    this.awaitDisk(node);
    state.head = (segment + 1) % this.segments.length;
    return segment;
  }

  /** §5.2.1: the disk's write cache is off. */
  awaitDisk(node: Node<Store>): void {
    node.sync();
  }

  /** §3.3.3, items 1 and 2. */
  protected hasRoom(node: NodeView<Store>, segment: number, needed: number): boolean {
    if (this.isPinned(node, segment)) return false;
    const live = this.liveIn(node, segment).length;
    return live === 0 || (this.params.reclaim === 'refill' && live + needed <= this.params.slots);
  }

  isPinned({ state }: NodeView<Store>, segment: number): boolean {
    if (state.moving?.sources.includes(segment)) return true;
    return this.params.pinClosing && state.images.some(({ closing }) => closing === segment);
  }

  /** §3.3.3: the slots that a table points to. */
  liveIn(node: NodeView<Store>, segment: number): Place[] {
    const places = placesIn(node.disk, segment);
    const used = this.tablesInUse(node).flatMap(({ time, segments }) =>
      this.pages.flatMap((page) => (segments[page] === segment ? newest(places, page, time) : [])),
    );
    return places.filter((place) => used.includes(place));
  }

  /** §3.3.3 names the tables of valid images. That of the image under construction has to count too. */
  tablesInUse({ state }: NodeView<Store>): Omit<Table, 'closing'>[] {
    return [{ time: state.now, segments: state.work }, ...state.images];
  }

  private maySeal({ state }: NodeView<Store>): boolean {
    const isComplete = state.unsaved.length > 0 && Object.keys(state.outstanding).length === 0;
    return isComplete && (state.buffer.length > 0 || this.params.emptyClosing);
  }

  /** §3.3.2, §6.2.1. */
  private seal(node: Node<Store>): void {
    const { state } = node;
    node.observe({ kind: 'note', name: 'seal', value: state.heap });
    const closing = this.flush(node, true);
    state.images = [...state.images, { time: state.now, closing, segments: { ...state.work } }];
    state.images = state.images.slice(-this.params.generations);
    this.saveTable(node);
    settle(node, 'commit');
    this.compareWithScan(node);
  }

  /** §3.3.2. A saved table that is not brought up to date is erased, before anything that it points to is reused. */
  private saveTable(node: Node<Store>): void {
    const { tables } = this.params;
    if (tables === 'at-shutdown') return;
    const saves = tables === 'every-image' || node.choose([true, false]);
    node.buffer('table', saves ? node.state.images.at(-1) : undefined);
    node.sync();
  }

  /** §3.3.2 offers the tables and the search as two ways to one image. */
  private compareWithScan(node: Node<Store>): void {
    const show = (table: Table | undefined): string =>
      JSON.stringify(table && this.load(node.disk, table)) ?? 'no image';
    const [listed, found] = [show(node.state.images.at(-1)), show(this.scan(node.disk))];
    node.assert('scan-agrees', listed === found, `The table gives ${listed}, but a scan would give ${found}.`);
  }

  /** §3.3.3, item 3: pairs of partly used segments that fit in one, and hold nothing newer than the last image. */
  private compactable(node: NodeView<Store>): number[][] {
    const { time } = node.state.images.at(-1)!;
    const live = this.segments.map((segment) => (this.isPinned(node, segment) ? [] : this.liveIn(node, segment)));
    const cold = this.segments.filter(
      (at) => live[at].length > 0 && live[at].every(({ entry }) => entry.changedAt <= time),
    );
    const fit = (a: number, b: number): boolean => a < b && live[a].length + live[b].length <= this.params.slots;
    return cold.flatMap((a) => cold.filter((b) => fit(a, b)).map((b) => [a, b]));
  }

  private beginCompaction(node: Node<Store>): void {
    const sources = node.choose(this.compactable(node));
    const entries = sources.flatMap((source) => this.liveIn(node, source).map(({ entry }) => entry));
    node.state.moving = copy({ sources, entries });
  }

  /** §3.3.3, item 3. The sources are free once no table points to them. */
  private endCompaction(node: Node<Store>): void {
    const { state } = node;
    const { sources, entries } = state.moving!;
    const target = this.write(node, entries, false);
    for (const table of [state.work, ...state.images.map(({ segments }) => segments)])
      for (const page of this.pages) if (sources.includes(table[page])) table[page] = target;
    state.moving = null;
    node.reach('compaction');
    this.saveTable(node);
    this.compareWithScan(node);
  }

  /** §2.3.3, §4.2. */
  private fallBack(node: Node<Store>): void {
    const { images, head, now } = node.state;
    settle(node, 'abort');
    const usable = images.slice(0, images.findLastIndex((table) => this.load(node.disk, table)) + 1);
    this.restore(node, usable.at(-1), now);
    Object.assign(node.state, { images: usable, head });
  }

  /** §3.3.2, §6.3. */
  restart(node: Node<Store>): void {
    const { disk } = node;
    const saved = disk.table && disk.table !== GARBAGE && this.load(disk, disk.table) ? disk.table : undefined;
    const table = saved ?? this.scan(disk);
    if (table && table.time > 0) node.reach(saved ? 'recovery-from-table' : 'recovery-by-scan');
    if (table && this.candidates(disk).some(({ time }) => time > table.time)) node.reach('unfinished-image-skipped');
    this.restore(node, table, Math.max(0, ...this.segments.map((segment) => headerOf(disk, segment)?.savedAt ?? 0)));
  }

  private restore(node: Node<Store>, table: Table | undefined, latest: number): void {
    node.assert('image-found', table !== undefined, 'The server finds no image whose pages are all intact.');
    if (!table) {
      node.state.images = [];
      return;
    }
    if (this.params.markAbandoned) this.markAbandoned(node, table.time);
    node.state = this.stateAt(table);
    // The cluster starts again from what the server has loaded.
    node.state.heap = this.load(node.disk, table)!;
    if (this.params.time === 'runs-on') node.state.now = latest;
    node.observe({ kind: 'stored', values: node.state.heap });
  }

  /** The repair. It gives up the log-only rule of §3.3.1 for the segments written since the image. */
  private markAbandoned(node: Node<Store>, time: number): void {
    for (const segment of this.segments) {
      const header = headerOf(node.disk, segment);
      if (!header) continue;
      const isLate = (entry: Entry | null): boolean => entry !== null && !entry.invalid && entry.changedAt > time;
      const closesLate = header.closesImage && header.savedAt > time;
      if (!closesLate && !header.entries.some(isLate)) continue;
      node.reach('abandoned-segment-marked');
      const entries = header.entries.map((entry) => (entry && isLate(entry) ? { ...entry, invalid: true } : entry));
      node.buffer(`header ${segment}`, { ...header, closesImage: header.closesImage && !closesLate, entries });
      node.sync();
    }
  }

  /** Outside the assumptions: a block that the last image needs goes bad. */
  private damage(node: Node<Store>): void {
    const { time, segments } = node.state.images.at(-1)!;
    const page = node.choose(this.pages);
    const { segment, slot } = newest(placesIn(node.disk, segments[page]), page, time).at(0) ?? node.wait();
    if (this.params.damage === 'page') node.store(`slot ${segment}.${slot}`, GARBAGE);
    else node.store(`header ${segment}`, GARBAGE);
  }
}
