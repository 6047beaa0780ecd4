// What a group's steps read and write, as bit masks. All that a node owns shares one bit, since its steps conflict with
// each other anyway. But each link has a second bit for its tail, so that a push and a take do not conflict.

import { ENVIRONMENT, type Step, type System } from '../../model/system.js';
import type { Read } from './decision-tree.js';

// The masks of a footprint.
/** What the steps depend on. */
export const READ = 0;
export const WRITTEN = 1;
/** A change here may add steps, but leaves the present ones alone. */
export const AWAITED = 2;
/** What is written by the steps that must happen. */
export const WRITTEN_IF_REQUIRED = 3;
export const MASKS = 4;

export class Footprints {
  /** The length of a mask. */
  readonly words: number;
  /** By slot. Only a link's two bits differ. */
  private readonly heads: Int32Array;
  private readonly tails: Int32Array;

  constructor({ slots, groups, nodes }: System) {
    let bits = nodes.length;
    this.heads = Int32Array.from(slots, ({ owner, isCounter }) => {
      if (isCounter) return 0;
      return owner === ENVIRONMENT ? bits++ : owner;
    });
    this.tails = this.heads.slice();
    for (const { trigger } of groups) if (trigger !== undefined) this.tails[trigger] = bits++;
    this.words = Math.ceil(bits / 32);
  }

  /** Adds a blank link to a mask: a push there would give the link's group a step. */
  markAwaited(masks: Int32Array, start: number, link: number): void {
    mark(masks, start, this.heads[link]);
    mark(masks, start, this.tails[link]);
  }

  unmarkTail(masks: Int32Array, start: number, link: number): void {
    masks[start + (this.tails[link] >> 5)] &= ~(1 << (this.tails[link] & 31));
  }

  /** Writes the masks from `start`. */
  write(masks: Int32Array, start: number, reads: Read[], steps: Step[]): void {
    const { words, heads, tails } = this;
    for (let at = start; at < start + MASKS * words; at++) masks[at] = 0;
    for (const { slot, lens, value } of reads) {
      const access = lens?.access ?? 'whole';
      if (access === 'budget') continue;
      const waitsForMore = access === 'members' || (access === 'head' && (value as unknown[]).length === 0);
      mark(masks, start + READ * words, heads[slot]);
      if (access === 'whole') mark(masks, start + READ * words, tails[slot]);
      if (waitsForMore) mark(masks, start + AWAITED * words, tails[slot]);
    }
    for (const { edits, optional } of steps) {
      const written = start + (optional ? WRITTEN : WRITTEN_IF_REQUIRED) * words;
      for (const { slot, operation } of edits) {
        const access = operation?.access ?? 'write';
        if (access === 'write' || access === 'take') mark(masks, written, heads[slot]);
        if (access === 'write' || access === 'push') mark(masks, written, tails[slot]);
      }
    }
    for (let word = 0; word < words; word++)
      masks[start + WRITTEN * words + word] |= masks[start + WRITTEN_IF_REQUIRED * words + word];
  }
}

function mark(masks: Int32Array, start: number, bit: number): void {
  masks[start + (bit >> 5)] |= 1 << (bit & 31);
}
