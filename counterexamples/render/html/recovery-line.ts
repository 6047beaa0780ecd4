// The recovery line, and the past that it keeps.

import type { Flight } from '../timeline.js';
import type { Point, Scene } from './layout.js';
import { type Content, type Markup, markup } from './markup.js';

/** How far towards the next lane the line bends. The labels stand before that. */
const BEND = 0.85;
const OVERHANG = 16;

interface Place extends Point {
  lettered: boolean;
}

function placesOf({ trace, timeline, layout }: Scene): Place[] {
  return (trace.line ?? [])
    .map(({ node, at }) => ({
      x: layout.x(trace.nodes.indexOf(node)),
      y: at === null ? layout.origin : layout.point(timeline.at(at)).y,
      lettered: at !== null && timeline.at(at).letter !== undefined,
    }))
    .sort((one, other) => one.x - other.x);
}

/** The line breaks off at a lane on which it has no place, since crossing it would claim one. */
function stretchesOf(scene: Scene): { path: Markup; left: number }[] {
  const { laneWidth } = scene.layout;
  const stretches: Place[][] = [];
  for (const place of placesOf(scene)) {
    const stretch = stretches.at(-1);
    if (stretch && place.x - stretch.at(-1)!.x <= laneWidth) stretch.push(place);
    else stretches.push([place]);
  }
  return stretches.map(([first, ...rest]) => {
    const curves = rest.map(({ x, y }, index) => {
      const before = index === 0 ? first : rest[index - 1];
      const bend = before.x + BEND * laneWidth;
      return markup`C${bend} ${before.y} ${bend} ${y} ${x} ${y}`;
    });
    const left = first.x - OVERHANG;
    return { left, path: markup`M${left} ${first.y}H${first.x}${curves}h${Math.min(110, laneWidth * 0.7)}` };
  });
}

export function recoveryLine(scene: Scene): Content {
  const last = placesOf(scene).at(-1);
  if (!last) return undefined;
  return markup`<path class="recovery-line" d="${stretchesOf(scene).map(({ path }) => path)}"/>
<text class="label line-name" x="${last.x + (last.lettered ? 35 : 12)}" y="${last.y + 13}">recovery line</text>`;
}

/** A shade over all that comes before the line, so that a message into it or out of it stands out. */
export function savedPast(scene: Scene): Content {
  const { origin } = scene.layout;
  return stretchesOf(scene).map(({ path, left }) => markup`<path class="past" d="${path}V${origin}H${left}z"/>`);
}

/** Whether the message was sent after the line and received before it. */
export function crossesBackwards({ start, end }: Flight, scene: Scene): boolean {
  if (end?.kind !== 'receive') return false;
  const places = placesOf(scene);
  const [sent, received] = [start, end].map((event) => {
    const { x, y } = scene.layout.point(event);
    return y - (places.find((place) => place.x === x)?.y ?? NaN);
  });
  return sent > 0 && received < 0;
}
