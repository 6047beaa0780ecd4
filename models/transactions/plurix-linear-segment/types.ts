// The disk and the memory of the page server in Frenz, "Zuverlässiger verteilter Speicher mit transaktionaler
// Konsistenz", 2006. Section numbers in this folder are that dissertation's.

import { param, type ParamsOf, type Transaction } from '../../../checker/kit/index.js';
import { WORKLOAD_PARAMS } from '../base/transactions.js';

export const SERVER = 'S';

export const PARAMS = {
  pages: param(2, 'Pages of the heap', { min: 1 }),
  ...WORKLOAD_PARAMS,
  segments: param(4, 'Segments on the disk', { min: 1 }),
  slots: param(1, 'The pages that a segment holds', { min: 1 }),
  generations: param(1, 'The images that are retained', { min: 1 }),
  images: param(2, 'The most images that the server closes'),
  fallbacks: param(1, 'The most fallbacks of the cluster'),
  tables: param('at-shutdown', 'When the table is saved (§3.3.2)', ['at-shutdown', 'every-image', 'chosen-images']),
  reclaim: param('reuse-dead', 'How space is reclaimed (§3.3.3)', ['reuse-dead', 'refill', 'compact']),
  time: param('runs-on', "What the cluster's time does at a fallback or a recovery", ['runs-on', 'rewinds']),
  emptyClosing: param(true, 'An image may be closed by a segment with no page in it'),
  pinClosing: param(true, 'The closing segment of a retained image is in use even if no table points to it'),
  tornSectors: param(true, 'A power cut can destroy the sector being written, and not just leave it old or new'),
  markAbandoned: param(false, 'The repair: what a fallback or a recovery abandons is marked invalid on the disk'),
  damage: param('none', 'A block of the last image that may go bad', ['none', 'page', 'header']),
};
export type Params = ParamsOf<typeof PARAMS>;

/** What a half-written or damaged block holds. */
export const GARBAGE = 'garbage';

export type Content = number | typeof GARBAGE;
export type Heap = Record<string, Content>;

/** §3.3.2. Checksums are taken to be perfect, so a page's checksum is its content. */
export type Entry = { page: string; changedAt: number; checksum: Content; invalid: boolean };

/** The information sector (§3.3.2), with an entry for each slot in use. */
export type Header = { savedAt: number; closesImage: boolean; entries: (Entry | null)[] };

/** A page-to-segment table (§3.3.2) of a finished image, with the time and the closing segment of that image. */
export type Table = { time: number; closing: number; segments: Record<string, number> };

export interface Disk {
  [header: `header ${number}`]: Header | typeof GARBAGE | undefined;
  [slot: `slot ${number}.${number}`]: Content | undefined;
  table?: Table | typeof GARBAGE;
}

export interface Store {
  state: {
    /** The cluster's side: its time, its committed pages, and which of them the server lacks. */
    now: number;
    heap: Heap;
    outstanding: Record<string, number>;
    /** The names of the transactions since the last image. */
    unsaved: string[];
    /** The segment being filled. */
    buffer: Entry[];
    head: number;
    /** The table of the image under construction. */
    work: Record<string, number>;
    /** The retained images, oldest first. With none, the server has reported that it cannot recover. */
    images: Table[];
    /** What a compaction has read and not yet written. */
    moving: { sources: number[]; entries: Entry[] } | null;
  };
  disk: Disk;
  /** The cluster's place in its program. */
  cells: { position: number };
  operation: Transaction;
}
