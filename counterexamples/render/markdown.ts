import { show } from '../../support/json-value.js';
import type { Trace } from '../trace/trace.js';
import { escapeMarkdown } from './markdown-text.js';
import { mermaidDiagram } from './mermaid.js';
import { changeText, stepChanges } from './step-changes.js';
import { clip, facts, headline, loopSentence, recoveryLineSentence } from './summary.js';
import { cite, type TimelineEvent, type Timeline, timelineOf } from './timeline.js';

const LONGEST_VALUE = 300;

/** The report for a pull request, in GitHub-flavoured Markdown. */
export function renderMarkdown(trace: Trace): string {
  const timeline = timelineOf(trace);
  const blocks = [
    [`## ${escapeMarkdown(headline(trace))}`],
    [escapeMarkdown(trace.reason)],
    facts(trace).map(({ name, value }) => `- **${name}:** ${escapeMarkdown(value)}`),
    diagram(trace, timeline),
    evidence(timeline),
    [escapeMarkdown(recoveryLineSentence(trace) ?? '')],
    stepTable(trace),
    [loopSentence(trace) ?? ''],
  ];
  const texts = blocks.map((lines) => lines.join('\n')).filter((text) => text !== '');
  return `${texts.join('\n\n')}\n`;
}

function diagram(trace: Trace, timeline: Timeline): string[] {
  if (trace.nodes.length === 0) return [`Initial state: ${escapeMarkdown(clip(show(trace.initial), LONGEST_VALUE))}`];
  if (trace.steps.length === 0) return [];
  const source = mermaidDiagram(trace, timeline);
  return source ? ['```mermaid', ...source, '```'] : ['The run is too long for Mermaid. The HTML report draws it.'];
}

function evidence({ chain, steps }: Timeline): string[] {
  const named = (event: TimelineEvent): string =>
    `**${event.letter}** ${escapeMarkdown(clip(cite(event), LONGEST_VALUE))}`;
  const links = chain.map(({ from, to, why }) => `- ${named(from)} → ${named(to)}: ${escapeMarkdown(why)}`);
  const culprits = steps.flat().filter((event) => event.culprit);
  return [
    ...(links.length > 0 ? ['Causal chain:', '', ...links] : []),
    ...(links.length > 0 && culprits.length > 0 ? [''] : []),
    ...(culprits.length > 0 ? [`At fault: ${culprits.map(named).join('; ')}.`] : []),
  ];
}

function stepTable(trace: Trace): string[] {
  if (trace.steps.length === 0) return [];
  const rows = stepChanges(trace).map((changes, index) => {
    const cell = changes.map((change) => escapeMarkdown(clip(changeText(change), LONGEST_VALUE))).join('<br>');
    return `| ${index + 1} | ${escapeMarkdown(trace.steps[index].action)} | ${cell} |`;
  });
  const table = ['| Step | Action | Changes |', '| --: | --- | --- |', ...rows];
  if (trace.nodes.length === 0) return table;
  return ['<details>', '<summary>What each step changed</summary>', '', ...table, '', '</details>'];
}
