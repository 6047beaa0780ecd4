// The shape of the code, as docs/internals/architecture.md gives it.

import test from 'ava';
import { DirectedGraph } from 'graphology';
import { stronglyConnectedComponents } from 'graphology-components';
import { readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const read = (name) => readFileSync(join(ROOT, name), 'utf8');
/** From the bottom up, as the table of the page lists them. */
const LAYERS = read('docs/internals/architecture.md')
  .split('\n## ')[0]
  .match(/(?<=^\| `)\w+(?=\/` )/gm);

const files = LAYERS.flatMap((layer) =>
  readdirSync(join(ROOT, layer), { recursive: true }).map((name) => join(layer, name)),
).filter((name) => name.endsWith('.ts'));
const importsOf = (part) =>
  files.flatMap((from) =>
    ts.preProcessFile(part(read(from)), true, true).importedFiles.map(({ fileName }) => [from, fileName]),
  );
const localOf = (imports) =>
  imports
    .filter(([, to]) => to.startsWith('.'))
    .map(([from, to]) => [from, join(dirname(from), to.replace(/\.js$/, '.ts'))]);
const imports = importsOf((text) => text);
const edges = localOf(imports);

test('the page lists every folder that is built', (t) => {
  t.deepEqual([...LAYERS, 'commonjs'], JSON.parse(read('tsconfig.json')).include);
});

test('no imports go round in a circle', (t) => {
  const graph = new DirectedGraph();
  // Types may refer to each other, since nothing of them is left to run.
  for (const [from, to] of localOf(importsOf((text) => text.replace(/^(im|ex)port type [^;]*;/gm, ''))))
    graph.mergeEdge(from, to);
  t.true(graph.size > files.length);
  t.deepEqual(
    stronglyConnectedComponents(graph).filter((component) => component.length > 1),
    [],
  );
});

test('no import leads to a higher layer, or out of them', (t) => {
  const height = (file) => LAYERS.indexOf(file.split('/')[0]);
  t.deepEqual(
    edges.filter(([from, to]) => height(to) > height(from) || !files.includes(to)),
    [],
  );
});

test('a model imports only the public API and its own family', (t) => {
  const family = (file) => /^models\/[^/]+\//.exec(file)?.[0];
  const isPublic = (file) => ['checker/index.ts', 'checker/kit/index.ts'].includes(file);
  t.deepEqual(
    edges.filter(([from, to]) => family(from) && !isPublic(to) && family(to) !== family(from)),
    [],
  );
});

test('each package that is imported is a dependency, and no dependency is idle', (t) => {
  const { dependencies, optionalDependencies, peerDependencies } = JSON.parse(read('package.json'));
  const declared = Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies });
  const used = new Set(
    imports
      .map(([, to]) => /^(@[^/]+\/)?[^/]+/.exec(to)[0])
      .filter((name) => !name.startsWith('.') && !isBuiltin(name) && name !== 'crashpoint'),
  );
  t.deepEqual(
    [...used].filter((name) => !declared.includes(name)),
    [],
  );
  const peers = [...used].flatMap((name) =>
    Object.keys(JSON.parse(read(`node_modules/${name}/package.json`)).peerDependencies ?? {}),
  );
  t.deepEqual(
    declared.filter((name) => !used.has(name) && !peers.includes(name)),
    [],
  );
});
