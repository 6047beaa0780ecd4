// The `gate` command: many checks against their expected verdicts.

import { printable } from '../../support/printable.js';
import { watched } from '../progress.js';
import { counted, EXIT, print, printJson } from '../terminal.js';
import { tryToWrite } from '../../support/write-file.js';
import { DEFAULT_CONFIG } from '../../gate/config.js';
import { annotations, appendSummary } from './github.js';
import { junitXml } from './junit.js';
import { planGate, type Selection } from '../../gate/plan.js';
import { runChecks } from './pool.js';
import { ReportFolder } from './reports.js';
import { checkText, closingText } from './text.js';
import { STATUSES, type Finished } from '../../gate/types.js';
import { allPassed, countOf } from './wording.js';

export interface GateFlags extends Selection {
  junit?: string;
  reports?: string;
  workers?: number;
  resume?: string;
  json?: boolean;
}

/** The fields of a check's result that say what its verdict covers and assumes. */
const COVERAGE = [
  ...(['bounds', 'properties', 'unchecked', 'unmet', 'assumptions', 'untested', 'notes', 'missOdds'] as const),
  ...(['states', 'visited', 'transitions', 'scenarios', 'resumed', 'costs', 'neverFired'] as const),
];

export async function gateCommand(given: string | undefined, flags: GateFlags): Promise<number> {
  const started = new Date();
  const { config, checks } = await planGate(given, flags);
  const log = flags.json ? process.stderr : process.stdout;
  const origin = config ?? `the catalogue (there is no ${DEFAULT_CONFIG} here)`;
  const shard = flags.shard === undefined ? '' : `, shard ${flags.shard}`;
  print(printable(`${counted(checks.length, 'check')} from ${origin}${shard}`), log);

  const folder = new ReportFolder(flags.reports);
  const results: Finished[] = [];
  await watched((watch) =>
    runChecks(
      checks.map((check) => ({ ...check, options: { ...check.options, resume: flags.resume } })),
      {
        workers: flags.workers,
        watch,
        onOutcome(check, outcome) {
          // The progress line may stand where this goes.
          if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
          const result = { ...outcome, check, reports: outcome.evidence ? folder.save(check, outcome.evidence) : [] };
          results.push(result);
          print(checkText(result, log, checks.length === 1), log);
        },
      },
    ),
  );

  const seconds = (Date.now() - started.getTime()) / 1000;
  print(closingText(results, seconds, log), log);
  if (flags.json) {
    const counts = Object.fromEntries(STATUSES.map((status) => [status, countOf(results, status)]));
    const passed = allPassed(results);
    printJson({ schema: 1, passed, config, shard: flags.shard, seconds, counts, checks: results.map(jsonOf) });
  }
  if (process.env.GITHUB_ACTIONS === 'true') for (const line of annotations(results)) print(line, log);
  if (process.env.GITHUB_STEP_SUMMARY) appendSummary(process.env.GITHUB_STEP_SUMMARY, results);
  if (flags.junit !== undefined) tryToWrite(flags.junit, junitXml(results, started, seconds));
  return exitCode(results);
}

function jsonOf({ check, status, message, place, search, property, replayed, reports, seconds }: Finished): object {
  const { id, model, expect, violates } = check;
  // With no search, only a saved trace can have broken a property.
  const verdict = search?.verdict ?? (property === undefined ? undefined : 'violated');
  const location = place && `${place.file}:${place.line}`;
  const covered = Object.fromEntries(COVERAGE.map((field) => [field, search?.[field]]));
  const outcome = { status, message, location, verdict, property };
  return { id, model, expect, violates, ...outcome, ...covered, seconds, replayed, reports };
}

function exitCode(results: Finished[]): number {
  if (allPassed(results)) return 0;
  if (countOf(results, 'error') > 0) return EXIT.badInput;
  return countOf(results, 'failed') > 0 ? EXIT.violated : EXIT.incomplete;
}
