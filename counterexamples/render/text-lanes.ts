// The lanes of the terminal diagram. They hold only our own one-column glyphs, so no name can bend them. A message
// in flight runs down a track beside its addressee's lane, on the side that faces the sender.

import type { ChalkInstance } from 'chalk';
import { printable } from '../../support/printable.js';
import type { TraceEvent } from '../trace/trace.js';
import { clip } from './summary.js';
import type { Flight, TimelineEvent, Timeline } from './timeline.js';

export const GLYPHS: Record<TraceEvent['kind'], string> = {
  send: '○',
  receive: '○',
  lose: '⊘',
  copy: '+',
  store: '◆',
  sync: '≡',
  cell: '□',
  crash: '✕',
  restart: '↑',
  notice: '!',
  observe: '●',
  checkpoint: '■',
  rollback: '↺',
};
export const BUFFERED_GLYPH = '◇';

/** Per side of a lane. A message that finds no free track is followed by its name instead. */
const MOST_TRACKS = 4;
const LONGEST_HEADING = 11;

export function glyphOf(event: TraceEvent): string {
  return event.kind === 'store' && !event.durable ? BUFFERED_GLYPH : GLYPHS[event.kind];
}

export function inkOf(event: TimelineEvent, chalk: ChalkInstance): ChalkInstance {
  if (event.culprit) return chalk.red.bold;
  if (event.kind === 'crash' || event.kind === 'lose') return chalk.red;
  if (event.kind === 'rollback' || event.kind === 'restart') return chalk.magenta;
  if (event.kind === 'store' || event.kind === 'sync' || event.kind === 'checkpoint') return chalk.green;
  return 'message' in event ? chalk.cyan : chalk;
}

/** Draws the rows from top to bottom, and remembers what is down or in flight between them. */
export class TextLanes {
  readonly heading: string;
  readonly width: number;
  private readonly columns: number[] = [];
  private readonly tracks: Map<Flight, number>;
  private readonly open = new Set<number>();
  private readonly down = new Set<number>();

  constructor(
    nodes: string[],
    timeline: Timeline,
    room: number,
    private readonly chalk: ChalkInstance,
  ) {
    const share = Math.floor(room / nodes.length);
    this.tracks = assignTracks(timeline, Math.max(1, Math.min(MOST_TRACKS, Math.floor((share - 2) / 2))));
    const reach = nodes.map(() => ({ left: 0, right: 0 }));
    for (const [{ toLane }, offset] of this.tracks) {
      reach[toLane].left = Math.max(reach[toLane].left, -offset);
      reach[toLane].right = Math.max(reach[toLane].right, offset);
    }
    const names = nodes.map((node) => clip(printable(node), Math.max(3, Math.min(LONGEST_HEADING, share - 1))));
    let column = reach[0].left;
    names.forEach((name, lane) => {
      this.columns.push(column);
      const needed = reach[lane].right + (reach.at(lane + 1)?.left ?? 0) + 1;
      column += Math.max(needed, name.length + 1, lane + 1 < names.length ? Math.min(6, share) : 3);
    });
    this.width = column;
    this.heading = names.reduce((line, name, lane) => line.padEnd(this.columns[lane]) + name, '');
  }

  /** A row in which nothing happens. */
  idle(): string {
    return this.background().join('');
  }

  row(event: TimelineEvent): string {
    const { lane, flight } = event;
    const cells = this.background();
    const ink = inkOf(event, this.chalk);
    if (flight) this.drawMessage(cells, event, flight, ink);
    if (event.kind !== 'lose' && event.kind !== 'copy') cells[this.columns[lane]] = ink(glyphOf(event));
    if (event.kind === 'crash') this.down.add(lane);
    if (event.kind === 'restart') this.down.delete(lane);
    return cells.join('');
  }

  private background(): string[] {
    const cells = Array<string>(this.width).fill(' ');
    this.columns.forEach((column, lane) => (cells[column] = this.chalk.dim(this.down.has(lane) ? '·' : '┃')));
    for (const column of this.open) cells[column] = this.chalk.cyan('│');
    return cells;
  }

  private drawMessage(cells: string[], event: TimelineEvent, flight: Flight, ink: ChalkInstance): void {
    const target = this.columns[flight.toLane];
    const side = sideOf(flight);
    const offset = this.tracks.get(flight);
    const track = target + (offset ?? side);
    const rule = (from: number, to: number): void => {
      for (let column = Math.min(from, to) + 1; column < Math.max(from, to); column++) cells[column] = ink('─');
    };
    if (event.kind === 'send') {
      const source = this.columns[flight.fromLane];
      rule(source, track);
      const [corner, head] = source < track ? ['╮', '▷'] : ['╭', '◁'];
      cells[track] = ink(offset === undefined ? head : corner);
    } else if (event.kind === 'receive') {
      rule(track, target);
      if (offset !== undefined) cells[track] = ink(side < 0 ? '╰' : '╯');
      cells[target + side] = ink(side < 0 ? '►' : '◄');
    } else cells[track] = ink(glyphOf(event));

    if (offset === undefined) return;
    if (event.kind === 'send' || event.kind === 'copy') this.open.add(track);
    else this.open.delete(track);
  }
}

function sideOf({ fromLane, toLane }: Flight): number {
  return fromLane < toLane ? -1 : 1;
}

/** Each track's distance in columns from the addressee's lane. The nearest column is kept for arrowheads. */
function assignTracks(timeline: Timeline, most: number): Map<Flight, number> {
  const tracks = new Map<Flight, number>();
  const taken = new Set<string>();
  for (const event of timeline.steps.flat()) {
    const { flight } = event;
    if (!flight?.end) continue;
    const key = (offset: number | undefined): string => `${flight.toLane} ${offset}`;
    if (event === flight.end) {
      taken.delete(key(tracks.get(flight)));
      continue;
    }
    const offsets = Array.from({ length: most }, (_, index) => sideOf(flight) * (index + 2));
    const free = offsets.find((offset) => !taken.has(key(offset)));
    if (free === undefined) continue;
    tracks.set(flight, free);
    taken.add(key(free));
  }
  return tracks;
}
