// The run itself. Each element with `data-step` selects that step; 0 is the initial state.

import { isRecord, type Json, show } from '../../../support/json-value.js';
import { plainKey, valueAt } from '../../trace/snapshots.js';
import type { Trace } from '../../trace/trace.js';
import { changeText, stepChanges } from '../step-changes.js';
import { clip } from '../summary.js';
import { diagram, HEADING_HEIGHT, laneHeadings } from './diagram.js';
import { ACTION_LINE, BAND_PADDING, type Scene } from './layout.js';
import { legend } from './legend.js';
import { keysOf, same } from './marked-value.js';
import { type Content, type Markup, markup } from './markup.js';

const MOST_COLUMNS = 6;
const LONGEST_CELL = 160;

export function protocolFigure(scene: Scene, selected: number): Markup {
  const { trace, layout } = scene;
  const rows = layout.bands.map(({ height }, index) => {
    const lines = Math.floor((height - 2 * BAND_PADDING) / ACTION_LINE);
    const attributes = markup`${rowAttributes(trace, index, selected)} style="height:${height}px;--lines:${lines}"`;
    return markup`<li ${attributes}>${stepButton(trace, index)}</li>\n`;
  });
  const box = markup`0 ${-HEADING_HEIGHT} ${layout.width} ${HEADING_HEIGHT}`;
  return markup`${legend(scene)}
<div class="scroller"><div class="sheet">
<div class="headings"><span class="eyebrow">Step</span>
<svg width="${layout.width}" height="${HEADING_HEIGHT}" viewBox="${box}">${laneHeadings(scene)}</svg></div>
<ol class="steps">
${rows}</ol>
${diagram(scene)}
</div></div>`;
}

/** A machine has no lanes. Its run is a table: a column for each variable if they are few, or else the changes. */
export function machineFigure(trace: Trace, snapshots: Json[], selected: number): Markup {
  const { names, cells } = machineColumns(trace, snapshots);
  const rows = snapshots.map((_, index) => {
    const step = markup`<th scope="row">${stepButton(trace, index)}</th>`;
    return markup`<tr ${rowAttributes(trace, index, selected)}>${step}${cells(index)}</tr>\n`;
  });
  const headings = names.map((name) => markup`<th scope="col">${name}</th>`);
  return markup`<div class="scroller"><table>
<thead><tr><th scope="col" class="eyebrow">Step</th>${headings}</tr></thead>
<tbody>${rows}</tbody></table></div>`;
}

function machineColumns(trace: Trace, snapshots: Json[]): { names: string[]; cells: (index: number) => Content } {
  const keys = [...new Set(snapshots.flatMap((state) => keysOf(undefined, state)))];
  if (keys.length > MOST_COLUMNS) {
    const changes = [[], ...stepChanges(trace)];
    const lines = (index: number): Content =>
      changes[index].map((change) => markup`<div>${clip(changeText(change), LONGEST_CELL)}</div>`);
    return { names: ['changes'], cells: (index) => markup`<td class="value">${lines(index)}</td>` };
  }
  const paths = keys.length > 0 && snapshots.every(isRecord) ? keys.map((key) => [key]) : [[]];
  return {
    names: paths.map(([key = 'state']) => plainKey(key)),
    cells: (index) =>
      paths.map((path) => {
        const [before, after] = [Math.max(0, index - 1), index].map((at) => valueAt(snapshots[at], path));
        const text = after === undefined ? '(none)' : clip(show(after), LONGEST_CELL);
        return markup`<td class="value">${same(before, after) ? text : markup`<ins>${text}</ins>`}</td>`;
      }),
  };
}

function rowAttributes({ loop, culprits }: Trace, index: number, selected: number): Markup {
  const classes = [
    loop !== undefined && index > loop && 'looping',
    culprits.some(({ step }) => step === index - 1) && 'blamed',
  ].filter(Boolean);
  return markup`data-step="${index}" class="${classes.join(' ')}"${index === selected && markup` aria-current="step"`}`;
}

function stepButton({ steps }: Trace, index: number): Markup {
  const action = index === 0 ? 'initial state' : steps[index - 1].action;
  const number = markup`<span class="number">${index > 0 && index}</span>`;
  return markup`<button title="${action}">${number}<span class="action">${action}</span></button>`;
}
