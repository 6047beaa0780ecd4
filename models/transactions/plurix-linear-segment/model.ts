// Frenz, "Zuverlässiger verteilter Speicher mit transaktionaler Konsistenz", 2006: the Linear Segment store.

import { assertion, atomicity, durability } from '../../../checker/index.js';
import { defineModel, roleOf, transactionWorkload } from '../../../checker/kit/index.js';
import { CloseBeforeFlush, LivenessFromWorkTableOnly, NoPageChecksum } from './mutants.js';
import { ReleaseBeforeCopy, ScanIgnoresClosingFlag } from './mutants.js';
import { consistentImage, evidence } from './properties.js';
import { LinearSegment } from './rules.js';
import { GARBAGE, PARAMS, SERVER, type Store } from './types.js';

const WIDE = { slots: 2, segments: 3 };
const REFILL = { ...WIDE, reclaim: 'refill', tornSectors: false, fallbacks: 0, transactions: 3 } as const;
const COMPACT = { slots: 2, reclaim: 'compact', pages: 3, length: 1, fallbacks: 0 } as const;

export default defineModel({
  name: 'plurix-linear-segment',
  description: 'An append-only store of heap images, whose segments describe themselves for a scan after a power cut',
  params: PARAMS,
  defaults: { length: 2 },
  repairs: { markAbandoned: true },
  faults: { crashes: 1 },
  rules: LinearSegment,
  build(params, { faults, programs, rules: Rules }) {
    if (params.segments * params.slots < params.pages)
      throw new Error('The disk cannot hold the first image. Raise "segments" or "slots".');
    const rules = new Rules(params);
    const { length, transactions: size } = params;
    // A header is one sector. A page and the table are many, so they can be half written in any case.
    const tear = (key: string): string[] => (params.tornSectors || !key.startsWith('header') ? [GARBAGE] : []);
    return {
      nodes: { [SERVER]: roleOf<Store>(rules, { crashes: { tear } }) },
      cells: { position: 0 },
      // Reads and aborts never reach the store.
      workload: transactionWorkload({ keys: rules.pages, length, size, programs, uses: ['update'], aborts: false }),
      properties: {
        'consistent-image': consistentImage(rules.pages),
        atomic: atomicity(),
        durable: durability(),
        'image-found': assertion(),
        'scan-agrees': assertion(),
        ...evidence(params, faults),
      },
    };
  },
  variants: ({ published, repaired, finding, beyond, mutant }) => ({
    published: published('As the dissertation gives it', { breaks: 'consistent-image' }),
    'time-rewinds': published("The cluster resumes with the image's time", {
      params: { time: 'rewinds', emptyClosing: false },
      breaks: 'consistent-image',
    }),
    repaired: repaired('A fallback or a recovery marks what it abandons as invalid', { faults: { crashes: 2 } }),
    'repaired-time-rewinds': repaired("The cluster resumes with the image's time", { params: { time: 'rewinds' } }),
    'saved-tables': repaired('Some or all images save the table', { params: { ...WIDE, tables: 'chosen-images' } }),
    'two-generations': repaired('Two images are retained', { params: { slots: 2, generations: 2 } }),
    refill: repaired('Dead slots take new pages; a sector is written whole or not at all', { params: REFILL }),
    compact: repaired('Partly used segments are merged', { params: COMPACT }),
    'refill-torn-sector': beyond('image-found', 'As refill, but a power cut can destroy the sector being written', {
      params: { ...REFILL, tornSectors: true, emptyClosing: false },
    }),
    'closing-segment-freed': finding('image-found', 'Only tables keep a segment in use, even a closing one', {
      params: { ...WIDE, reclaim: 'compact', pinClosing: false, emptyClosing: false, fallbacks: 0 },
      program: 'r x w x, r x w x r y w y, r x w x',
    }),
    'scan-ignores-closing-flag': mutant(ScanIgnoresClosingFlag, 'consistent-image', 'A scan takes unclosed images too'),
    'close-before-flush': mutant(CloseBeforeFlush, 'atomic', 'The closing segment may reach the disk first'),
    'no-page-checksum': mutant(NoPageChecksum, 'consistent-image', 'A valid header vouches for its pages'),
    'liveness-from-work-table-only': mutant(LivenessFromWorkTableOnly, 'image-found', 'Images keep no segment in use'),
    'release-before-copy': mutant(ReleaseBeforeCopy, 'image-found', 'A compaction frees its sources first', {
      params: COMPACT,
    }),
    'damaged-page': beyond('image-found', 'A page of the only retained image goes bad', { params: { damage: 'page' } }),
    'damaged-header': beyond('consistent-image', 'A header of that image goes bad', { params: { damage: 'header' } }),
  }),
});
