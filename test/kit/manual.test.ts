import test from 'ava';
import { spawnSync } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import * as kit from '../../checker/kit/index.js';
import { sandbox } from '../cli/sandbox.js';
import { blocksOf } from '../docs/follow.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const read = (name) => readFileSync(join(ROOT, name), 'utf8');
const page = read('docs/reference/kit.md');

test("the kit's examples type-check against the built package, and their variants have their verdicts", async (t) => {
  const examples = blocksOf(page).map(({ text }, index) => [`example${index}.ts`, text]);
  const compilerOptions = { strict: true, module: 'nodenext', target: 'es2022', declaration: true, skipLibCheck: true };
  const box = sandbox(t, {
    ...Object.fromEntries(examples),
    'types.ts': read('test/kit/types.ts'),
    'api.js': "export * from 'crashpoint';",
    'package.json': { type: 'module' },
    'tsconfig.json': { compilerOptions },
    'node_modules/.keep': '',
  });
  symlinkSync(ROOT, box.path('node_modules/crashpoint'));
  const tsc = spawnSync(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc')], { cwd: box.folder });
  t.is(tsc.status, 0, String(tsc.stdout));

  const load = (name) => import(pathToFileURL(box.path(name.replace('.ts', '.js'))).href);
  const { check } = await load('api.js');
  const exported = {};
  const broken = {};
  for (const [name] of examples) {
    const { default: model, ...rest } = await load(name);
    Object.assign(exported, rest);
    for (const variant of model ? Object.keys(model.variants ?? { default: null }) : []) {
      const { verdict, counterexample } = await check(model, { variant });
      broken[`${model.name}/${variant}`] = counterexample?.property ?? verdict;
    }
  }
  t.deepEqual(broken, {
    'majority-write/published': 'holds',
    'majority-write/two-nodes': 'holds',
    'majority-write/eager-ack': 'durable',
    'loners/all-programs': 'linearizable',
    'loners/alone': 'holds',
    'spin-locks/default': 'holds',
  });
  t.deepEqual(Object.keys(exported.workload.operations), ['r x', 'r x w x', 'r x w x abort']);
  const peers = { name: 'peers', faults: { crashes: 2 }, build: () => ({ nodes: kit.replicas(2, exported.peer) }) };
  t.like(await check(peers), { verdict: 'holds', neverFired: { rules: [] } });
});

test('the vector clocks give what their table says', (t) => {
  const rows = [...page.matchAll(/\| `(\w+)\((.*)\)` is `(.*)`/g)].map(([row]) => row.split('|').at(-1));
  t.is(rows.length, 6);
  for (const row of rows) {
    const [, name, args, result] = /`(\w+)\((.*)\)` is `(.*)`/.exec(row);
    t.deepEqual(kit[name](...JSON.parse(`[${args}]`)), JSON.parse(result.replaceAll("'", '"')), name);
  }
});

test('every export of the kit, types included, is in its reference', (t) => {
  const names = [...read('checker/kit/index.ts').matchAll(/export \{([^}]*)\}/g)].flatMap(([, list]) =>
    list.replaceAll('type ', '').match(/\w+/g),
  );
  t.true(Object.keys(kit).every((name) => names.includes(name)));
  for (const name of names) t.regex(page, RegExp(`[\`.]${name}\\b`));
});
