// Standard output and standard error.

import { fstatSync, writeFileSync } from 'node:fs';
import { Chalk, supportsColor, type ChalkInstance } from 'chalk';
import { noteFailedWrite } from '../support/failed-writes.js';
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
  const line = text.endsWith('\n') ? text : `${text}\n`;
  const { fd } = stream as typeof process.stdout;
  try {
    // Node's stream for a file takes a short write, on a disk that fills up, for a whole one.
    if (fstatSync(fd).isFile()) writeFileSync(fd, line);
    else stream.write(line);
  } catch (thrown) {
    onWriteError(stream, thrown as Error);
  }
}

/** Keeps a stream that cannot be written from ending the process before its files are. */
export function watchOutput(): void {
  for (const stream of [process.stdout, process.stderr]) stream.on('error', (error) => onWriteError(stream, error));
}

const failed = new Set<NodeJS.WriteStream>();

/** A reader that has seen enough, such as `head`, is no error, and the exit code still carries the verdict. */
function onWriteError(stream: NodeJS.WriteStream, { code, message }: NodeJS.ErrnoException): void {
  if (code === 'EPIPE' || code === 'ECONNRESET' || failed.has(stream)) return;
  failed.add(stream);
  noteFailedWrite(stream === process.stdout ? `Cannot write the output: ${message}` : undefined);
}

export function printJson(value: unknown): void {
  print(printableJson(value));
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}
