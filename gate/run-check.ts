// Runs one check of the gate, and holds the result against its expectation.

import type { CheckOptions, CheckResult } from '../checker/check.js';
import { LimitReached, ModelError } from '../checker/model/errors.js';
import { variantsOf } from '../checker/model/model.js';
import { resolveSetup } from '../checker/model/setup.js';
import { InputError } from '../support/input-error.js';
import { unknownName } from '../support/unknown-name.js';
import { loadSource } from '../catalogue/sources.js';
import { replaySaved } from './saved-traces.js';
import type { GateCheck, Outcome, Replayed } from './types.js';

type Judgement = Omit<Outcome, 'replayed' | 'seconds'>;

/** The caller's way to check a model, with its own threads and signals. */
export type Search = (source: string, options: CheckOptions) => Promise<CheckResult>;

/** Never rejects: whatever goes wrong is the outcome of this check, and the others still run. */
export async function runGateCheck(check: GateCheck, runSearch: Search): Promise<Outcome> {
  const started = Date.now();
  const replayed: Replayed[] = [];
  const judgement = await replayAndSearch(check, runSearch, replayed).catch(judgeThrown);
  return { ...judgement, replayed, seconds: (Date.now() - started) / 1000 };
}

async function replayAndSearch(check: GateCheck, runSearch: Search, replayed: Replayed[]): Promise<Judgement> {
  const setup = resolveSetup(await loadSource(check.model), check.options);
  const violates = check.violates ?? variantsOf(setup.model)[setup.variant].violates;
  let stale: string | undefined;
  for (const file of check.traces) {
    const { counterexample, ...replay } = await replaySaved(file, check, setup);
    replayed.push(replay);
    if (!counterexample) {
      stale ??= replay.note;
      continue;
    }
    const { property, reason } = counterexample;
    if (check.expect === 'holds') {
      const message = `The saved trace ${file} breaks ${property}. ${reason}`;
      return { status: 'failed', message, property, evidence: counterexample };
    }
    if (violates !== undefined && property !== violates) stale ??= `${file} breaks ${property}, not ${violates}.`;
  }

  // A trace that still violates does not spare the search: only that shows what the check's own bounds give.
  const { counterexample, ...search } = await runSearch(check.model, check.options);
  const found = { search, property: counterexample?.property };
  if (search.verdict === 'incomplete') return { ...found, status: 'incomplete', message: search.reason };
  const message =
    check.expect === 'holds'
      ? whyNotHolds(search, found.property)
      : (whyNotViolated(search, found.property, violates) ??
        (stale && `The violation is still there, but its saved trace is out of date. ${stale} Save it again.`));
  if (message === undefined) return { ...found, status: 'passed' };
  return { ...found, status: 'failed', message, evidence: counterexample };
}

function whyNotHolds({ verdict, reason }: CheckResult, broken: string | undefined): string | undefined {
  if (verdict === 'holds') return undefined;
  return broken === undefined ? reason : `It should hold, but it breaks ${broken}. ${reason}`;
}

function whyNotViolated(result: CheckResult, broken: string | undefined, wanted?: string): string | undefined {
  // A `sometimes` that never happens is the expected violation only where it is named.
  if (wanted === undefined ? broken !== undefined : broken === wanted || result.unmet.includes(wanted))
    return undefined;
  const known = [...result.properties, ...result.unchecked];
  if (wanted !== undefined && !known.includes(wanted)) throw unknownName('property in "violates":', wanted, known);
  const opening = `It should break ${wanted ?? 'a property'}, but`;
  if (broken !== undefined) return `${opening} it breaks ${broken}. ${result.reason}`;
  if (wanted !== undefined && result.unchecked.includes(wanted))
    return `${opening} that is not checked. Name it in "properties".`;
  if (result.verdict === 'violated') return `${opening} it does not. ${result.reason}`;
  return `${opening} it holds. If that is a repair, expect "holds".`;
}

function judgeThrown(thrown: unknown): Judgement {
  const detail = thrown instanceof Error ? thrown.message : String(thrown);
  if (thrown instanceof LimitReached) return { status: 'incomplete', message: detail };
  if (process.env.CRASHPOINT_DEBUG) console.error(thrown);
  if (!(thrown instanceof InputError)) {
    const message = `crashpoint itself failed, which is a bug: ${detail}. CRASHPOINT_DEBUG=1 shows where.`;
    return { status: 'error', message };
  }
  const [, file, line] = /^(.*):(\d+)$/s.exec((thrown instanceof ModelError && thrown.location) || '') ?? [];
  return {
    status: 'error',
    message: detail,
    place: file === undefined ? undefined : { file, line: Number(line) },
    evidence: thrown instanceof ModelError ? thrown.trace : undefined,
  };
}
