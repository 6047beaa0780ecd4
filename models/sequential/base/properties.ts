// What both recovery schemes claim of the memory.

import { consistency, invariant, noOrphans, terminates } from '../../../checker/index.js';
import type { NodeState, Property } from '../../../checker/index.js';
import { byKey, sometimesIf } from '../../../checker/kit/index.js';
import type { CoherenceParams, Member, Page, State } from './types.js';

type Frames<Seen> = [id: string, seen: Seen][];

export function coherenceClaims<Own>(isLive: (state: State<Own>) => boolean): Record<string, Property> {
  /** An invariant over each page's frames on the nodes that are up and live. */
  function ofEachPage<Seen>(
    see: (page: Page) => Seen,
    fault: (key: string, frames: Frames<Seen>) => string | undefined,
  ): Property {
    return invariant({
      watch: ({ up, state }: NodeState<Member<Own, object>>): Record<string, Seen> =>
        up && isLive(state) ? byKey(Object.keys(state.pages), (key) => see(state.pages[key])) : {},
      holds(watched) {
        const live = Object.keys(watched).filter((id) => Object.keys(watched[id]).length > 0);
        const framesOf = (key: string): Frames<Seen> => live.map((id) => [id, watched[id][key]]);
        const keys = Object.keys(watched[live[0]] ?? {});
        return keys.map((key) => fault(key, framesOf(key))).find(Boolean) ?? true;
      },
    });
  }

  return {
    'sequential-consistency': consistency('sequential', { uniqueValues: true }),
    'no-orphans': noOrphans(),
    progress: terminates(),
    'single-writer': ofEachPage(({ right }) => right, writerWithCompany),
    'owner-has-highest-stamp': ofEachPage(({ owner, stamp }) => ({ owner, stamp }), outrankedOwner),
    'copyset-covers': ofEachPage(
      ({ owner, right, copyset }) => ({ right, copyset: owner ? copyset : null }),
      unlistedReader,
    ),
  };
}

function writerWithCompany(key: string, frames: Frames<Page['right']>): string | undefined {
  const writer = frames.find(([, right]) => right === 'write');
  const other = writer && frames.find(([id, right]) => id !== writer[0] && right !== 'none');
  return other && `${writer[0]} may write ${key} while ${other[0]} may ${other[1]} it.`;
}

function outrankedOwner(key: string, frames: Frames<Pick<Page, 'owner' | 'stamp'>>): string | undefined {
  for (const [id, { owner, stamp }] of frames) {
    const rival = owner && frames.find(([other, seen]) => other !== id && seen.stamp >= stamp);
    if (rival) return `${id} owns ${key} with the timestamp ${stamp}, but ${rival[0]} has ${rival[1].stamp}.`;
  }
  return undefined;
}

function unlistedReader(key: string, frames: Frames<Pick<Page, 'right' | 'copyset'>>): string | undefined {
  for (const [id, { copyset }] of frames) {
    const reader =
      copyset && frames.find(([other, { right }]) => other !== id && right === 'read' && !copyset.includes(other));
    if (reader) return `${reader[0]} may read ${key}, but is not in the copyset at its owner ${id}.`;
  }
  return undefined;
}

/** What some run must do, lest the claims hold for want of activity. `own` says which of a scheme's marks can be met. */
export function witnesses(
  { pattern, accesses }: CoherenceParams,
  crashes: number,
  own: Record<string, boolean>,
): Record<string, Property> {
  if (pattern !== '' || accesses < 2) return {};
  return sometimesIf({ 'copy-is-invalidated': true, 'owner-is-searched': crashes > 0, ...own });
}
