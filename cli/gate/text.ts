// The gate's results for a terminal or a log.

import { printable } from '../../support/printable.js';
import { counted, paint } from '../terminal.js';
import type { Finished, Status } from '../../gate/types.js';
import { allPassed, assumptionsOf, boundsOf, explanation, finding, tally, warningsOf } from './wording.js';

const MARKS: Record<Status, [string, 'green' | 'red' | 'yellow']> = {
  passed: ['ok', 'green'],
  failed: ['FAILED', 'red'],
  incomplete: ['INCOMPLETE', 'yellow'],
  error: ['ERROR', 'red'],
  'not-run': ['NOT RUN', 'yellow'],
};
const INDENT = 12;
/** Up to this many checks, those that did not pass are still in sight at the end. */
const ONE_SCREEN = 10;

/** A check that runs alone is printed `inFull`. Among many, its assumptions would drown the failures. */
export function checkText(result: Finished, stream: NodeJS.WriteStream, inFull: boolean): string {
  const { check, status, search, seconds, reports } = result;
  const chalk = paint(stream);
  const [mark, colour] = MARKS[status];
  const cost = [...(search ? [`${counted(search.states, 'state')} stored`] : []), `${seconds.toFixed(1)} s`];
  const facts = [finding(result), boundsOf(result), cost.join(', '), skipped(result)].filter(Boolean).join('; ');
  const details = [
    ...(status === 'passed' ? [] : [explanation(result)]),
    ...(inFull ? assumptionsOf(result).map((line) => `Assumed of ${line}`) : []),
    ...warningsOf(result).map((warning) => `Note: ${warning}`),
    ...(reports.length > 0 ? [`Report: ${reports.join(', ')}`] : []),
  ];
  return [
    `${chalk.bold[colour](mark.padEnd(INDENT))}${printable(check.id)}  ${chalk.dim(printable(facts))}`,
    ...details.map((detail) => ' '.repeat(INDENT) + printable(detail)),
  ].join('\n');
}

function skipped({ search }: Finished): string {
  if (!search?.resumed) return '';
  const isWhole = search.verdict === 'holds' && search.resumed === search.scenarios;
  return isWhole ? 'unchanged, so skipped' : `skipped ${counted(search.resumed, 'unchanged scenario')}`;
}

export function closingText(results: Finished[], seconds: number, stream: NodeJS.WriteStream): string {
  const chalk = paint(stream);
  const verdict = allPassed(results) ? chalk.bold.green('GATE PASSED') : chalk.bold.red('GATE FAILED');
  const atFault = results.filter(({ status }) => status !== 'passed' && status !== 'not-run');
  const recap = results.length > ONE_SCREEN ? atFault : [];
  return [
    `\n${verdict}  ${tally(results)}, in ${seconds.toFixed(1)} s`,
    ...recap.map(({ check, status }) => `  ${MARKS[status][0].padEnd(INDENT)}${printable(check.id)}`),
  ].join('\n');
}
