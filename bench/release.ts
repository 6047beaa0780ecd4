// The first release, built from this repository's history, to measure against in one run.

import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beside, checkWith } from './measure.js';

const COMMIT = '3934a73';
export const ROOT = beside('..');

export function releaseRoot(): string {
  const folder = join(tmpdir(), `crashpoint-${COMMIT}`);
  if (existsSync(join(folder, 'built'))) return folder;
  mkdirSync(folder, { recursive: true });
  execFileSync('git', ['archive', '--output', join(folder, 'source.tar'), COMMIT], { cwd: ROOT });
  execFileSync('tar', ['-xf', 'source.tar'], { cwd: folder });
  execFileSync('npm', ['ci'], { cwd: folder, stdio: ['ignore', 'ignore', 'inherit'] });
  writeFileSync(join(folder, 'built'), '');
  return folder;
}

export function releaseBin(): string {
  return join(releaseRoot(), 'dist/cli/main.js');
}

/** A folder that goes when the process does, in which `crashpoint` is the package at `root`. */
export function projectUsing(root: string): string {
  const project = mkdtempSync(join(tmpdir(), 'crashpoint-bench-'));
  process.on('exit', () => rmSync(project, { recursive: true }));
  mkdirSync(join(project, 'node_modules'));
  symlinkSync(root, join(project, 'node_modules/crashpoint'));
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
  return project;
}

/** The same, with the outside models in it. Undefined if CRASHPOINT_PROTOCOLS names no folder of them. */
export function protocolsUsing(root: string): string | undefined {
  const protocols = process.env.CRASHPOINT_PROTOCOLS;
  if (protocols === undefined || !existsSync(join(protocols, 'raft.ts'))) return undefined;
  const project = projectUsing(root);
  cpSync(protocols, project, { recursive: true });
  return project;
}

/** The seconds that the release takes for `raft.ts` at its defaults on one thread, or NaN without that model. */
export function yardstick(): number {
  const project = protocolsUsing(releaseRoot());
  return project === undefined ? NaN : checkWith(releaseBin(), join(project, 'raft.ts'), '--workers', 1).seconds;
}
