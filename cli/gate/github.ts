// The gate's results for GitHub Actions: annotations, and the summary of the step.

import { appendFileSync, statSync } from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import { noteFailedWrite } from '../../support/failed-writes.js';
import { printable } from '../../support/printable.js';
import { escapeMarkdown } from '../../counterexamples/render/markdown-text.js';
import { renderMarkdown } from '../../counterexamples/render/markdown.js';
import { clip } from '../../counterexamples/render/summary.js';
import type { Finished } from '../../gate/types.js';
import {
  allPassed,
  assumptionsOf,
  boundsOf,
  explanation,
  finding,
  STATUS_WORDS,
  tally,
  warningsOf,
} from './wording.js';

/** GitHub drops the whole summary of a step if it is larger. */
const SUMMARY_BYTES = 2 ** 20;
const LONGEST_TEXT = 1000;
const CUT_SHORT = "\nSome of this summary is left out, to fit GitHub's limit. The log and the reports have it all.\n";

export function annotations(results: Finished[]): string[] {
  return results.flatMap((result) => {
    if (result.status === 'not-run') return [];
    if (result.status === 'passed') return warningsOf(result).map((warning) => annotation('warning', result, warning));
    return [annotation('error', result, result.message ?? '')];
  });
}

function annotation(level: 'error' | 'warning', { check, place = check.place }: Finished, message: string): string {
  const file = place && relative(process.env.GITHUB_WORKSPACE ?? '.', resolve(place.file)).replaceAll(sep, '/');
  const properties = Object.entries({ file, line: place?.line, title: `crashpoint: ${check.id}` })
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `${key}=${escapeData(String(value)).replaceAll(':', '%3A').replaceAll(',', '%2C')}`);
  return `::${level} ${properties.join(',')}::${escapeData(message)}`;
}

/** `printable` leaves no line break to escape. */
function escapeData(text: string): string {
  return printable(clip(text, LONGEST_TEXT)).replaceAll('%', '%25');
}

/** Appends, because the step's other commands share the file. A failure is reported, and leaves the verdict alone. */
export function appendSummary(path: string, results: Finished[]): void {
  try {
    appendFileSync(path, summary(results, SUMMARY_BYTES - (statSync(path, { throwIfNoEntry: false })?.size ?? 0)));
  } catch (thrown) {
    noteFailedWrite(`Cannot write the step summary ${path}: ${(thrown as Error).message}`);
  }
}

/** The most telling parts come first, and one that does not fit is left out whole. */
function summary(results: Finished[], bytes: number): string {
  const text = (value: string): string => escapeMarkdown(clip(value, LONGEST_TEXT));
  const item = ({ check }: Finished, message: string): string => `- **${text(check.id)}**: ${text(message)}\n`;
  const folded = (title: string, body: string): string =>
    `\n<details>\n<summary>${title}</summary>\n\n${body}\n</details>\n`;
  const row = (result: Finished): string => {
    const { check, status, search, seconds } = result;
    const words = [check.id, STATUS_WORDS[status], finding(result), boundsOf(result)].map(text);
    return `| ${[...words, search?.states.toLocaleString('en-US') ?? '', seconds.toFixed(1)].join(' | ')} |\n`;
  };
  const head = '| Check | Status | Found | Bounds | States | Seconds |\n| --- | --- | --- | --- | --: | --: |\n';
  const atFault = results.filter(({ status }) => status !== 'passed' && status !== 'not-run');
  const assumed = results.flatMap((result) => assumptionsOf(result).map((line) => item(result, line)));
  const parts = [
    `\n# crashpoint gate ${allPassed(results) ? 'passed' : 'failed'}\n\n${tally(results)}.\n\n`,
    ...atFault.map((result) => item(result, explanation(result))),
    ...results.flatMap((result) => warningsOf(result).map((warning) => item(result, `Note: ${warning}`))),
    folded('Every check', head + results.map(row).join('')),
    ...atFault.flatMap(({ check, evidence }) =>
      evidence ? `\n# ${text(check.id)}\n\n${renderMarkdown(evidence)}` : [],
    ),
    ...(assumed.length > 0 ? [folded('What each "holds" assumes', assumed.join(''))] : []),
  ];
  let left = bytes - CUT_SHORT.length;
  if (left < 0) return '';
  const kept = parts.filter((part) => {
    const size = Buffer.byteLength(part);
    if (size > left) return false;
    left -= size;
    return true;
  });
  return kept.join('') + (kept.length < parts.length ? CUT_SHORT : '');
}
