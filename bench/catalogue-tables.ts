// Rewrites the figures in docs/reference/catalogue.md from a run of the gate. Build first, then:
//
//     node dist/cli/main.js gate --json | npx tsx bench/catalogue-tables.ts && npm run format

import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { beside } from './measure.js';

interface Result {
  id: string;
  verdict: string;
  property?: string;
  states: number;
  properties: string[];
  costs: Record<string, number>;
  bounds: { params: Record<string, unknown>; faults: Record<string, number> };
}

const PAGE = beside('../docs/reference/catalogue.md');
const { passed, checks } = JSON.parse(readFileSync(0, 'utf8')) as { passed: boolean; checks: Result[] };
assert.ok(passed, 'the gate must pass');
const resultOf = (id: string): Result | undefined => checks.find((check) => check.id === id);

function verdictCell(result: Result | undefined): string {
  if (!result) return '';
  const sizes = Object.entries({ ...result.bounds.params, ...result.bounds.faults })
    .filter(([, value]) => typeof value === 'number' && value > 0)
    .map(([name, value]) => `${name} ${value}`);
  const verdict = result.verdict === 'holds' ? '**holds**' : `**breaks** \`${result.property}\``;
  return `${verdict}: ${sizes.join(', ')}; ${result.states.toLocaleString('en-US')} states`;
}

function whoRollsBack(model: string): string {
  const repaired = resultOf(`${model}/repaired`);
  if (!repaired?.bounds.faults.crashes) return 'no recovery';
  if (repaired.properties.includes('survivor-rolls-back')) return 'survivors too';
  assert.ok(repaired.properties.includes('survivors-never-roll-back'), `${model} says who rolls back`);
  return 'only the node that crashed';
}

/** A row that starts with a link is a model's, and keeps its citation. One that starts with an id compares costs. */
function rewrite(line: string): string {
  const [, first, second] = line.split('|').map((cell) => cell.trim());
  const [, linked, bare] = /^\[([a-z-]+)\]\([./]*models\/|^`([a-z-]+)`$/.exec(line.startsWith('|') ? first : '') ?? [];
  const costs = bare && resultOf(`${bare}/costs`)?.costs;
  if (costs) return `| ${first} | ${costs.messages} | ${costs['stable-writes']} | ${whoRollsBack(bare)} |`;
  if (!linked) return line;
  return `| ${first} | ${second} | ${['published', 'repaired'].map((variant) => verdictCell(resultOf(`${linked}/${variant}`))).join(' | ')} |`;
}

writeFileSync(PAGE, readFileSync(PAGE, 'utf8').split('\n').map(rewrite).join('\n'));
