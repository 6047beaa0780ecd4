// The lines between events: messages, and the links of the causal chain.

import type { Flight, TimelineEvent } from '../timeline.js';
import type { Layout, Point, Scene } from './layout.js';
import { type Markup, markup } from './markup.js';
import { crossesBackwards } from './recovery-line.js';
import { arrowhead, BADGE_RADIUS, shortOf } from './symbols.js';

/** How far from its addressee's lane a message is lost or copied. */
const OFFSHORE = 26;
const BOW = 40;

/** What the network does happens off the lane, on the side of the sender. */
export function positionOf(event: TimelineEvent, layout: Layout): Point {
  const { x, y } = layout.point(event);
  const { flight } = event;
  if (!flight || (event.kind !== 'lose' && event.kind !== 'copy')) return { x, y };
  return { x: x + (flight.fromLane < flight.toLane ? -OFFSHORE : OFFSHORE), y };
}

function clearance(event: TimelineEvent): number {
  return event.letter === undefined ? 3 : BADGE_RADIUS + 2;
}

/** A line that is straight unless it bends `via` a point. By default, one that would lie on a lane bows to its right. */
function route(from: Point, to: Point, gap: number, via?: Point): { path: Markup; approach: Point; tip: Point } {
  const approach = via ?? (from.x === to.x ? { x: from.x + BOW, y: (from.y + to.y) / 2 } : from);
  const [tip, end] = [gap, gap + 5].map((distance) => shortOf(approach, to, distance));
  const bend = approach === from ? 'L' : markup`Q${approach.x} ${approach.y} `;
  return { path: markup`M${from.x} ${from.y}${bend}${end.x} ${end.y}`, approach, tip };
}

/** Bends a line that would run through an event on a lane in between, and so seem to end or start there. */
function detour(from: Point, to: Point, { timeline, layout }: Scene): Point | undefined {
  const between = timeline.steps
    .flatMap((events, step) =>
      layout.bands[step + 1].top < to.y && (layout.bands.at(step + 2)?.top ?? Infinity) > from.y ? events : [],
    )
    .map((event) => layout.point(event))
    .filter(({ x }) => (x - from.x) * (to.x - x) > 0);
  const isClear = (sag: number): boolean =>
    between.every(({ x, y }) => {
      const along = (x - from.x) / (to.x - from.x);
      return Math.abs(from.y + along * (to.y - from.y) + 2 * along * (1 - along) * sag - y) > 10;
    });
  // A sag of more than half the fall would send the line back in time.
  const sag = [0, 24, -24, 48, -48].find((amount) => Math.abs(amount) <= (to.y - from.y) / 2 && isClear(amount));
  return sag ? { x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 + sag } : undefined;
}

export function message(flight: Flight, scene: Scene): Markup {
  const { layout } = scene;
  const { start, end, original } = flight;
  const from = positionOf(start, layout);
  const side = flight.fromLane < flight.toLane ? -1 : 1;
  const adrift = { x: layout.x(flight.toLane) + side * (start.kind === 'copy' ? 1 : 14), y: from.y + 13 };
  if (flight.fromLane === flight.toLane && start.kind === 'send') adrift.x += OFFSHORE;
  const fate = end === undefined ? 'in-flight' : end.kind === 'lose' ? 'lost' : 'delivered';
  const to = end ? positionOf(end, layout) : adrift;
  const { path, approach, tip } = route(from, to, end ? clearance(end) : 0, detour(from, to, scene));
  const source = original && route(positionOf(original.start, layout), from, 0).path;
  const orphan = isOrphan(flight, scene);
  const tag = markup`x="${to.x - side * 12}" y="${to.y + 4}" text-anchor="${side < 0 ? 'start' : 'end'}"`;
  return markup`<g class="message ${fate}${orphan && ' orphan'}"><title>${flight.name}: ${flight.text}</title>${[
    source && markup`<path class="stroke wire copied" d="${source}"/>`,
    markup`<path class="stroke shaft" d="${path}"/>`,
    fate !== 'lost' && arrowhead(approach, tip, fate === 'delivered' ? 'head' : 'head open'),
    orphan && markup`<text class="label strong" ${tag}>orphan</text>`,
  ]}</g>`;
}

/** Only a message on the causal chain counts: the protocol's own messages may cross the line in any direction. */
function isOrphan(flight: Flight, scene: Scene): boolean {
  return (
    crossesBackwards(flight, scene) &&
    scene.timeline.chain.some(({ from, to }) => carrierOf(from, to, scene) === flight)
  );
}

/** A message that leaves the lane of `from` no earlier than it, and that the step of `to` has received by then. */
function carrierOf(from: TimelineEvent, to: TimelineEvent, { timeline, layout }: Scene): Flight | undefined {
  const step = timeline.steps[to.step];
  const receipts = step
    .slice(0, step.indexOf(to) + 1)
    .filter(({ kind, lane }) => kind === 'receive' && lane === to.lane);
  return receipts
    .flatMap(({ flight }) => flight ?? [])
    .find(({ start }) => start.lane === from.lane && layout.point(start).y >= layout.point(from).y);
}

export function chainLink(from: TimelineEvent, to: TimelineEvent, scene: Scene): Markup {
  const { layout } = scene;
  const carrier = from.lane === to.lane ? undefined : carrierOf(from, to, scene);
  if (carrier?.end) {
    const [first, sent, received, last] = [from, carrier.start, carrier.end, to].map((event) => layout.point(event));
    const { path } = route(sent, received, 0, detour(sent, received, scene));
    return markup`<path class="chain" d="M${first.x} ${first.y}V${sent.y}${path}L${received.x} ${received.y}V${last.y}"/>`;
  }
  const [start, end] = [positionOf(from, layout), positionOf(to, layout)];
  if (start.x === end.x && start.y < end.y) return markup`<path class="chain" d="M${start.x} ${start.y}V${end.y}"/>`;
  // Between lanes it follows its own at first, to pass below the labels of the messages sent next. Back along a lane it
  // bows away from those labels, which would hide its head.
  const side = to.lane === scene.trace.nodes.length - 1 ? 1 : -1;
  const via = start.x === end.x ? { x: start.x + side * BOW, y: (start.y + end.y) / 2 } : { x: start.x, y: end.y };
  const { path, approach, tip } = route(start, end, clearance(to), via);
  const arrow = markup`<path class="stroke cause" d="${path}"/>${arrowhead(approach, tip, 'solid cause')}`;
  return markup`<path class="chain" d="${path}"/>${arrow}`;
}
