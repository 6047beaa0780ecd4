// The tables on a model's page that follow from its definition: its parameters and its variants.

import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { variantsOf, type ProtocolModel, type Scalar } from '../checker/model/model.js';
import { InputError } from '../support/input-error.js';

const code = (value: Scalar): string => (value === '' ? 'empty' : `\`${value}\``);

/** Prose stays prose: only what an author puts in backticks is Markdown. */
function plain(text = ''): string {
  return text.replace(/(`[^`]*`)|[\\*_<[]/g, (found, span?: string) => span ?? `\\${found}`).replace(/\s+/g, ' ');
}

function table(heads: string[], rows: string[][]): string {
  const line = (cells: string[]): string => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [heads, heads.map(() => '-'), ...rows].map(line).join('\n');
}

function valuesOf({ params = {}, choices, minimums }: ProtocolModel, name: string): string {
  const allowed = choices?.[name] ?? (typeof params[name] === 'boolean' ? [true, false] : undefined);
  if (allowed) return allowed.map(code).join(', ');
  return typeof params[name] === 'number' ? `from ${minimums?.[name] ?? 0}` : 'text';
}

function parametersTable(model: ProtocolModel): string {
  const rows = Object.entries(model.params ?? {}).map(([name, initial]) => [
    code(name),
    code(initial),
    valuesOf(model, name),
    plain(model.descriptions?.[name]),
  ]);
  return rows.length > 0 ? table(['parameter', 'default', 'values', 'description'], rows) : 'It has no parameters.';
}

function variantsTable(model: ProtocolModel): string {
  const rows = Object.entries(variantsOf(model)).map(([name, { kind, violates, description }]) => [
    code(name),
    kind,
    violates === undefined ? 'holds' : `breaks ${code(violates)}`,
    plain(description),
  ]);
  return table(['variant', 'kind', 'expected verdict', 'description'], rows);
}

/** The text of a page, with fresh tables between its markers. */
export async function withTables(page: string, model: ProtocolModel): Promise<string> {
  for (const [marker, text] of Object.entries({ parameters: parametersTable(model), variants: variantsTable(model) })) {
    const [open, close] = [`<!-- ${marker} -->`, `<!-- /${marker} -->`];
    const [start, end] = [page.indexOf(open), page.indexOf(close)];
    if (start < 0 || end < start)
      throw new InputError(`The page of ${model.name} has no place for its ${marker}. Add ${open} and then ${close}.`);
    page = `${page.slice(0, start)}${open}\n\n${text}\n\n${page.slice(end)}`;
  }
  return format(page, { ...(await resolveConfig(fileURLToPath(import.meta.url))), parser: 'markdown' });
}

/** The model in this module, and the page beside it. */
export async function readModelPage(module: URL): Promise<{ model: ProtocolModel; file: URL; page: string }> {
  const { default: model } = (await import(module.href)) as { default: ProtocolModel };
  const file = new URL('README.md', module);
  return { model, file, page: readFileSync(file, 'utf8') };
}
