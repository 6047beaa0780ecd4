// The result of a check, in words.

import type { CheckResult } from '../checker/check.js';
import { printable } from '../support/printable.js';
import { renderText } from '../counterexamples/render/text.js';
import { counted, paint, textOptions } from './terminal.js';

const COLOURS = { holds: 'green', violated: 'red', incomplete: 'yellow' } as const;
const MOST_LISTED = 8;

export function describeBounds({ params, faults, program }: CheckResult['bounds']): string {
  const settings = Object.entries<unknown>({ ...params, crashes: 0, ...faults }).filter(([, value]) => value !== '');
  return [
    ...settings.map(([key, value]) => `${key}=${value}`),
    ...(program === undefined ? [] : [`program "${program}"`]),
  ].join(', ');
}

function listed(names: string[]): string {
  const more = names.length - MOST_LISTED;
  return names.slice(0, MOST_LISTED).join('; ') + (more > 0 ? `; and ${more} more (see --json)` : '');
}

/** One line for each topic, under one label. */
function assumptionLines({ assumptions }: CheckResult): [string, string][] {
  const topics = [...new Set(assumptions.map(({ about }) => about))];
  return topics.map((topic, line) => {
    const texts = assumptions.filter(({ about }) => about === topic).map(({ text }) => text);
    return [line === 0 ? 'Assumed' : '', `${topic}: ${listed(texts)}`];
  });
}

export function resultText(result: CheckResult): string {
  const { verdict, counterexample, neverFired } = result;
  const chalk = paint();
  const coverage = [
    `${counted(result.visited, 'state')} visited`,
    `${result.states.toLocaleString('en-US')} stored`,
    counted(result.transitions, 'transition'),
  ];
  if (result.scenarios > 1) coverage.push(`${counted(result.scenarios, 'scenario')} in full`);
  // A search that a counterexample cut short says nothing of what can fire.
  const whole = !counterexample;
  const facts: [string, string | false][] = [
    ['Bounds', describeBounds(result.bounds)],
    ['Checked', result.properties.join(', ')],
    ['Not checked', result.unchecked.join(', ')],
    ['Covered', `${coverage.join(', ')}, ${result.seconds.toFixed(1)} s${result.reduction ? '' : ', no reduction'}`],
    [
      'Resumed',
      !!result.resumed && `${counted(result.resumed, 'scenario')}, unchanged since an earlier run, not searched again`,
    ],
    [
      'Inexact',
      result.missOdds !== undefined &&
        `the odds that a state was missed are at most ${result.missOdds.toExponential(1)}`,
    ],
    [
      'Most spent',
      whole &&
        Object.entries(result.costs)
          .map(([name, most]) => `${name} ${most}`)
          .join(', '),
    ],
    ...(whole ? assumptionLines(result) : []),
    ...result.untested.map(({ property, why }): [string, string] => ['Never asked', `${property}: ${why}`]),
    ['Never fired', whole && listed(neverFired.rules)],
    ['No crash at', whole && listed(neverFired.crashPoints)],
    ...result.notes.map((note): [string, string] => ['Note', note]),
  ];
  const subject = `${result.model} (${result.bounds.variant})${counterexample ? ` breaks ${counterexample.property}` : ''}`;
  return [
    ...(counterexample ? [renderText(counterexample, textOptions())] : []),
    `${chalk.bold[COLOURS[verdict]](verdict.toUpperCase())}  ${printable(subject)}`,
    ...(whole && result.reason ? [`  ${printable(result.reason)}`] : []),
    ...facts.flatMap(([label, text]) => (text ? [`  ${chalk.dim(label.padEnd(12))}${printable(text)}`] : [])),
  ].join('\n');
}
