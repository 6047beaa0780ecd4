import test from 'ava';
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import * as kit from '../../checker/kit/index.js';
import { readConfig } from '../../gate/config.js';
import { sandbox } from '../cli/sandbox.js';
import { blocksOf } from './follow.js';
import { MANUAL, newReader, pagesUnder, read, ROOT } from './manual.js';

const PAGES = [
  ...readdirSync(ROOT).filter((name) => name.endsWith('.md')),
  ...['docs', 'bench', 'models'].flatMap(pagesUnder),
];

for (const page of MANUAL.filter((name) => /^```(sh|console)$/m.test(read(name)))) {
  test(`${page} works word for word`, async (t) => {
    const reader = newReader(t);
    await reader.follow(read(page));
    t.true(reader.commands > 0);
  });
}

test('the vector clocks give what their table says', (t) => {
  const rows = [...read('docs/reference/kit.md').matchAll(/\| `(\w+)\((.*)\)` is `(.*)`/g)].map(([row]) =>
    row.split('|').at(-1),
  );
  t.is(rows.length, 6);
  for (const row of rows) {
    const [, name, args, result] = /`(\w+)\((.*)\)` is `(.*)`/.exec(row);
    t.deepEqual(kit[name](...JSON.parse(`[${args}]`)), JSON.parse(result.replaceAll("'", '"')), name);
  }
});

test("the gate's example config is valid", (t) => {
  const { text } = blocksOf(read('docs/guide/gate.md')).find(({ language }) => language === 'json');
  t.true(readConfig(sandbox(t, { 'gate.json': text }).path('gate.json')).length > 1);
});

test('every command and flag is in the manual', async (t) => {
  const help = async (command) => (await sandbox(t).run([...command, '--help'])).out;
  const manual = ['reference/commands', 'guide/gate', 'guide/histories', 'guide/scaling']
    .map((page) => read(`docs/${page}.md`))
    .join('');
  const commands = (await help([])).match(/(?<=^ {2})(?!help)[a-z]+/gm);
  t.true(commands.length >= 8);
  for (const command of commands) {
    t.regex(read('docs/reference/commands.md'), RegExp(`\`${command}[ \`]`));
    for (const flag of (await help([command])).match(/--[a-z-]+/g)) t.true(manual.includes(flag), `${command} ${flag}`);
  }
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

test('the README leads to every page', (t) => {
  for (const page of pagesUnder('docs')) t.true(read('README.md').includes(`](${page})`), page);
});
