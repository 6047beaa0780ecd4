// Standard output and standard error.

import { Chalk, supportsColor, type ChalkInstance } from 'chalk';
import { printableJson } from '../support/printable.js';
import type { TextOptions } from '../counterexamples/render/text.js';

export const EXIT = { holds: 0, 'no-violation-found': 0, violated: 1, badInput: 2, incomplete: 3 } as const;

export function textOptions(stream: NodeJS.WriteStream = process.stdout): TextOptions {
  const allowed = !process.env.NO_COLOR && (stream === process.stdout ? supportsColor !== false : stream.isTTY);
  return { colour: Boolean(allowed), width: stream.columns };
}

export function paint(stream?: NodeJS.WriteStream): ChalkInstance {
  return new Chalk({ level: textOptions(stream).colour ? 1 : 0 });
}

export function print(text: string, stream: NodeJS.WriteStream = process.stdout): void {
  stream.write(text.endsWith('\n') ? text : `${text}\n`);
}

export function printJson(value: unknown): void {
  print(printableJson(value));
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}
