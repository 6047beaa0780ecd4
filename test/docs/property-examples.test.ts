// The models on the pages about properties. Those that a page runs with the command are left to docs.test.ts.

import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import ts from 'typescript';
import { loadSource } from '../../catalogue/sources.js';
import { check } from '../../checker/index.js';
import { BIN, sandbox } from '../cli/sandbox.js';
import { blocksOf } from './follow.js';

const manual = ['properties', 'observations']
  .map((page) => readFileSync(new URL(`../../docs/reference/${page}.md`, import.meta.url), 'utf8'))
  .join('');
const examples = blocksOf(manual).filter(({ language }) => language === 'ts');
const files = Object.fromEntries(examples.map(({ file, text }) => [file, text]));

test('every example type-checks against the built package', (t) => {
  const box = sandbox(t, { ...files, 'package.json': { type: 'module' }, 'node_modules/.keep': '' });
  symlinkSync(join(BIN, '../../..'), box.path('node_modules/crashpoint'));
  const program = ts.createProgram(
    examples.map(({ file }) => box.path(file)),
    {
      strict: true,
      noEmit: true,
      skipLibCheck: true,
      allowImportingTsExtensions: true,
      module: ts.ModuleKind.NodeNext,
      lib: ['lib.es2023.d.ts'],
      types: [],
    },
  );
  const problems = ts.getPreEmitDiagnostics(program);
  t.deepEqual(
    problems.map(({ file, messageText }) => `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`),
    [],
  );
});

test('every example holds, unless the page shows its violation', async (t) => {
  const box = sandbox(t, files);
  const holding = examples.filter(
    ({ file, text }) => text.includes('export default') && !manual.includes(`check ${file}\nViolated`),
  );
  t.true(holding.length >= 6);
  for (const { file } of holding) t.is((await check(await loadSource(box.path(file)))).verdict, 'holds', file);
});
