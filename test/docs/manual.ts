// The pages of the manual, and a folder in which to follow them.

import { chmodSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { BIN, cleanEnvironment, sandbox } from '../cli/sandbox.js';
import { Reader } from './follow.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const read = (name) => readFileSync(join(ROOT, name), 'utf8');

export const pagesUnder = (folder) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => join(folder, name));

/** It needs test runners from the registry, so test/package/install.ts follows it. */
export const RUNNERS_PAGE = 'docs/guide/runners.md';
export const MANUAL = ['README.md', ...pagesUnder('docs')].filter((page) => page !== RUNNERS_PAGE);

/** Has the built package in place of an installed one. test/package/install.ts follows the tutorial with the real npm. */
export function newReader(t) {
  const box = sandbox(t, {
    'bin/npm': '#!/bin/sh\n',
    'bin/npx': '#!/bin/sh\nexec "$@"\n',
    'bin/crashpoint': `#!/bin/sh\nexec "${process.execPath}" "${BIN}" "$@"\n`,
    'node_modules/.keep': '',
    'package.json': { type: 'module' },
  });
  for (const name of box.list('bin')) chmodSync(box.path(`bin/${name}`), 0o755);
  symlinkSync(join(BIN, '../../..'), box.path('node_modules/crashpoint'));
  for (const name of ['fast-check', 'tsx', '@types'])
    symlinkSync(join(ROOT, 'node_modules', name), box.path(`node_modules/${name}`));
  return new Reader(box.folder, { ...cleanEnvironment, PATH: box.path('bin') + delimiter + process.env.PATH });
}
