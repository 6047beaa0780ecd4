import { createHash } from 'node:crypto';
import { snapshotsOf } from '../trace/snapshots.js';
import type { Trace } from '../trace/trace.js';
import { CLIENT_SCRIPT } from './html/client/script.js';
import { machineFigure, protocolFigure } from './html/figure.js';
import { inspector, letterChip } from './html/inspector.js';
import { ACTION_WIDTH, layOut } from './html/layout.js';
import { type Content, Markup, markup } from './html/markup.js';
import { styles } from './html/styles.js';
import { clip, facts, headline, loopSentence, recoveryLineSentence } from './summary.js';
import { describe, type TimelineEvent, type Timeline, timelineOf } from './timeline.js';

const MACHINE_WIDTH = 720;
const LONG_REASON = 180;
const LONGEST_CITATION = 80;

/** One page that needs no other file and no network. */
export function renderHtml(trace: Trace): string {
  const timeline = timelineOf(trace);
  const snapshots = snapshotsOf(trace);
  const layout = trace.nodes.length > 0 ? layOut(trace, timeline) : undefined;
  const selected = (timeline.steps.flat().findLast(({ culprit }) => culprit)?.step ?? trace.steps.length - 1) + 1;
  const figure = layout
    ? protocolFigure({ trace, timeline, layout }, selected)
    : machineFigure(trace, snapshots, selected);
  // A second guard behind the escaping: the page may load nothing, and run no script but ours.
  const scriptHash = createHash('sha256').update(CLIENT_SCRIPT).digest('base64');
  const policy = `default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${scriptHash}'`;
  return markup`<!doctype html>
<html lang="en" data-theme="system">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${new Markup(policy)}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${trace.setup.model} · ${headline(trace)}</title>
<style>${new Markup(styles(layout ? ACTION_WIDTH + layout.width : MACHINE_WIDTH))}</style>
</head>
<body>
${header(trace, timeline)}
<main>
<figure>${figure}</figure>
${inspector(trace, timeline, snapshots, selected)}</main>
<script>${new Markup(CLIENT_SCRIPT)}</script>
</body>
</html>
`.source;
}

function header(trace: Trace, timeline: Timeline): Markup {
  const setup = facts(trace).map(
    ({ name, value }) => markup`<div><dt class="eyebrow">${name}</dt><dd>${value}</dd></div>`,
  );
  const remarks = [recoveryLineSentence(trace), loopSentence(trace)];
  const save = trace.nodes.length > 0 && markup`<button id="save">Save as SVG</button>`;
  return markup`<header>
<div class="masthead"><p class="verdict">${headline(trace)}</p>
<nav class="scripted" aria-label="Page">${save}<button id="theme">Light / dark</button></nav></div>
<h1 class="${trace.reason.length > LONG_REASON && 'long'}">${trace.reason}</h1>
<dl class="facts">${setup}</dl>
${evidence(timeline)}
${remarks.map((remark) => remark !== undefined && markup`<p class="remark">${remark}</p>`)}
</header>`;
}

/** The causal chain, then the events at fault that are not on it. Each leads to its step. */
function evidence({ chain, steps }: Timeline): Content {
  const link = (event: TimelineEvent, endsRun: boolean): Markup => {
    const text = markup`${event.node} ${clip(describe(event), LONGEST_CITATION)}`;
    return markup`<button data-go="${event.step + 1}" class="${endsRun && 'apart'}">${letterChip(event)}${text}</button>`;
  };
  const links = chain.map(({ from, to, why }, index) => [
    (index === 0 || chain[index - 1].to !== from) && link(from, false),
    markup`<span class="why">— ${why} →</span>`,
    link(to, chain.at(index + 1)?.from !== to),
  ]);
  const others = steps
    .flat()
    .filter((event) => event.culprit && !chain.some(({ from, to }) => from === event || to === event))
    .map((event) => link(event, true));
  const section = (title: string, items: Content[]): Content =>
    items.length > 0 && markup`<section><h2 class="eyebrow">${title}</h2><p class="evidence">${items}</p></section>`;
  return [section('Causal chain', links), section('At fault', others)];
}
