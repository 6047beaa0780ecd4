// A log that ShiViz takes as an uploaded file: the pattern, a blank line for "one execution", then two lines an event.

import { printable } from '../../support/printable.js';
import type { Trace } from '../trace/trace.js';
import { describe, type Flight, timelineOf } from './timeline.js';

const PATTERN = String.raw`(?<event>.*)\n(?<host>\S*) (?<clock>{.*})`;

export function renderShiviz(trace: Trace): string {
  const hosts = hostNames(trace.nodes.length > 0 ? trace.nodes : [trace.setup.model]);
  const clocks = hosts.map(() => hosts.map(() => 0));
  const lines = [PATTERN, ''];
  // ShiViz wants each host's own count to rise by one at every event, so a crash or a rollback resets nothing.
  const log = (lane: number, text: string): void => {
    clocks[lane][lane]++;
    const clock = hosts.map((host, other) => [host, clocks[lane][other]]).filter(([, count]) => count !== 0);
    lines.push(printable(text).replaceAll('<', '\\x3c'), `${hosts[lane]} ${JSON.stringify(Object.fromEntries(clock))}`);
  };

  // A host needs an event to be drawn at all.
  hosts.forEach((_, lane) => log(lane, 'starts'));
  const stamps = new Map<Flight | undefined, number[] | undefined>();
  timelineOf(trace).steps.forEach((events, step) => {
    const { action, node } = trace.steps[step];
    const title = `step ${step + 1}, ${action}`;
    if (events.length === 0) log(node === undefined ? 0 : trace.nodes.indexOf(node), title);
    for (const event of events) {
      const { flight, lane } = event;
      const stamp = event.kind === 'receive' ? stamps.get(flight) : undefined;
      if (stamp) clocks[lane] = clocks[lane].map((count, other) => Math.max(count, stamp[other]));
      log(lane, `${describe(event)}${event.culprit ? ' AT FAULT' : ''} [${title}]`);
      if (event.kind === 'send') stamps.set(flight, [...clocks[lane]]);
      if (event.kind === 'copy') stamps.set(flight, stamps.get(flight?.original));
    }
  });
  return `${lines.join('\n')}\n`;
}

/** Distinct, with no spaces, and fit to be the keys of a plain object. */
function hostNames(nodes: string[]): string[] {
  const hosts = new Set<string>();
  for (const node of nodes) {
    let host = node.replace(/[^\p{L}\p{N}_.-]/gu, '_') || '_';
    while (hosts.has(host) || host in Object.prototype) host += '_';
    hosts.add(host);
  }
  return [...hosts];
}
