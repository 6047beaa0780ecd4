// A Mermaid sequence diagram. Its arrows are level, so each stands where its message arrives or is lost. Where the
// sender does something in between, a note marks the sending, so that the picture claims no false order.

import { visible } from '../../support/printable.js';
import type { Trace } from '../trace/trace.js';
import { clip } from './summary.js';
import { describe, type Flight, type TimelineEvent, type Timeline } from './timeline.js';

/** Mermaid draws nothing from a source above 50,000 characters. */
const LONGEST_SOURCE = 48_000;
const LONGEST_LABEL = 60;
/** Translucent, to suit a light page and a dark one. */
const FAULT_COLOUR = 'rgba(213, 94, 0, 0.25)';
const CHAIN_COLOUR = 'rgba(230, 159, 0, 0.15)';

/** The lines of the source, or nothing if Mermaid would refuse so many. */
export function mermaidDiagram(trace: Trace, timeline: Timeline): string[] | undefined {
  const lines = trace.nodes.map((node, lane) => `participant n${lane} as ${label(node)}`);
  const announced = sendsToAnnounce(timeline);
  timeline.steps.forEach((events, step) => {
    if (step === trace.loop) lines.push('loop for ever');
    const { node, action } = trace.steps[step];
    if (events.length === 0 && node !== undefined)
      lines.push(`Note over n${trace.nodes.indexOf(node)}: ${label(`${step + 1}. ${action}`)}`);
    for (const event of events) {
      const line = statement(event, announced);
      if (line === undefined) continue;
      if (event.letter === undefined) lines.push(line);
      else lines.push(`rect ${event.culprit ? FAULT_COLOUR : CHAIN_COLOUR}`, `  ${line}`, 'end');
    }
  });
  if (trace.loop !== undefined && trace.loop < trace.steps.length) {
    if (lines.at(-1) === 'loop for ever') lines.pop();
    else lines.push('end');
  }
  const source = ['sequenceDiagram', ...lines.map((line) => `  ${line}`)];
  return source.join('\n').length <= LONGEST_SOURCE ? source : undefined;
}

function sendsToAnnounce({ steps }: Timeline): Set<Flight> {
  const announced = new Set<Flight>();
  const undrawn = new Set<Flight>();
  for (const event of steps.flat()) {
    const { flight, lane, letter, step } = event;
    if (flight && event.kind !== 'send' && event.kind !== 'copy') undrawn.delete(flight);
    for (const waiting of undrawn) {
      // The sends of one broadcast need no order among them.
      const broadcast = event.kind === 'send' && waiting.start.step === step && waiting.toLane !== flight?.toLane;
      if (waiting.fromLane !== lane || broadcast || event.kind === 'lose') continue;
      announced.add(waiting);
      undrawn.delete(waiting);
    }
    if (flight?.end && event.kind === 'send') (letter === undefined ? undrawn : announced).add(flight);
  }
  return announced;
}

function statement(event: TimelineEvent, announced: Set<Flight>): string | undefined {
  const { flight } = event;
  const caption = (text: string, remark = ''): string => {
    const remarks = [remark, event.onRecoveryLine ? 'recovery line' : '', event.culprit ? 'at fault' : ''];
    const tail = remarks.map((words) => (words === '' ? '' : ` (${words})`)).join('');
    return `${event.step + 1}. ${event.letter ? `[${event.letter}] ` : ''}${label(text)}${tail}`;
  };
  if (!flight || event.kind === 'copy') return `Note over n${event.lane}: ${caption(describe(event))}`;
  const arrow = (shape: string, remark?: string): string =>
    `n${flight.fromLane}${shape}n${flight.toLane}: ${caption(`${flight.name} ${flight.text}`, remark)}`;
  if (event.kind === 'receive') return arrow('->>');
  if (event.kind === 'lose') return arrow('--x', 'lost');
  if (!flight.end) return arrow('--)', 'still in flight');
  return announced.has(flight) ? `Note over n${event.lane}: ${caption(`sends ${flight.name}`)}` : undefined;
}

/** Mermaid's own entity codes stand for all that it might read as syntax, a directive, HTML or maths. */
function label(text: string): string {
  const code = (character: string): string => `#${character.charCodeAt(0)};`;
  const shown = clip(visible(text).trim(), LONGEST_LABEL);
  return shown.replace(/[#;%<>&"'`$\\@]|:(?! )|(?<=wrap):/gi, code) || code('\u00a0');
}
