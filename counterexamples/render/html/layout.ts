// Where things go in the space-time diagram, in pixels. Time runs down, and every label has a row to itself, so
// that no two can collide.

import { match, P } from 'ts-pattern';
import { show } from '../../../support/json-value.js';
import { visible } from '../../../support/printable.js';
import type { Trace, TraceEvent } from '../../trace/trace.js';
import { clip } from '../summary.js';
import type { TimelineEvent, Timeline } from '../timeline.js';

export interface Point {
  x: number;
  y: number;
}

export interface Layout {
  width: number;
  height: number;
  laneWidth: number;
  /** The initial state's band, then each step's. */
  bands: { top: number; height: number }[];
  /** The height at which the initial state is drawn. */
  origin: number;
  /** The later sends of a broadcast, which share the row and the label of the first. */
  echoes: Set<TimelineEvent>;
  x(lane: number): number;
  point(event: TimelineEvent): Point;
}

export interface Scene {
  trace: Trace;
  timeline: Timeline;
  layout: Layout;
}

export const ACTION_WIDTH = 264;
export const ACTION_LINE = 17;
const MOST_ACTION_LINES = 3;
export const BAND_PADDING = 6;
const ACTION_CHARACTERS = 34;
const ROW = 23;
const LEFT_MARGIN = 64;
/** An upper estimate for the labels' font. */
const CHARACTER_WIDTH = 6.3;

export function layOut(trace: Trace, timeline: Timeline): Layout {
  const bands = [{ top: 0, height: ACTION_LINE + 2 * BAND_PADDING }];
  const heights = new Map<TimelineEvent, number>();
  const echoes = new Set<TimelineEvent>();
  let top = bands[0].height;
  timeline.steps.forEach((events, step) => {
    let row = -1;
    events.forEach((event, index) => {
      if (index > 0 && sameBroadcast(events[index - 1], event)) echoes.add(event);
      else row++;
      // On the recovery line, an event has its own label above it and the line's below.
      if (event.onRecoveryLine && index > 0) row += 0.5;
      heights.set(event, top + bands[0].height / 2 + row * ROW);
      if (event.onRecoveryLine) row += 0.5;
    });
    const lines = Math.min(MOST_ACTION_LINES, Math.ceil(visible(trace.steps[step].action).length / ACTION_CHARACTERS));
    const height = bands[0].height + Math.ceil(Math.max(0, (lines - 1) * ACTION_LINE, row * ROW));
    bands.push({ top, height });
    top += height;
  });

  const longest = timeline.steps.flat().reduce((most, event) => Math.max(most, labelOf(event).length), 0);
  const widest = Math.max(112, Math.min(250, 605 / trace.nodes.length));
  const laneWidth = Math.round(Math.min(widest, Math.max(160, longest * CHARACTER_WIDTH + 30)));
  const x = (lane: number): number => LEFT_MARGIN + lane * laneWidth;
  return {
    width: x(trace.nodes.length - 1) + Math.min(laneWidth, 160),
    height: top + 16,
    laneWidth,
    bands,
    echoes,
    origin: bands[0].height / 2,
    x,
    point: (event) => ({ x: x(event.lane), y: heights.get(event) ?? 0 }),
  };
}

function sameBroadcast(one: TimelineEvent, other: TimelineEvent): boolean {
  const plainSends = [one, other].every(({ kind, letter }) => kind === 'send' && letter === undefined);
  if (!plainSends || one.lane !== other.lane) return false;
  return one.flight?.text === other.flight?.text && one.flight?.toLane !== other.flight?.toLane;
}

/** The few words beside an event. The inspector and the tooltip have the rest. */
export function labelOf(event: TimelineEvent): string {
  return match<TraceEvent, string>(event)
    .with({ kind: 'send' }, () => event.flight?.text ?? '')
    .with({ kind: P.union('receive', 'lose', 'copy') }, () => '')
    .with({ kind: P.union('store', 'cell') }, ({ key, value }) => `${key} = ${show(value)}`)
    .with({ kind: P.union('sync', 'crash', 'restart') }, ({ kind }) => kind)
    .with({ kind: 'notice' }, ({ about }) => `${about} is down?`)
    .with({ kind: 'observe' }, ({ text, type }) => text || type)
    .with({ kind: P.union('checkpoint', 'rollback') }, ({ text, kind }) => text || kind)
    .exhaustive();
}

/** Cuts a label to the room that it has. */
export function fit(text: string, room: number): string {
  return clip(visible(text), Math.max(2, Math.floor(room / CHARACTER_WIDTH)));
}
