import type { Scene } from './layout.js';
import { type Markup, markup } from './markup.js';
import { badge, type SymbolName, symbolOf, SYMBOLS } from './symbols.js';

const SYMBOL_NAMES: [SymbolName, string][] = [
  ['observe', 'application event'],
  ['lose', 'lost message'],
  ['copy', 'copied message'],
  ['store', 'stable write'],
  ['buffer', 'buffered write'],
  ['sync', 'sync'],
  ['cell', 'shared cell'],
  ['checkpoint', 'checkpoint'],
  ['crash', 'crash'],
  ['restart', 'restart'],
  ['notice', 'crash notice'],
];

/** Explains the symbols that this diagram uses, and no others. */
export function legend({ trace, timeline }: Scene): Markup {
  const used = new Set(timeline.steps.flat().map(symbolOf));
  const arrow = (fate: string, head: string): Markup =>
    markup`<g class="${fate}"><path class="stroke shaft" d="M-12 0H5"/><path class="${head}" d="M12 0 4-3.2 4 3.2z"/></g>`;
  const undone = markup`<rect class="undone" x="-12" y="-7" width="24" height="14"/><path class="stroke undo" d="M11 0H-5"/><path class="solid undo" d="M-11 0-3-3.2-3 3.2z"/>`;
  const line = markup`<path class="past" d="M-12-8h24V4h-24z"/><path class="recovery-line" d="M-12 4h24"/>`;
  const entries: [boolean, Markup, string][] = [
    [used.has('receive'), arrow('delivered', 'head'), 'message'],
    [timeline.flights.some(({ end }) => !end), arrow('in-flight', 'head open'), 'still in flight'],
    ...SYMBOL_NAMES.map(([symbol, name]): [boolean, Markup, string] => [used.has(symbol), SYMBOLS[symbol], name]),
    [used.has('rollback'), undone, 'rollback, and the work undone'],
    [Boolean(trace.line?.length), line, 'recovery line, and what it keeps'],
    [trace.chain.length > 0, markup`<path class="chain" d="M-8 0H8"/>`, 'causal chain'],
    [trace.culprits.length > 0, markup`<g transform="scale(.7)">${badge('', true)}</g>`, 'at fault'],
  ];
  const items = entries
    .filter(([shown]) => shown)
    .map(([, shape, name]) => markup`<li><svg viewBox="-13 -9 26 18" aria-hidden="true">${shape}</svg>${name}</li>`);
  return markup`<ul class="legend" aria-label="Legend">${items}</ul>`;
}
