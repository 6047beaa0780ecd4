// Decides which checks run: those of a config or of the catalogue, narrowed by --only and --shard.

import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { variantsOf } from '../checker/model/model.js';
import { catalogue } from '../models/index.js';
import { InputError } from '../support/input-error.js';
import { unknownName } from '../support/unknown-name.js';
import { isPath, loadSource } from '../catalogue/sources.js';
import { DEFAULT_CONFIG, readConfig } from './config.js';
import type { GateCheck } from './types.js';

export interface Selection {
  only?: string[];
  shard?: string;
}

export interface Plan {
  /** Undefined for the catalogue. */
  config: string | undefined;
  /** Never empty. */
  checks: GateCheck[];
}

export async function planGate(given: string | undefined, { only, shard }: Selection): Promise<Plan> {
  const config = given ?? (existsSync(DEFAULT_CONFIG) ? DEFAULT_CONFIG : undefined);
  const all = config === undefined ? await catalogueChecks(only) : readConfig(config);
  if (all.length === 0) throw new InputError('The catalogue is empty. Install crashpoint again, or name a config.');
  const chosen = only ? named(all, only) : all;
  return { config, checks: shard === undefined ? chosen : shardOf(chosen, shard) };
}

async function catalogueChecks(only: string[] | undefined): Promise<GateCheck[]> {
  const root = dirname(createRequire(import.meta.url).resolve('crashpoint/package.json'));
  const ids = [...catalogue().keys()];
  const wanted = only?.map((name) => name.split('/')[0]) ?? ids;
  const unknown = wanted.find((id) => !ids.includes(id));
  if (unknown !== undefined) throw unknownName(`catalogue model (there is no ${DEFAULT_CONFIG} here)`, unknown, ids);
  const checks: GateCheck[] = [];
  for (const model of ids.filter((id) => wanted.includes(id))) {
    for (const [variant, { violates }] of Object.entries(variantsOf(await loadSource(model)))) {
      const saved = join(root, 'counterexamples', 'corpus', `${model}.${variant}.json`);
      checks.push({
        id: `${model}/${variant}`,
        model,
        options: { variant },
        expect: violates === undefined ? 'holds' : 'violated',
        violates,
        traces: existsSync(saved) ? [saved] : [],
      });
    }
  }
  return checks;
}

function named(checks: GateCheck[], names: string[]): GateCheck[] {
  const matches = ({ id, model }: GateCheck, name: string): boolean =>
    name === id || name === model || (isPath(model) && resolve(name) === resolve(model));
  const unknown = names.find((name) => !checks.some((check) => matches(check, name)));
  if (unknown !== undefined)
    throw unknownName('check or model', unknown, [...new Set(checks.flatMap(({ id, model }) => [id, model]))]);
  return checks.filter((check) => names.some((name) => matches(check, name)));
}

/** Deals the checks out in turn, because neighbours tend to cost alike. */
function shardOf(checks: GateCheck[], shard: string): GateCheck[] {
  const [, part, parts] = (/^(\d{1,9})\/(\d{1,9})$/.exec(shard) ?? []).map(Number);
  if (!(part >= 1 && part <= parts))
    throw new InputError(`--shard must be I/N with I from 1 to N, such as 2/4, but it is "${shard}".`);
  if (part > checks.length)
    throw new InputError(`Shard ${shard} is empty, as there are fewer checks than that. Use fewer shards.`);
  return checks.filter((_, index) => index % parts === part - 1);
}
