// The phrases that every output of the gate shares. They hold users' text as it is, unescaped.

import { describeBounds } from '../result-text.js';
import { counted } from '../terminal.js';
import { STATUSES, type Finished, type Status } from '../../gate/types.js';

export const STATUS_WORDS: Record<Status, string> = {
  passed: 'passed',
  failed: 'failed',
  incomplete: 'incomplete',
  error: 'in error',
  'not-run': 'not run',
};

export function countOf(results: Finished[], ...statuses: Status[]): number {
  return results.filter(({ status }) => statuses.includes(status)).length;
}

export function allPassed(results: Finished[]): boolean {
  return results.length > 0 && countOf(results, 'passed') === results.length;
}

export function tally(results: Finished[]): string {
  const present = STATUSES.filter((status) => countOf(results, status) > 0);
  const counts = present.map((status) => `${countOf(results, status)} ${STATUS_WORDS[status]}`);
  return `${counted(results.length, 'check')}: ${counts.join(', ')}`;
}

/** What was found, whatever was expected. */
export function finding({ search, property }: Finished): string {
  if (property !== undefined) return `breaks ${property}`;
  if (search?.verdict === 'violated') return `never ${search.unmet.join(', ')}`;
  return search?.verdict ?? 'no verdict';
}

export function boundsOf({ search }: Finished): string {
  return search ? describeBounds(search.bounds) : '';
}

export function explanation({ message = '', place }: Finished): string {
  return place ? `${message} (in ${place.file}:${place.line})` : message;
}

/** What a "holds" takes for granted, a line for each topic. */
export function assumptionsOf({ search }: Finished): string[] {
  const assumptions = search?.verdict === 'holds' ? search.assumptions : [];
  return [...new Set(assumptions.map(({ about }) => about))].map((topic) => {
    const texts = assumptions.filter(({ about }) => about === topic).map(({ text }) => text);
    return `${topic}: ${texts.join('; ')}`;
  });
}

/** What a passing check does not test, though it seems to: a saved trace, a property, or states that a hash hid. */
export function warningsOf({ status, replayed, search }: Finished): string[] {
  if (status !== 'passed') return [];
  const { untested = [], missOdds = undefined } = search?.verdict === 'holds' ? search : {};
  return [
    ...replayed.flatMap(({ verdict, note }) => (verdict === 'not-allowed' && note ? [note] : [])),
    ...untested.map(({ property, why }) => `${property} was never asked: ${why}.`),
    ...(missOdds ? [`The odds that a state was missed are at most ${missOdds.toExponential(1)}.`] : []),
  ];
}
