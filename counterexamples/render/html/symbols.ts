// The diagram's symbols, drawn about the origin. Each differs from the others in shape, not just in colour.

import type { TraceEvent } from '../../trace/trace.js';
import type { Point } from './layout.js';
import { type Markup, markup } from './markup.js';

export type SymbolName = TraceEvent['kind'] | 'buffer';

export const SYMBOLS: Record<SymbolName, Markup> = {
  send: markup`<circle class="dot-message" r="2.5"/>`,
  receive: markup`<circle class="dot-message" r="2.5"/>`,
  lose: markup`<circle class="hollow harm" r="5"/><path class="stroke harm" d="M-3.5 3.5 3.5-3.5"/>`,
  copy: markup`<circle class="hollow wire" r="5"/><path class="stroke wire" d="M-2.5 0h5M0-2.5v5"/>`,
  store: markup`<path class="solid disk" d="M0-5.5 5.5 0 0 5.5-5.5 0z"/>`,
  buffer: markup`<path class="hollow disk" d="M0-5 5 0 0 5-5 0z"/>`,
  sync: markup`<path class="stroke thick disk" d="M-6-2.5h12M-6 2.5h12"/>`,
  cell: markup`<path class="hollow disk" d="M-3-5h6l3 5-3 5h-6l-3-5z"/>`,
  crash: markup`<path class="stroke heavy harm" d="M-5.5-5.5 5.5 5.5M-5.5 5.5 5.5-5.5"/>`,
  restart: markup`<path class="solid" d="M-6-4.5h12L0 5.5z"/>`,
  notice: markup`<path class="hollow" d="M-5.5 4.5h11L0-5z"/>`,
  observe: markup`<circle class="solid" r="4"/>`,
  checkpoint: markup`<rect class="solid disk" x="-8" y="-4" width="16" height="8" rx="1"/>`,
  rollback: markup`<circle class="hollow undo" r="4"/>`,
};

export function symbolOf(event: TraceEvent): SymbolName {
  return event.kind === 'store' && !event.durable ? 'buffer' : event.kind;
}

export const BADGE_RADIUS = 8.5;

/** A lettered event: square if it is at fault, round if it is only on the chain. */
export function badge(letter: string, culprit: boolean): Markup {
  const shape = culprit
    ? markup`<rect x="-9" y="-9" width="18" height="18" rx="3"/>`
    : markup`<circle r="${BADGE_RADIUS}"/>`;
  return markup`<g class="badge ${culprit ? 'culprit' : 'link'}">${shape}<text y="3.8">${letter}</text></g>`;
}

/** The point `distance` short of `to`, coming from `from`. */
export function shortOf(from: Point, to: Point, distance: number): Point {
  const share = distance / (Math.hypot(to.x - from.x, to.y - from.y) || 1);
  return { x: to.x - (to.x - from.x) * share, y: to.y - (to.y - from.y) * share };
}

/** A shape of its own rather than an SVG marker, which drawing programs recolour badly. */
export function arrowhead(from: Point, tip: Point, style: string): Markup {
  const degrees = (Math.atan2(tip.y - from.y, tip.x - from.x) * 180) / Math.PI;
  const place = markup`translate(${tip.x} ${tip.y}) rotate(${degrees})`;
  return markup`<path class="${style}" transform="${place}" d="M0 0-8-3.2-8 3.2z"/>`;
}
