// `defineModel` turns described parameters, a set of rules and short variants into what `defineProtocol` takes.

import type { BuildContext, Faults, Protocol, ProtocolModel, Types, Variant } from '../index.js';
import type { Param, ParamsOf } from './params.js';
import { variantMakers, type ModelVariant, type VariantMakers } from './variants.js';

export interface ModelContext<Rules = undefined> extends BuildContext {
  /** The model's rules, or the variant's. */
  rules: Rules;
  /** The patterns that the variant or the program parameter chose. Undefined stands for all programs. */
  programs: string[] | undefined;
}

export interface ModelDefinition<Table extends Record<string, Param>, Rules, T extends Types> {
  name: string;
  description?: string;
  params: Table;
  /** Other defaults, for a table that several models share. */
  defaults?: Partial<ParamsOf<NoInfer<Table>>>;
  /** The values that mend the published protocol. */
  repairs?: Partial<ParamsOf<NoInfer<Table>>>;
  faults?: Partial<Faults>;
  /** What a mutant replaces: a class, or a record of classes and functions. */
  rules?: Rules;
  build(params: ParamsOf<NoInfer<Table>>, context: ModelContext<NoInfer<Rules>>): Protocol<T>;
  variants?(make: VariantMakers<ParamsOf<Table>, Rules>): NoInfer<Record<string, ModelVariant<ParamsOf<Table>, Rules>>>;
}

export function defineModel<Table extends Record<string, Param>, Rules = undefined, T extends Types = Types>(
  definition: ModelDefinition<Table, Rules, T>,
): ProtocolModel<ParamsOf<Table>, T> {
  type P = ParamsOf<Table>;
  // What is left goes on to the checker, which knows the keys and rejects a misspelt one.
  const { params: table, defaults, repairs, rules, build, variants, ...rest } = definition;
  const fields = paramFields(table, { defaults, repairs });
  const misplaced = Object.keys(fields).find((key) => key in rest);
  if (misplaced)
    throw new Error(`In defineModel, what "${misplaced}" says belongs in param(default, description, range).`);
  const [programName, another] = Object.keys(table).filter((name) => table[name].allPrograms !== undefined);
  if (another) throw new Error(`A model takes only one programParam. Remove "${programName}" or "${another}".`);

  const programsOf = (params: P, chosen: string | undefined): string[] | undefined => {
    if (programName === undefined) return chosen === undefined ? undefined : [chosen];
    const text = String(params[programName]);
    return text === table[programName].allPrograms ? undefined : text.split(';');
  };
  const buildOf = (own: unknown, program?: string): ProtocolModel<P, T>['build'] => {
    const chosen = replaceRules(rules, own) as Rules;
    // Through a proxy, an error in what `build` returns is traced to the author's line, and not to this one.
    return new Proxy(build as ProtocolModel<P, T>['build'], {
      apply: (_, __, [params, context]: [P, BuildContext]) =>
        build(params, { ...context, rules: chosen, programs: programsOf(params, program) }),
    });
  };
  // A program parameter takes the variant's program as its value, so that `--set` can still override it.
  const toVariant = ({ rules: own, program, ...variant }: ModelVariant<P, Rules>): Variant<P, T> => ({
    ...variant,
    ...(program !== undefined &&
      (programName === undefined ? { program } : { params: { ...variant.params, [programName]: program } as P })),
    // Any other variant uses the model's `build`, so that a copy of the model can replace that.
    ...((own !== undefined || (program !== undefined && programName === undefined)) && {
      build: buildOf(own, program),
    }),
  });

  if (typeof build !== 'function') throw new Error('Add a function "build" to defineModel.');
  if (variants !== undefined && typeof variants !== 'function')
    throw new Error('In defineModel, "variants" is a function: ({ published, mutant }) => ({ … }).');
  const made = variants?.(variantMakers(repairs));
  return {
    ...rest,
    ...fields,
    build: buildOf(undefined),
    ...(made && { variants: Object.fromEntries(Object.entries(made).map(([name, it]) => [name, toVariant(it)])) }),
  };
}

function replaceRules(rules: unknown, own: unknown): unknown {
  if (own === undefined) return rules;
  if (isRecord(rules) && typeof own === 'function') return { ...rules, [partExtendedBy(own, rules)]: own };
  if (!isRecord(rules) || !isRecord(own)) return own;
  requireKnown('the "rules" of a variant', own, Object.keys(rules));
  return { ...rules, ...own };
}

/** The nearest ancestor counts, since one part may extend another. */
function partExtendedBy(subclass: object, rules: Record<string, unknown>): string {
  for (let base = Object.getPrototypeOf(subclass); base; base = Object.getPrototypeOf(base)) {
    const parts = Object.keys(rules).filter((name) => rules[name] === base);
    if (parts.length === 1) return parts[0];
  }
  const example = `{ ${Object.keys(rules)[0]}: … }`;
  throw new Error(`A variant's class extends no single part of the model's "rules". Name the part, as in ${example}.`);
}

const PARAM_FIELDS: (keyof Param)[] = ['default', 'description', 'choices', 'min', 'shrinks', 'allPrograms'];

type ParamFields<P> = Pick<ProtocolModel<P>, 'params' | 'descriptions' | 'choices' | 'minimums' | 'shrinks'>;

function paramFields<Table extends Record<string, Param>>(
  table: Table,
  { defaults = {}, repairs = {} }: { defaults?: object; repairs?: object },
): ParamFields<ParamsOf<Table>> {
  if (!isRecord(table)) throw new Error('Add "params" to defineModel. With no parameters, it is {}.');
  for (const [name, declared] of Object.entries(table)) {
    if (declared?.default === undefined || typeof declared.description !== 'string')
      throw new Error(`In defineModel, declare the parameter "${name}" with param(default, description).`);
    requireKnown(`the parameter "${name}"`, declared, PARAM_FIELDS);
  }
  requireKnown('"defaults"', defaults, Object.keys(table));
  requireKnown('"repairs"', repairs, Object.keys(table));
  const column = (field: keyof Param): object =>
    Object.fromEntries(Object.entries(table).flatMap(([name, it]) => (field in it ? [[name, it[field]]] : [])));
  return {
    params: { ...column('default'), ...defaults } as ParamsOf<Table>,
    descriptions: column('description'),
    choices: column('choices'),
    minimums: column('min'),
    shrinks: Object.keys(table).filter((name) => table[name].shrinks),
  };
}

function requireKnown(what: string, given: object, known: readonly string[]): void {
  const unknown = Object.keys(given).find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Error(`Unknown name "${unknown}" in ${what}. Use one of: ${known.join(', ')}.`);
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}
