// The code in the manual, and the reference of the API, against the built package. One run of the compiler serves them all.

import test from 'ava';
import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import ts from 'typescript';
import { STARTER_MODEL } from '../../cli/starter.js';
import { blocksOf } from './follow.js';
import { MANUAL, newReader, read } from './manual.js';

const ENTRY_POINTS = Object.keys(JSON.parse(read('package.json')).exports)
  .filter((path) => !path.endsWith('.json'))
  .map((path) => path.replace('.', 'crashpoint'));

const examples = [];
let folder, program;

test.before(() => {
  // Ava would tear the folder down with this hook.
  const reader = newReader({ teardown: (remove) => process.on('exit', remove) });
  folder = reader.folder;
  const roots = [];
  const write = (path, text) => {
    writeFileSync(path, text);
    roots.push(path);
  };
  for (const page of MANUAL) {
    const blocks = blocksOf(read(page)).filter(({ language }) => ['ts', 'js', 'diff'].includes(language));
    if (blocks.length === 0) continue;
    mkdirSync((reader.folder = join(folder, basename(page, '.md'))));
    write(join(reader.folder, 'model.ts'), STARTER_MODEL);
    for (const [index, { language, file = `example${index}.${language}`, text }] of blocks.entries()) {
      if (language === 'diff') reader.patch(file, text);
      else {
        write(join(reader.folder, file), text);
        examples.push({ page, file, text, path: join(reader.folder, file) });
      }
    }
  }
  write(join(folder, 'starter.ts'), STARTER_MODEL);
  write(join(folder, 'types.ts'), read('test/docs/types.ts'));
  write(
    join(folder, 'entries.ts'),
    ENTRY_POINTS.map((name, at) => `export * as entry${at} from '${name}';`).join('\n'),
  );
  program = ts.createProgram(roots, {
    strict: true,
    declaration: true,
    checkJs: true,
    skipLibCheck: true,
    rewriteRelativeImportExtensions: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2022,
    lib: ['lib.es2022.d.ts'],
    types: ['node'],
    typeRoots: [join(folder, 'node_modules/@types')],
    rootDir: folder,
    outDir: join(folder, 'out'),
  });
  program.emit();
});

const load = (path) => import(pathToFileURL(path.replace(folder, join(folder, 'out')).replace(/\.ts$/, '.js')).href);

test('every example type-checks, with declarations', (t) => {
  const host = { getCanonicalFileName: (name) => name, getCurrentDirectory: () => folder, getNewLine: () => '\n' };
  // JavaScript cannot give its parameters types.
  const isExcused = ({ file, messageText }) =>
    /js$/.test(file?.fileName) && /implicitly has an 'any' type/.test(messageText);
  t.is(
    ts.formatDiagnostics(
      ts.getPreEmitDiagnostics(program).filter((it) => !isExcused(it)),
      host,
    ),
    '',
  );
});

test('every example runs, and each model holds unless its page or its variant says otherwise', async (t) => {
  const { check } = (await load(join(folder, 'entries.ts'))).entry0;
  const broken = {};
  // The others are programs, which pages.test.ts runs with their page's commands.
  const isProgram = ({ page, file }) => RegExp(`^(\\$ )?node .*${file}`, 'm').test(read(page));
  for (const { page, file, path } of examples.filter((example) => !isProgram(example))) {
    const { default: model } = await load(path);
    if (!model || read(page).includes(`check ${file}\nViolated`)) continue;
    for (const [variant, { violates }] of Object.entries(model.variants ?? { default: {} })) {
      const { verdict, counterexample } = await check(model, { variant });
      const found = counterexample?.property ?? verdict;
      if (found !== (violates ?? 'holds')) broken[`${model.name}/${variant}`] = found;
    }
  }
  t.deepEqual(broken, { 'eager-ack/default': 'durable' });
});

test("the kit's examples that are no models do what their page says", async (t) => {
  const { entry0: api, entry1: kit } = await load(join(folder, 'entries.ts'));
  const modules = examples.filter(({ page }) => page.endsWith('kit.md')).map(({ path }) => load(path));
  const { workload, peer } = Object.assign({}, ...(await Promise.all(modules)));
  t.deepEqual(Object.keys(workload.operations), ['r x', 'r x w x', 'r x w x abort']);
  const peers = { name: 'peers', faults: { crashes: 2 }, build: () => ({ nodes: kit.replicas(2, peer) }) };
  t.like(await api.check(peers), { verdict: 'holds', neverFired: { rules: [] } });
});

test('the API reference has just the exports of each entry point, and another page explains each', (t) => {
  const checker = program.getTypeChecker();
  const without = (names, others) => names.filter((name) => !others.includes(name));
  const sections = read('docs/reference/api.md').split(/^## /m).slice(1);
  const explained = MANUAL.filter((page) => !page.endsWith('api.md'))
    .map(read)
    .join('');
  for (const { moduleSpecifier } of program.getSourceFile(join(folder, 'entries.ts')).statements) {
    const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(moduleSpecifier)).map(({ name }) => name);
    const firstCells = sections.find((it) => it.startsWith(`\`${moduleSpecifier.text}\``)).match(/^\|[^|]*/gm);
    const listed = firstCells.join('').match(/(?<=[|,] `)\w+/g);
    const [missing, extra] = [without(exported, listed), without(listed, exported)];
    t.deepEqual({ missing, extra }, { missing: [], extra: [] }, moduleSpecifier.text);
    for (const name of exported.filter((it) => /^[a-z]/.test(it)))
      t.true(RegExp(`\\b${name}[\`(<]`).test(explained), name);
  }
});
