import test from 'ava';
import { chmodSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { check } from '../checker/index.js';
import * as testing from '../checker/testing/index.js';
import { readConfig } from '../gate/config.js';
import { loadSource } from '../catalogue/sources.js';
import { BIN, cleanEnvironment, sandbox } from './cli/sandbox.js';
import { blocksOf, Reader } from './docs/follow.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const read = (page) => readFileSync(join(ROOT, page), 'utf8');
const PAGES = [
  ...readdirSync(ROOT),
  ...['docs', 'bench', 'models'].flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true }).map((it) => join(folder, it)),
  ),
].filter((name) => name.endsWith('.md'));

/** Has the built package in place of an installed one. test/package/install.ts follows the tutorial with the real npm. */
function newReader(t) {
  const box = sandbox(t, {
    'bin/npm': '#!/bin/sh\n',
    'bin/npx': '#!/bin/sh\nexec "$@"\n',
    'bin/crashpoint': `#!/bin/sh\nexec "${process.execPath}" "${BIN}" "$@"\n`,
    'node_modules/.keep': '',
    'package.json': { type: 'module' },
  });
  for (const name of box.list('bin')) chmodSync(box.path(`bin/${name}`), 0o755);
  symlinkSync(join(BIN, '../../..'), box.path('node_modules/crashpoint'));
  for (const name of ['fast-check', 'tsx'])
    symlinkSync(join(ROOT, 'node_modules', name), box.path(`node_modules/${name}`));
  return new Reader(box.folder, { ...cleanEnvironment, PATH: box.path('bin') + delimiter + process.env.PATH });
}

for (const page of [
  'guide/tutorial',
  'guide/testing',
  'guide/library',
  'guide/scaling',
  'reference/properties',
  'reference/faults',
  'reference/observations',
  'guide/histories',
]) {
  test(`docs/${page}.md works word for word`, async (t) => {
    const reader = newReader(t);
    await reader.follow(read(`docs/${page}.md`));
    t.true(reader.commands > 0);
  });
}

test("the modelling reference's models have the verdicts that it gives them", async (t) => {
  const box = sandbox(t);
  const verdicts = {};
  for (const [index, { text }] of blocksOf(read('docs/reference/modelling.md')).entries()) {
    if (!text.includes('export default')) continue;
    box.write(`${index}.ts`, text);
    const { model, verdict } = await check(await loadSource(box.path(`${index}.ts`)));
    verdicts[model] = verdict;
  }
  t.like(verdicts, { 'eager-ack': 'violated', counter: 'holds' });
});

test("the gate's example config is valid", (t) => {
  const { text } = blocksOf(read('docs/guide/gate.md')).find(({ language }) => language === 'json');
  t.true(readConfig(sandbox(t, { 'gate.json': text }).path('gate.json')).length > 1);
});

test('every command, flag and export for tests is in the manual', async (t) => {
  const help = async (command) => (await sandbox(t).run([...command, '--help'])).out;
  const manual = ['reference/commands', 'guide/gate', 'guide/histories']
    .map((page) => read(`docs/${page}.md`))
    .join('');
  const commands = (await help([])).match(/(?<=^ {2})(?!help)[a-z]+/gm);
  t.true(commands.length >= 8);
  for (const command of commands) {
    t.regex(read('docs/reference/commands.md'), RegExp(`\`${command}[ \`]`));
    for (const flag of (await help([command])).match(/--[a-z-]+/g)) t.true(manual.includes(flag), `${command} ${flag}`);
  }
  for (const name of Object.keys(testing)) t.true(read('docs/guide/testing.md').includes(`\`${name}(`), name);
});

test('every relative link leads to a file, and to a heading in it', (t) => {
  const prose = (page) => read(page).replace(/^```[^]*?^```/gm, '');
  const anchorsOf = (page) =>
    (prose(page).match(/(?<=^#+ ).*/gm) ?? []).map((it) =>
      it
        .toLowerCase()
        .replace(/[^\p{L}\d _-]/gu, '')
        .replaceAll(' ', '-'),
    );
  for (const page of PAGES) {
    const links = prose(page)
      .replace(/`[^`\n]*`/g, '')
      .matchAll(/\]\((?!\w+:)([^)#\s]*)(?:#([^)\s]*))?\)/g);
    for (const [link, path, anchor] of links) {
      const target = path ? relative(ROOT, join(ROOT, dirname(page), path)) : page;
      const found = existsSync(join(ROOT, target));
      t.true(found && (!anchor || !target.endsWith('.md') || anchorsOf(target).includes(anchor)), `${page}: ${link}`);
    }
  }
});
