import { Chalk, type ChalkInstance } from 'chalk';
import { type Json, show } from '../../support/json-value.js';
import { printable } from '../../support/printable.js';
import type { Trace } from '../trace/trace.js';
import { changeText, type ShownChange, stepChanges } from './step-changes.js';
import { clip, facts, headline, loopSentence, recoveryLineSentence } from './summary.js';
import { BUFFERED_GLYPH, GLYPHS, glyphOf, inkOf, TextLanes } from './text-lanes.js';
import { cite, describe, type TimelineEvent, saidByAction, type Timeline, timelineOf } from './timeline.js';

export interface TextOptions {
  colour: boolean;
  /** In columns. */
  width?: number;
}

interface Page {
  trace: Trace;
  timeline: Timeline;
  width: number;
  /** The columns taken by a step's number. */
  gutter: number;
  chalk: ChalkInstance;
}

const NARROWEST = 40;
const NARROWEST_CAPTION = 24;
const LONGEST_VALUE = 600;

const LEGEND = [
  [GLYPHS.observe, 'application event'],
  [GLYPHS.store, 'stable write'],
  [BUFFERED_GLYPH, 'buffered write'],
  [GLYPHS.sync, 'sync'],
  [GLYPHS.cell, 'shared cell'],
  [GLYPHS.checkpoint, 'checkpoint'],
  [GLYPHS.rollback, 'rollback'],
  [GLYPHS.crash, 'crash'],
  [GLYPHS.restart, 'restart'],
  [GLYPHS.notice, 'crash notice'],
  [GLYPHS.lose, 'lost message'],
  [GLYPHS.copy, 'copied message'],
];

/** The report for a terminal. Colour only repeats what the glyphs and words say. */
export function renderText(trace: Trace, { colour, width }: TextOptions): string {
  const page: Page = {
    trace,
    timeline: timelineOf(trace),
    width: Math.max(NARROWEST, width || 100),
    gutter: String(trace.steps.length).length + 2,
    chalk: new Chalk({ level: colour ? 1 : 0 }),
  };
  const sections = [opening(page), setup(page), diagram(page), evidence(page), changes(page)];
  const blocks = sections.filter((lines) => lines.length > 0);
  return `${blocks.map((lines) => lines.map((line) => line.trimEnd()).join('\n')).join('\n\n')}\n`;
}

function opening({ trace, width, chalk }: Page): string[] {
  return [
    ...wrap(headline(trace), width).map((line) => chalk.red.bold(line)),
    ...wrap(trace.reason, width).map((line) => chalk.bold(line)),
  ];
}

function setup({ trace, width, chalk }: Page): string[] {
  const column = 14;
  return facts(trace).flatMap(({ name, value }) =>
    hang(chalk.dim(`  ${name}`.padEnd(column)), column, wrap(value, width - column)),
  );
}

function diagram(page: Page): string[] {
  const { trace, timeline, width, gutter, chalk } = page;
  if (trace.nodes.length === 0 || trace.steps.length === 0) return [];
  const lanes = new TextLanes(trace.nodes, timeline, Math.floor((width - gutter) * 0.5), chalk);
  const room = Math.max(NARROWEST_CAPTION, width - gutter - lanes.width - 1);
  const blank = ' '.repeat(gutter);
  const lines = [blank + chalk.bold(printable(lanes.heading))];
  const addRow = (number: string, cells: string, captions: string[]): void => {
    captions.forEach((caption, index) => {
      lines.push(`${index === 0 ? number + cells : blank + lanes.idle()} ${caption}`);
    });
  };

  trace.steps.forEach((step, index) => {
    if (index === trace.loop) addRow(blank, lanes.idle(), [chalk.yellow('── the loop starts ──')]);
    const events = timeline.steps[index];
    const shared = events.length > 0 && saidByAction(events[0], step.action) ? events[0] : undefined;
    const title = wrap(step.action + (shared?.flight ? ` (${shared.flight.name})` : ''), room);
    const cells = shared ? lanes.row(shared) : lanes.idle();
    addRow(
      stepNumber(page, index),
      cells,
      title.map((line) => chalk.bold(line)),
    );
    for (const event of events.slice(shared ? 1 : 0)) {
      const ink = event.letter && !event.culprit ? chalk.yellow : inkOf(event, chalk);
      const caption = wrap(eventCaption(event, step.node), room - 2).map((line) => `  ${ink(line)}`);
      addRow(blank, lanes.row(event), caption);
    }
  });

  const used = new Set(timeline.steps.flat().map(glyphOf));
  const keys = LEGEND.filter(([glyph]) => used.has(glyph)).map((entry) => entry.join(' ').replaceAll(' ', '\u00a0'));
  if (keys.length === 0) return lines;
  const legend = wrap(keys.join('   '), width - gutter).map((line) => line.replaceAll('\u00a0', ' '));
  return [...lines, '', ...legend.map((line) => blank + chalk.dim(line))];
}

