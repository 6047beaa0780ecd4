// What each step changed, as text.

import { type Change, type Json, show, tagOf } from '../../support/json-value.js';
import { plainKey, showPath, snapshotsOf, valueAt } from '../trace/snapshots.js';
import type { Trace } from '../trace/trace.js';

export interface ShownChange {
  place: string;
  /** Absent where the step made the entry. */
  before?: string;
  /** Absent where the step deleted it. */
  after?: string;
}

/** Beyond this length, a changed set or map is shown without the members that stayed. */
const LONGEST_WHOLE = 40;

/** The links are left out, since the diagram shows each message. */
export function stepChanges(trace: Trace): ShownChange[][] {
  const snapshots = snapshotsOf(trace);
  const isProtocol = trace.nodes.length > 0;
  return trace.steps.map((step, index) =>
    step.changes
      .filter(({ path }) => !isProtocol || path[0] !== 'links')
      .map(({ path, value }) => ({
        place: isProtocol ? protocolPlace(path) : showPath(path),
        ...showBoth(valueAt(snapshots[index], path), value),
      })),
  );
}

export function changeText({ place, before, after }: ShownChange): string {
  return `${place}: ${before ?? '(none)'} → ${after ?? '(none)'}`;
}

function protocolPlace(path: Change['path']): string {
  const [section, node, part, ...rest] = path;
  if (section === 'cells' && path.length > 1) return `shared ${showPath(path.slice(1))}`;
  if (section !== 'nodes' || part === undefined) return showPath(path);
  const inside = rest.length === 0 ? part : `${part === 'volatile' ? '' : `${part} `}${showPath(rest)}`;
  return `${plainKey(String(node))} ${inside}`;
}

function showBoth(old: Json | undefined, now: Json | undefined): Omit<ShownChange, 'place'> {
  const [before, after] = [old, now].map((json) => (json === undefined ? undefined : show(json)));
  const [left, right] = [membersOf(old), membersOf(now)];
  if (!left || !right || left.opening !== right.opening || (before ?? '').length <= LONGEST_WHOLE)
    return { before, after };
  const only = (own: string[], other: string[]): string => {
    const others = new Set(other);
    const different = own.filter((member) => !others.has(member));
    return `${left.opening}${[...(different.length < own.length ? ['…'] : []), ...different].join(', ')}}`;
  };
  return { before: only(left.members, right.members), after: only(right.members, left.members) };
}

/** The members of a set or the entries of a map, each as `show` writes it. */
export function membersOf(json: Json | undefined): { opening: string; members: string[] } | undefined {
  const tag = tagOf(json);
  if (tag !== '#set' && tag !== '#map') return undefined;
  const items = (json as Record<string, Json[]>)[tag];
  const opening = tag === '#set' ? 'Set{' : 'Map{';
  return { opening, members: items.map((item) => show({ [tag]: [item] }).slice(opening.length, -1)) };
}
