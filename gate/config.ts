// Reads a gate config. docs/guide/gate.md describes the format.

import { dirname, isAbsolute, join } from 'node:path';
import { FAULT_KINDS } from '../checker/model/model.js';
import { readText } from '../support/read-text.js';
import { SETUP_OPTIONS } from '../checker/model/setup.js';
import { checkShape, listOf, recordOf, type Shape } from '../support/shape.js';
import { InputError } from '../support/input-error.js';
import { isPath } from '../catalogue/sources.js';
import { parseDocument } from './json-document.js';
import type { GateCheck } from './types.js';

export const DEFAULT_CONFIG = 'crashpoint.gate.json';
const SCHEMA = 1;
const EXAMPLE = '{"schema": 1, "checks": [{"model": "./model.ts", "expect": "holds"}]}';

type Entry = GateCheck['options'] & Pick<GateCheck, 'model' | 'expect'> & Partial<Omit<GateCheck, 'options' | 'place'>>;

const LIMITS = { maxStates: 'count', maxSeconds: 'number', maxMemory: 'count' } as const;
const CONFIG: Shape = { schema: 'any', checks: '!array' };
const FAULTS: Shape = Object.fromEntries(FAULT_KINDS.map((kind) => [kind, 'count']));
const ENTRY: Shape = {
  id: 'string',
  model: '!string',
  ...SETUP_OPTIONS,
  params: recordOf('scalar'),
  reduction: 'boolean',
  fingerprints: 'boolean',
  ...LIMITS,
  expect: ['holds', 'violated'],
  violates: 'string',
  traces: listOf('string'),
};

export function readConfig(file: string): GateCheck[] {
  const text = readText(file);
  if (text.trim() === '') throw new InputError(`${file} is empty. A config looks like ${EXAMPLE}`);
  const document = parseDocument(text, file);
  const items = within(file, () => itemsOf(document.value));
  const lineOf = (index: number): number | undefined => document.lineOf('checks', index) ?? document.lineOf('checks');
  const taken = new Set<string>();
  const entries = items.map((item, index) =>
    within(`${file}:${lineOf(index)}`, () => {
      const entry = entryOf(item, `check ${index + 1}`);
      if (entry.id === undefined) return entry;
      if (taken.has(entry.id)) throw new InputError(`Two checks have the id "${entry.id}". Rename one.`);
      taken.add(entry.id);
      return entry;
    }),
  );
  return entries.map(({ id, model, expect, violates, traces = [], ...options }, index) => ({
    id: id ?? freeId(model, options.variant, taken),
    model: isPath(model) ? beside(file, model) : model,
    options,
    expect,
    violates,
    traces: traces.map((trace) => beside(file, trace)),
    place: { file, line: lineOf(index) },
  }));
}

function within<Result>(place: string, read: () => Result): Result {
  try {
    return read();
  } catch (thrown) {
    throw thrown instanceof InputError ? new InputError(`${place}: ${thrown.message}`) : thrown;
  }
}

function itemsOf(config: unknown): unknown[] {
  if (typeof config !== 'object' || config === null || Array.isArray(config))
    throw new InputError(`A config looks like ${EXAMPLE}`);
  const { schema, checks } = config as { schema: unknown; checks: unknown[] };
  // Before the keys, which a newer version may have changed.
  if (typeof schema === 'number' && schema > SCHEMA)
    throw new InputError(`It has schema ${schema}, but this crashpoint reads schema ${SCHEMA}. Upgrade crashpoint.`);
  checkShape('the config', config, CONFIG);
  if (schema !== SCHEMA) throw new InputError(`The config must have "schema": ${SCHEMA}, as a number.`);
  if (checks.length === 0) throw new InputError('"checks" is empty, so the gate would guard nothing. Add a check.');
  return checks;
}

function entryOf(item: unknown, name: string): Entry {
  checkShape(name, item, ENTRY);
  const entry = item as Entry;
  if (entry.expect === undefined) throw new InputError(`Add "expect": "holds" or "violated" to ${name}.`);
  if (entry.expect === 'holds' && entry.violates !== undefined)
    throw new InputError(`"violates" in ${name} goes only with "expect": "violated". Change one of them.`);
  if (entry.violates !== undefined && entry.properties?.includes(entry.violates) === false)
    throw new InputError(`"properties" in ${name} leaves out "${entry.violates}", which it should violate. Add it.`);
  for (const key of ['id', 'model', 'violates'] as const)
    if (entry[key]?.trim() === '') throw new InputError(`"${key}" in ${name} is empty. Fill it in.`);
  for (const key of Object.keys(LIMITS) as (keyof typeof LIMITS)[])
    if (entry[key] === 0) throw new InputError(`"${key}" in ${name} must be above 0. Leave it out for the default.`);
  checkShape(`"faults" of ${name}`, entry.faults ?? {}, FAULTS);
  return entry;
}

function freeId(model: string, variant: string | undefined, taken: Set<string>): string {
  const plain = model.replace(/^\.[/\\]/, '') + (variant === undefined ? '' : `/${variant}`);
  let id = plain;
  for (let count = 2; taken.has(id); count++) id = `${plain}#${count}`;
  taken.add(id);
  return id;
}

/** A config that was written on Windows must run on a Linux runner too. */
function beside(config: string, path: string): string {
  const joined = isAbsolute(path) ? path : join(dirname(config), path.replaceAll('\\', '/'));
  return isPath(joined) ? joined : `./${joined}`;
}
