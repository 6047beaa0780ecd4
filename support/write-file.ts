import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { noteFailedWrite } from './failed-writes.js';
import { InputError } from './input-error.js';

const CAUSES: Record<string, string> = {
  EISDIR: 'it is a folder. Name a file.',
  ENOTDIR: 'a part of the path is not a folder. Check the path.',
  EEXIST: 'a part of the path is not a folder. Check the path.',
  EACCES: 'permission was denied. Choose another place.',
  EROFS: 'the file system is read-only. Choose another place.',
  ENOSPC: 'the disk is full.',
};

/** Readers see the old file or the new one, never a part. Missing folders are made. */
export function writeAtomically(path: string, text: string): void {
  let temporary: string | undefined;
  try {
    const exists = existsSync(path);
    // A device or a pipe must be written to, not replaced.
    if (exists && !statSync(path).isFile()) return writeFileSync(path, text);
    const target = exists ? realpathSync(path) : path;
    mkdirSync(dirname(target), { recursive: true });
    temporary = join(dirname(target), `.crashpoint-${randomUUID()}.tmp`);
    writeFileSync(temporary, text);
    renameSync(temporary, target);
  } catch (thrown) {
    if (temporary && existsSync(temporary)) rmSync(temporary);
    const { code = '', message } = thrown as NodeJS.ErrnoException;
    throw new InputError(`Cannot write ${path}: ${CAUSES[code] ?? message}`);
  }
}

/** For a file that goes with a verdict: a failure is reported, but does not take the verdict's place. */
export function tryToWrite(path: string, text: string): boolean {
  try {
    writeAtomically(path, text);
    return true;
  } catch (thrown) {
    if (!(thrown instanceof InputError)) throw thrown;
    noteFailedWrite(thrown.message);
    return false;
  }
}
