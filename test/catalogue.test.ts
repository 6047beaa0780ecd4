// The catalogue's pages, saved traces and deep config agree with its models. The gate runs the models themselves.

import test from 'ava';
import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { variantsOf } from '../checker/model/model.js';
import { instancesOf } from '../checker/model/scenarios.js';
import { resolveSetup } from '../checker/model/setup.js';
import { readConfig } from '../gate/config.js';
import { loadSource } from '../catalogue/sources.js';
import { catalogue } from '../models/index.js';

const path = (name) => fileURLToPath(new URL(`../${name}`, import.meta.url));
const read = (name) => readFileSync(path(name), 'utf8');
const models = new Map(await Promise.all([...catalogue().keys()].map(async (id) => [id, await loadSource(id)])));
const flawed = [...models].flatMap(([id, model]) =>
  Object.entries(variantsOf(model)).flatMap(([name, { kind, violates }]) =>
    violates && kind !== 'mutant' ? [`${id}.${name}.json`] : [],
  ),
);

test('every model has its row, and its page names every variant', (t) => {
  for (const [id, model] of models) {
    t.regex(read('docs/reference/catalogue.md'), RegExp(`\\[${id}\\]\\(../../models/[a-z-]+/${id}/README.md\\)`));
    const page = readFileSync(new URL('README.md', catalogue().get(id)), 'utf8');
    for (const variant of Object.keys(variantsOf(model))) t.true(page.includes(`\`${variant}\``), `${id}/${variant}`);
  }
});

test('the corpus has a trace for each variant that fails, mutants aside, and no other', (t) => {
  t.deepEqual(readdirSync(path('counterexamples/corpus')).sort(), flawed.toSorted());
});

test("each finding's command names a variant that fails", (t) => {
  const commands = [
    ...read('docs/reference/findings.md').matchAll(
      /Commands?:\*\* `crashpoint check ([a-z-]+)(?: --variant ([\w-]+))?/g,
    ),
  ];
  t.is(commands.length, read('docs/reference/findings.md').match(/^### /gm).length);
  for (const [, id, variant = 'published'] of commands)
    t.true(flawed.includes(`${id}.${variant}.json`), `${id}/${variant}`);
});

test('the counts of findings agree', (t) => {
  const findings = read('docs/reference/findings.md');
  for (const kind of ['contradicts the text', 'gap in the text', "outside the paper's assumptions"]) {
    const count = findings.split(`**Class:** ${kind}`).length - 1;
    t.is(findings.split(`\n| ${kind} `).length - 1, count);
    t.true(findings.toLowerCase().includes(`**${kind}** (${count})`), kind);
    if (kind.startsWith('contradicts')) t.regex(read('README.md'), RegExp(`\\b${count} findings\\s+contradict`));
  }
});

test('every deep check names a variant and bounds that its model takes', (t) => {
  for (const { id, model, options } of readConfig(path('deep.gate.json')))
    t.true(instancesOf(resolveSetup(models.get(model), options)).length > 0, id);
});
