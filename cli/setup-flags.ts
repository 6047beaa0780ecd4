// The flags that choose a variant and its bounds.

import { InvalidArgumentError, type Command } from 'commander';
import { FAULT_KINDS, type Faults } from '../checker/model/model.js';
import type { SetupOptions } from '../checker/model/setup.js';

export interface SetupFlags extends Partial<Faults> {
  variant?: string;
  set?: Record<string, string>;
  property?: string[];
  program?: string;
}

export function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    if (/^\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least}.`);
  };
}

export function positiveNumber(text: string): number {
  if (Number(text) > 0) return Number(text);
  throw new InvalidArgumentError('Give a number above 0.');
}

function assignment(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const at = text.indexOf('=');
  if (at < 1) throw new InvalidArgumentError('Write it as KEY=VALUE.');
  return { ...earlier, [text.slice(0, at)]: text.slice(at + 1) };
}

export function repeatable(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

export function addSetupFlags(command: Command): Command {
  command
    .argument('<model>', 'a catalogue id, or the path of a .ts, .js or .mjs file')
    .option('--variant <name>', 'the variant (default: the first)')
    .option('--set <key=value>', 'set a parameter; may be repeated', assignment);
  for (const kind of FAULT_KINDS) command.option(`--${kind} <n>`, `the most ${kind} in a run`, wholeNumber(0));
  return command
    .option('--property <name>', 'check only this property; may be repeated', repeatable)
    .option('--program <pattern>', 'run these programs, such as "w x, * | r x"')
    .option('--trace <file>', 'save the counterexample')
    .option('--html <file>', 'save the counterexample as a report')
    .option('--json', 'print the result as JSON');
}

export function setupOptions(flags: SetupFlags): SetupOptions {
  return {
    variant: flags.variant,
    params: flags.set,
    faults: Object.fromEntries(FAULT_KINDS.map((kind) => [kind, flags[kind]])),
    properties: flags.property,
    program: flags.program,
  };
}
