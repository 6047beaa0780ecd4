// The space-time diagram as SVG, in layers from back to front.

import { describe, type TimelineEvent } from '../timeline.js';
import { chainLink, message, positionOf } from './arrows.js';
import { fit, labelOf, type Layout, type Point, type Scene } from './layout.js';
import { type Content, type Markup, markup } from './markup.js';
import { recoveryLine, savedPast } from './recovery-line.js';
import { arrowhead, badge, symbolOf, SYMBOLS } from './symbols.js';

export const HEADING_HEIGHT = 36;

export function laneHeadings({ trace, layout }: Scene): Markup {
  return markup`${trace.nodes.map((node, lane) => {
    const name = fit(node, Math.min(layout.laneWidth - 24, lane === 0 ? 84 : Infinity));
    return markup`<text class="lane-name" x="${layout.x(lane)}" y="-12">${name}<title>${node}</title></text>`;
  })}`;
}

export function diagram(scene: Scene): Markup {
  const { trace, timeline, layout } = scene;
  const events = timeline.steps.flat();
  const numbers = layout.bands
    .slice(1)
    .map(({ top }, step) => markup`<text class="step-number" y="${top + layout.origin + 4}">${step + 1}</text>`);
  const summary = `Space-time diagram of ${trace.nodes.join(', ')}. The list of steps tells the same.`;
  const layers = [
    markup`<g class="saved-only">${laneHeadings(scene)}${numbers}</g>`,
    savedPast(scene),
    loop(scene),
    events.map((event) => undoneWork(event, scene)),
    timeline.chain.map(({ from, to }) => chainLink(from, to, scene)),
    trace.nodes.map((_, lane) => lifeline(lane, events, layout)),
    recoveryLine(scene),
    timeline.flights.map((flight) => message(flight, scene)),
    rollbackArrows(events, scene),
    silentSteps(scene),
    events.map((event) => mark(event, scene)),
  ];
  return markup`<svg id="diagram" width="${layout.width}" height="${layout.height}" role="img" aria-label="${summary}">
${layers.map((layer) => markup`${layer}\n`)}</svg>`;
}

function lifeline(lane: number, events: TimelineEvent[], layout: Layout): Markup {
  const x = layout.x(lane);
  const pieces: Markup[] = [];
  let [top, down] = [layout.origin, false];
  const drawTo = (bottom: number): void => {
    pieces.push(markup`<path class="lane${down && ' down'}" d="M${x} ${top}V${bottom}"/>`);
    top = bottom;
  };
  for (const event of events) {
    if (event.lane !== lane || event.kind !== (down ? 'restart' : 'crash')) continue;
    drawTo(layout.point(event).y);
    down = !down;
  }
  drawTo(layout.height - 4);
  return markup`<path class="lane" d="M${x - 5} ${layout.origin}h10"/>${pieces}`;
}

/** The stretch of its lane that a rollback undoes. */
function undoneSpan(event: TimelineEvent, { timeline, layout }: Scene): (Point & { top: number }) | undefined {
  if (event.kind !== 'rollback') return undefined;
  const { to } = event;
  return { ...layout.point(event), top: to === null ? layout.origin : layout.point(timeline.at(to)).y };
}

function undoneWork(event: TimelineEvent, scene: Scene): Content {
  const span = undoneSpan(event, scene);
  return (
    span && markup`<rect class="undone" x="${span.x - 7}" y="${span.top}" width="14" height="${span.y - span.top}"/>`
  );
}

function rollbackArrows(events: TimelineEvent[], scene: Scene): Markup[] {
  const spans = events.flatMap((event) => undoneSpan(event, scene) ?? []);
  return spans.map(({ x, y, top }, index) => {
    const inner = spans.slice(0, index).filter((other) => other.x === x && other.y > top).length;
    const left = x - 28 - 6 * Math.min(inner, 3);
    const path = markup`M${x} ${y}H${left + 8}q-8 0-8-8V${top + 8}q0-8 8-8H${x - 14}`;
    const head = arrowhead({ x: left, y: top }, { x: x - 10, y: top }, 'solid undo');
    return markup`<g class="rollback"><path class="stroke undo" d="${path}"/>${head}</g>`;
  });
}

