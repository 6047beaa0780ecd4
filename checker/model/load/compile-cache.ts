// Keeps compiled code between runs, since Babel takes longer to start than most checks take to finish. An entry is named
// by a hash of the source and of the compiler, so none can be out of date.

import { lstatSync, mkdirSync, readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { digest } from '../../../support/digest.js';
import { writeAtomically } from '../../../support/write-file.js';
import { jitiVersion } from './jiti.js';

const COMPILER_FILES = ['compile', 'outline', 'syntax-tree', 'jiti'];
const WRITABLE_BY_OTHERS = 0o022;

let compiler: string | undefined;

export function cached<Entry>(key: unknown[], make: () => Entry): Entry {
  const folder = privateFolder();
  if (folder === undefined) return make();
  compiler ??= digest(
    jitiVersion(),
    ...COMPILER_FILES.map((name) => readFileSync(new URL(name + extname(import.meta.url), import.meta.url))),
  );
  const path = join(folder, digest(compiler, JSON.stringify(key)));
  try {
    const [checksum, json] = readFileSync(path, 'utf8').split('\n');
    if (checksum === digest(path, json)) return JSON.parse(json) as Entry;
  } catch {
    // It is not there yet.
  }
  const entry = make();
  try {
    const json = JSON.stringify(entry);
    writeAtomically(path, `${digest(path, json)}\n${json}`);
  } catch {
    // The next run compiles it again.
  }
  return entry;
}

/** What is in it is run, so no other user may be able to write there. */
function privateFolder(): string | undefined {
  const user = process.getuid?.();
  const folder = join(tmpdir(), `crashpoint-compiled-${user ?? 'code'}`);
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const { uid, mode } = lstatSync(folder);
    return user === undefined || (uid === user && (mode & WRITABLE_BY_OTHERS) === 0) ? folder : undefined;
  } catch {
    return undefined;
  }
}