function eventCaption(event: TimelineEvent, stepNode: string | undefined): string {
  return [
    event.letter ? `[${event.letter}] ` : '',
    event.node === stepNode ? '' : `${event.node} `,
    clip(describe(event), LONGEST_VALUE),
    event.onRecoveryLine ? '  ══ recovery line' : '',
    event.culprit ? '  ◄◄ at fault' : '',
  ].join('');
}

function evidence({ trace, timeline, width, chalk }: Page): string[] {
  const named = (event: TimelineEvent): string[] => {
    const lines = wrap(`[${event.letter}] ${clip(cite(event), LONGEST_VALUE)}`, width - 2);
    return lines.map((line) => `  ${(event.culprit ? chalk.red.bold : chalk.yellow)(line)}`);
  };
  const chain = timeline.chain.flatMap(({ from, to, why }, index) => [
    ...(index === 0 ? [chalk.bold('Causal chain')] : []),
    ...(index > 0 && timeline.chain[index - 1].to === from ? [] : [...(index > 0 ? [''] : []), ...named(from)]),
    ...hang('   ↓  ', 6, wrap(why, width - 6)),
    ...named(to),
  ]);
  const line = recoveryLineSentence(trace);
  if (line === undefined) return chain;
  return [...chain, ...(chain.length > 0 ? [''] : []), ...wrap(line, width)];
}

function changes(page: Page): string[] {
  const { trace, width, gutter, chalk } = page;
  const isMachine = trace.nodes.length === 0;
  const lines = isMachine ? [chalk.bold('Initial state'), ...stateLines(trace.initial, page)] : [];
  if (trace.steps.length > 0) lines.push(...(isMachine ? [''] : []), chalk.bold('What each step changed'));
  stepChanges(trace).forEach((shown, index) => {
    if (isMachine && index === trace.loop) lines.push(chalk.yellow(`${' '.repeat(gutter)}── the loop starts ──`));
    // The diagram has named every step of a protocol.
    if (!isMachine && shown.length === 0) return;
    lines.push(...hang(stepNumber(page, index), gutter, wrap(trace.steps[index].action, width - gutter)));
    for (const change of shown) lines.push(...changeLines(change, page));
  });
  if (!isMachine && lines.length === 1) lines.push('  No node changed its state.');
  const loop = loopSentence(trace);
  return loop === undefined ? lines : [...lines, ...(lines.length > 0 ? [''] : []), chalk.yellow(loop)];
}

function stateLines(state: Json, { width, gutter }: Page): string[] {
  return wrap(clip(show(state), 4 * LONGEST_VALUE), width - gutter).map((line) => ' '.repeat(gutter) + line);
}

function changeLines(change: ShownChange, { width, gutter, chalk }: Page): string[] {
  const indent = ' '.repeat(gutter + 2);
  const room = width - indent.length;
  const [before, after] = [change.before, change.after].map((text) => clip(text ?? '(none)', LONGEST_VALUE));
  const place = `${change.place}:`;
  if (columns(printable(changeText(change))) <= room)
    return [
      `${indent}${chalk.dim(printable(place))} ${chalk.red(printable(before))} → ${chalk.green(printable(after))}`,
    ];
  const value = (lead: string, text: string, ink: ChalkInstance): string[] =>
    hang(
      indent + lead,
      indent.length + lead.length,
      wrap(text, room - lead.length).map((line) => ink(line)),
    );
  return [...value('', place, chalk.dim), ...value('    ', before, chalk.red), ...value('  → ', after, chalk.green)];
}

function stepNumber({ gutter, chalk }: Page, index: number): string {
  return chalk.dim(`${index + 1}  `.padStart(gutter));
}

/** Puts `lead` before the first line, and as many spaces before the others. */
function hang(lead: string, indent: number, lines: string[]): string[] {
  return lines.map((line, index) => (index === 0 ? lead : ' '.repeat(indent)) + line);
}

const WIDE = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}\uff01-\uff60]/gu;

/** Close enough for wrapping, on which no alignment depends. */
function columns(text: string): number {
  return [...text].length + (text.match(WIDE)?.length ?? 0);
}

/** Every piece of users' text passes through here, or through `printable` itself. */
function wrap(text: string, width: number): string[] {
  const lines = [''];
  let used = 0;
  for (const word of printable(text).split(/(?<= )(?! )/)) {
    for (const piece of columns(word.trimEnd()) > width ? [...word] : [word]) {
      if (used > 0 && used + columns(piece.trimEnd()) > width) {
        lines.push('');
        used = 0;
      }
      // A cut inside a word must not leave a CI command at the start of a line.
      const safe = used === 1 && piece === ':' && lines[lines.length - 1] === ':' ? '\\x3a' : piece;
      lines[lines.length - 1] += safe;
      used += columns(safe);
    }
  }
  return lines.map((line) => line.trimEnd());
}