function loop({ trace, layout }: Scene): Content {
  if (trace.loop === undefined || trace.loop === trace.steps.length) return undefined;
  const [top, bottom, x] = [layout.bands[trace.loop + 1].top + 3, layout.height - 24, layout.width - 6];
  const path = markup`M${x - 26} ${bottom}h18q8 0 8-8V${top + 8}q0-8-8-8h-14`;
  return markup`<g class="loop"><path class="stroke" d="${path}"/>${arrowhead({ x, y: top }, { x: x - 28, y: top }, 'solid')}
<text class="label loop-name" x="${x - 32}" y="${bottom + 4}">for ever</text></g>`;
}

/** A step that changes only its node's own state still shows on the lane. */
function silentSteps({ trace, layout }: Scene): Content[] {
  return trace.steps.map(({ node, events }, step) => {
    if (node === undefined || events.length > 0) return undefined;
    const [x, y] = [layout.x(trace.nodes.indexOf(node)), layout.bands[step + 1].top + layout.origin];
    return markup`<circle class="hollow" cx="${x}" cy="${y}" r="2.5"/>`;
  });
}

function mark(event: TimelineEvent, scene: Scene): Markup {
  const { letter, culprit } = event;
  const { x, y } = positionOf(event, scene.layout);
  // A plain dot gives way to its letter; a symbol that means something keeps its place.
  const isDot = event.kind === 'observe' || event.kind === 'send' || event.kind === 'receive';
  const lettered = letter !== undefined && badge(letter, culprit);
  const symbol = SYMBOLS[symbolOf(event)];
  const shapes = isDot
    ? lettered || symbol
    : [symbol, lettered && markup`<g transform="translate(20 0)">${lettered}</g>`];
  const indent = letter === undefined ? 12 : isDot ? 15 : 35;
  return markup`<g class="event ${event.kind}" transform="translate(${x} ${y})">${[
    markup`<title>${event.node} ${describe(event)}</title>`,
    shapes,
    label(event, indent, scene),
  ]}</g>`;
}

function label(event: TimelineEvent, indent: number, { timeline, layout }: Scene): Content {
  const { flight, letter, culprit, onRecoveryLine } = event;
  const text = labelOf(event);
  if (text === '' || layout.echoes.has(event)) return undefined;
  const style = `label${culprit ? ' culprit' : ''}${letter === undefined ? '' : ' strong'}`;
  const toEdge = layout.width - layout.point(event).x - indent;
  // A link of the chain that comes from the right would run through the label.
  const crossed = timeline.chain.some(({ from, to }) => to === event && from.lane > to.lane);
  if (!flight && crossed && fit(text, layout.point(event).x - 15) === text)
    return markup`<text class="${style}" x="-15" y="4" text-anchor="end">${text}</text>`;
  if (!flight) {
    const room = letter === undefined ? Math.min(toEdge, layout.laneWidth - indent - 4) : toEdge;
    const brief = 'key' in event && fit(text, room) !== text ? `${event.key} = …` : text;
    return markup`<text class="${style}" x="${indent}" y="${onRecoveryLine ? -7 : 4}">${fit(brief, room)}</text>`;
  }
  // A message's name stands above the start of its arrow, which always falls away from it.
  const lanes = flight.toLane - flight.fromLane;
  const room =
    lanes === 0 ? Math.min(toEdge, layout.laneWidth - indent) : Math.abs(lanes) * layout.laneWidth - indent - 4;
  const place = lanes < 0 ? markup`x="${-indent}" text-anchor="end"` : markup`x="${indent}"`;
  const name = fit(text, room) === text || !('label' in event) ? text : event.label;
  return markup`<text class="${style}" ${place} y="-3">${fit(name, room)}</text>`;
}
