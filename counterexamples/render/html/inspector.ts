// The panel that shows the state after the selected step. Every view of it is written here, so that the page's script
// only copies templates and never builds HTML from a model's text. A card that repeats is written once.

import { isRecord, type Json } from '../../../support/json-value.js';
import { nodeState, plainKey, valueAt } from '../../trace/snapshots.js';
import type { Trace } from '../../trace/trace.js';
import { describe, type TimelineEvent, saidByAction, type Timeline } from '../timeline.js';
import { keysOf, markedValue, same } from './marked-value.js';
import { type Content, Markup, markup } from './markup.js';

type Value = Json | undefined;

const NODE_PARTS = ['volatile', 'stable', 'unsynced', 'timers'];
const SHARED_PARTS = [
  ['cells', 'Shared cells'],
  ['links', 'Messages in flight'],
];

export function inspector(trace: Trace, timeline: Timeline, snapshots: Json[], selected: number): Markup {
  const cards = new Map<string, number>();
  const frames = snapshots.map((after, index) => {
    const own = cardsFor(trace, snapshots[Math.max(0, index - 1)], after);
    for (const { source } of own) if (!cards.has(source)) cards.set(source, cards.size);
    return { heading: frameHeading(trace, timeline, index), own };
  });
  const frameTemplates = frames.map(({ heading, own }, index) => {
    const numbers = own.map(({ source }) => cards.get(source)).join(' ');
    return markup`<template id="frame-${index}" data-cards="${numbers}">${heading}</template>\n`;
  });
  const cardTemplates = [...cards].map(
    ([source, number]) => markup`<template id="card-${number}">${new Markup(source)}</template>\n`,
  );
  return markup`<aside aria-label="State after the selected step">
<nav class="scripted" aria-label="Stepping">
<button id="previous" aria-label="Previous step">←</button><button id="next" aria-label="Next step">→</button>
<span>Use the arrow keys, or click a step</span>
</nav>
<div id="frame" aria-live="polite">${frames[selected].heading}</div>
<div id="cards" tabindex="0">${frames[selected].own}</div>
</aside>
${frameTemplates}${cardTemplates}`;
}

export function letterChip({ letter, culprit }: TimelineEvent): Content {
  return letter !== undefined && markup`<span class="chip${culprit && ' culprit'}">${letter}</span>`;
}

function frameHeading({ steps }: Trace, timeline: Timeline, index: number): Markup {
  if (index === 0) return markup`<p class="eyebrow">Before step 1</p><h2>Initial state</h2>`;
  const { action, node } = steps[index - 1];
  // A step's name may leave out the fields of its message.
  const told = (event: TimelineEvent): boolean =>
    saidByAction(event, action) && action.includes(event.flight?.text ?? '');
  const untold = timeline.steps[index - 1].filter((event, at) => at > 0 || !told(event));
  const events = untold.map((event) => {
    const who = event.node !== node && `${event.node} `;
    return markup`<li>${letterChip(event)}${who}${describe(event)}</li>`;
  });
  const list = events.length > 0 && markup`<ul>${events}</ul>`;
  return markup`<p class="eyebrow">After step ${index} of ${steps.length}</p><h2>${action}</h2>${list}`;
}

function cardsFor({ nodes }: Trace, before: Json, after: Json): Markup[] {
  if (nodes.length === 0) return [card('State', before, after, fields(before, after))];
  const shared = SHARED_PARTS.flatMap(([key, title]) => {
    const [old, now] = [valueAt(before, [key]), valueAt(after, [key])];
    return keysOf(old, now).length === 0 ? [] : [card(title, old, now, fields(old, now))];
  });
  return [...nodes.map((node) => nodeCard(node, nodeState(before, node), nodeState(after, node))), ...shared];
}

function nodeCard(node: string, before: Value, after: Value): Markup {
  const isDown = valueAt(after, ['status']) === 'down';
  const parts = NODE_PARTS.map((part) => {
    // A node that is down has null where its volatile state was.
    const [old, now] = [before, after].map((state) => {
      const value = valueAt(state, [part]);
      return value === null && valueAt(state, ['status']) === 'down' ? undefined : value;
    });
    if (isEmpty(old) && isEmpty(now)) return undefined;
    return markup`<div class="part ${part}"><h4>${part}</h4>${fields(old, now)}</div>`;
  });
  return card([node, isDown && markup` <span class="status">down</span>`], before, after, parts);
}

function isEmpty(value: Value): boolean {
  return value === undefined || (typeof value === 'object' && Object.keys(value ?? {}).length === 0);
}

function card(title: Content, before: Value, after: Value, body: Content): Markup {
  const changed = !same(before, after);
  const note = changed && markup`<span class="note">changed</span>`;
  return markup`<section class="card${changed && ' changed'}"><h3>${title}${note}</h3>${body}</section>`;
}

function fields(before: Value, after: Value): Markup {
  const keys = keysOf(before, after);
  if (keys.length === 0 || ![before, after].every((value) => value === undefined || isRecord(value)))
    return markup`<p class="value">${markedValue(before, after)}</p>`;
  return markup`<dl>${keys.map((key) => {
    const value = markedValue(valueAt(before, [key]), valueAt(after, [key]));
    return markup`<dt>${plainKey(key)}</dt><dd class="value">${value}</dd>`;
  })}</dl>`;
}
