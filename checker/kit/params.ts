// A parameter declared in one place: its default, its meaning and its range. The type of the values follows from that.

export interface Param<Value = string | number | boolean> {
  default: Value;
  description: string;
  choices?: readonly Value[];
  /** The least value of a number. The default is 0. */
  min?: number;
  /** A counterexample should have this number as small as it can. */
  shrinks?: boolean;
  /** The parameter holds the model's programs, and this value stands for all of them. */
  allPrograms?: string;
}

/** The values that `build` gets for a table of parameters. */
export type ParamsOf<Table extends Record<string, Param>> = { [Name in keyof Table]: Table[Name]['default'] };

export function param(initial: boolean, description: string): Param<boolean>;
export function param(initial: string, description: string): Param<string>;
export function param(
  initial: number,
  description: string,
  range?: Pick<Param<number>, 'min' | 'choices' | 'shrinks'>,
): Param<number>;
export function param<const Value extends string>(
  initial: NoInfer<Value>,
  description: string,
  choices: readonly Value[],
): Param<Value>;
export function param(initial: Param['default'], description: string, range: object = {}): Param {
  return { default: initial, description, ...(Array.isArray(range) ? { choices: range } : range) };
}

/** A parameter that holds patterns of programs, parted by `;`. Its default, `all`, stands for every program. */
export function programParam(
  all = '',
  description = 'Patterns of programs to run in place of all, parted by `;`',
): Param<string> {
  return { default: all, description, allPrograms: all };
}
