// The programs of critical sections that the home-based models run, and their bounds.

import { everyNode, lockWorkload, memoryOf, param } from '../../../checker/kit/index.js';
import type { LockWorkload, ParamsOf } from '../../../checker/kit/index.js';

export const SIZE = {
  nodes: param(3, 'The number of nodes', { min: 2 }),
  words: param(1, 'The number of shared words', { min: 1 }),
  pages: param(1, 'The pages that the words are spread over', { min: 1 }),
  locks: param(1, 'The locks, which the words take in turn', { min: 1 }),
  sections: param(2, 'The most critical sections of all nodes together'),
  warm: param(true, 'Every node starts with a valid copy of every page; otherwise its first access misses'),
};

export const AUDIT = { audit: param(false, 'Each program ends with a barrier and a read of every word') };

/** Reads and increments, in which a lost or repeated update shows. Without `chosen`, all that the bounds allow. */
export function increments(
  params: ParamsOf<typeof SIZE & typeof AUDIT>,
  threads: number,
  chosen?: string[],
): LockWorkload {
  const programs = chosen ?? [everyNode(threads, params.audit ? '*, audit' : '*')];
  return lockWorkload(memoryOf(params), { size: params.sections, kinds: ['read', 'increment', 'nested'], programs });
}
