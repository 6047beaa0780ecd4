// Reading the disk: single pages through a table, and whole images by a scan (§3.3.2, §6.3).

import { keyNames } from '../../../checker/kit/index.js';
import { GARBAGE, type Disk, type Entry, type Header, type Heap, type Params, type Table } from './types.js';

export type Place = { segment: number; slot: number; entry: Entry };

export function headerOf(disk: Disk, segment: number): Header | undefined {
  const header = disk[`header ${segment}`];
  return header === GARBAGE ? undefined : header;
}

export function placesIn(disk: Disk, segment: number): Place[] {
  const entries = headerOf(disk, segment)?.entries ?? [];
  return entries.flatMap((entry, slot) => (entry && !entry.invalid ? [{ segment, slot, entry }] : []));
}

/** All copies of the last version of a page that is no later than `time`. */
export function newest(places: readonly Place[], page: string, time: number): Place[] {
  const versions = places.filter(({ entry }) => entry.page === page && entry.changedAt <= time);
  const latest = Math.max(...versions.map(({ entry }) => entry.changedAt));
  return versions.filter(({ entry }) => entry.changedAt === latest);
}

export class SegmentReader {
  readonly pages: string[];
  readonly segments: number[];

  constructor(readonly params: Params) {
    this.pages = keyNames(params.pages);
    this.segments = Array.from({ length: params.segments }, (_, segment) => segment);
  }

  isIntact(disk: Disk, { segment, slot, entry }: Place): boolean {
    return disk[`slot ${segment}.${slot}`] === entry.checksum;
  }

  private intactCopy(disk: Disk, places: readonly Place[], page: string, time: number): Place | undefined {
    return newest(places, page, time).find((place) => this.isIntact(disk, place));
  }

  /** §3.3.2: one bad page disqualifies the image. */
  load(disk: Disk, { time, segments }: Table): Heap | undefined {
    const heap: Heap = {};
    for (const page of this.pages) {
      const place = this.intactCopy(disk, placesIn(disk, segments[page]), page, time);
      if (!place) return undefined;
      heap[page] = disk[`slot ${place.segment}.${place.slot}`] ?? GARBAGE;
    }
    return heap;
  }

  /** §3.3.2, §6.3: the last closed image whose pages are all there and valid. */
  scan(disk: Disk): Table | undefined {
    const places = this.segments.flatMap((segment) => placesIn(disk, segment));
    for (const { time, closing } of this.candidates(disk).sort((a, b) => b.time - a.time)) {
      const found = this.pages.flatMap((page) => this.intactCopy(disk, places, page, time) ?? []);
      const segments = Object.fromEntries(found.map(({ entry, segment }) => [entry.page, segment]));
      if (found.length === this.pages.length) return { time, closing, segments };
    }
    return undefined;
  }

  candidates(disk: Disk): Omit<Table, 'segments'>[] {
    return this.segments.flatMap((closing) => {
      const header = headerOf(disk, closing);
      return header?.closesImage ? [{ time: header.savedAt, closing }] : [];
    });
  }
}
