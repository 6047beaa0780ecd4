// Runs a whole process under GNU time, and prints tables.

import { spawnSync } from 'node:child_process';
import { fileURLToPath, pathToFileURL } from 'node:url';

const BIN = process.env.CRASHPOINT_BIN ?? fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));

export interface Measured {
  output: string;
  seconds: number;
  cpuSeconds: number;
  bytes: number;
}

export interface Checked extends Measured {
  result: { verdict: string; states: number; transitions: number; seconds: number };
}

export function beside(name: string): string {
  return fileURLToPath(new URL(name, import.meta.url));
}

/** A module of the built package, which runs faster than its source does under tsx. */
export function built(path: string) {
  return import(new URL(`../${path}`, pathToFileURL(BIN)).href);
}

export function isInstalled(command: string): boolean {
  return spawnSync('sh', ['-c', 'command -v "$0"', command]).status === 0;
}

export function measure(command: string[], cwd?: string): Measured {
  const options = { cwd, encoding: 'utf8', maxBuffer: 2 ** 28 } as const;
  const { stdout, stderr, error } = spawnSync('/usr/bin/time', ['-f', '%e %U %S %M', ...command], options);
  if (error) throw new Error(`Cannot run GNU time (${error.message}). On Debian: apt-get install time`);
  const [seconds, user, system, kilobytes] = stderr.trim().split('\n').at(-1)!.split(' ').map(Number);
  return { output: stdout, seconds, cpuSeconds: user + system, bytes: kilobytes * 1024 };
}

export function check(...args: (string | number)[]): Checked {
  return checkWith(BIN, ...args);
}

export function geometricMean(values: number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

export function checkWith(bin: string, ...args: (string | number)[]): Checked {
  const measured = measure([process.execPath, bin, 'check', '--json', ...args.map(String)]);
  return { ...measured, result: JSON.parse(measured.output) };
}

export function row(name: string, ...cells: (string | number)[]): void {
  console.log(
    name.padEnd(name.startsWith('\n') ? 57 : 56) +
      cells.map((cell) => cell.toLocaleString('en-US').padStart(15)).join(''),
  );
}

export function target(what: string, value: number, direction: 'at least' | 'at most', bound: number): void {
  const isMet = direction === 'at least' ? value >= bound : value <= bound;
  console.log(`${what}: ${value.toFixed(2)} (target: ${direction} ${bound}, ${isMet ? 'met' : 'MISSED'})`);
}
