// What `list` prints.

import type { ListedModel, ModelDescription } from '../catalogue/index.js';
import type { ParameterDescription, VariantSummary } from '../checker/model/describe.js';
import { printable } from '../support/printable.js';
import { paint } from './terminal.js';

const KIND_WIDTH = 'beyond-assumptions'.length;

export function catalogueText(models: ListedModel[]): string {
  const width = widest(models.flatMap(({ variants }) => variants.map(({ name }) => name)));
  const lines = models.flatMap(({ id, description = '', variants }) => [
    `${paint().bold(id)}  ${description}`,
    ...variants.map((variant) => variantLine(variant, width)),
  ]);
  return [...lines, '', '"crashpoint list MODEL" describes one model.'].join('\n');
}

export function modelText({ name, description = '', params, faults, variants, properties }: ModelDescription): string {
  const section = (title: string, lines: string[]): string[] => [
    '',
    paint().bold(title),
    ...(lines.length > 0 ? lines : ['  none']),
  ];
  const settingWidth = widest(params.map(settingOf));
  const nameWidth = widest(variants.map((variant) => variant.name));
  return [
    `${paint().bold(printable(name))}  ${printable(description)}`.trimEnd(),
    ...section(
      'Parameters, with their defaults',
      params.flatMap((parameter) => [
        `  ${printable(settingOf(parameter)).padEnd(settingWidth)}  ${paint().dim(printable(rangeOf(parameter)))}`,
        ...notes([parameter.description]),
      ]),
    ),
    ...section(
      'Fault budgets',
      settings(faults).map((budget) => `  ${budget}`),
    ),
    ...section(
      'Variants, the default first',
      variants.flatMap((variant) => [variantLine(variant, nameWidth), ...notes(variantNotes(variant))]),
    ),
    ...section(
      'Properties',
      properties.map((property) => `  ${printable(property)}`),
    ),
  ].join('\n');
}

function variantLine({ name, kind, violates }: VariantSummary, width: number): string {
  const chalk = paint();
  const verdict = violates === undefined ? chalk.green('holds') : chalk.red(`breaks ${printable(violates)}`);
  return `  ${printable(name).padEnd(width)}  ${chalk.dim(kind.padEnd(KIND_WIDTH))}  ${verdict}`;
}

function variantNotes(variant: ModelDescription['variants'][number]): (string | undefined)[] {
  const { description, params, faults, program, properties } = variant;
  const set = settings({ ...params, ...faults, program });
  return [
    description,
    set.length > 0 ? `Sets ${set.join(', ')}.` : '',
    properties && `Checks ${properties.join(', ')}.`,
  ];
}

function notes(texts: (string | undefined)[]): string[] {
  return texts.flatMap((text) => (text ? [`      ${printable(text)}`] : []));
}

function settings(values: Record<string, unknown>): string[] {
  return Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : [`${name}=${shown(value)}`]));
}

function settingOf({ name, default: initial }: ParameterDescription): string {
  return `${name}=${shown(initial)}`;
}

function rangeOf({ choices, minimum }: ParameterDescription): string {
  if (choices) return `one of ${choices.map(shown).join(', ')}`;
  return minimum === undefined ? 'any text' : `a whole number from ${minimum}`;
}

function shown(value: unknown): string {
  return /^[\w.-]+$/.test(String(value)) ? String(value) : JSON.stringify(value);
}

function widest(texts: string[]): number {
  return Math.max(0, ...texts.map((text) => printable(text).length));
}
