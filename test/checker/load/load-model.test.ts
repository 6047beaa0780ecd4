import test from 'ava';
import { loadModel } from '../../../checker/model/load/load-model.js';
import { check } from '../../../checker/index.js';
import { InputError } from '../../../support/input-error.js';
import { sandbox } from '../../cli/sandbox.js';
import { counter, ENCODINGS, FAULTY, placeOfFault } from '../../cli/sources.js';

test('a model loads from each kind of file', async (t) => {
  const files = {
    'typed.ts': `enum Kind { A }\nconst kind: Kind = Kind.A;\n${counter()}`,
    'windows.ts': ENCODINGS.bom(ENCODINGS.crlf(counter())),
    'CAPITALS.TS': `let typed: number;\n${counter()}`,
    'legacy.ts': Buffer.from(counter().replace("'counter'", "'é' === 'è' ? 'muddled' : 'counter'"), 'latin1'),
    'module.js': counter(),
    'common.cjs': counter().replace('export default', 'module.exports ='),
    'with space/é.mjs': counter(),
    'imports.ts': "export { default } from './typed.js';",
    'aliased/model.ts': "export { default } from '@lib/counter';",
    'aliased/lib/counter.ts': counter(),
    'aliased/tsconfig.json': '{ "compilerOptions": { "paths": { "@lib/*": ["./lib/*"] } } /* comment */ }',
    'tsconfig.json': '{ "extends": "not-installed" }',
  };
  const box = sandbox(t, files);
  for (const name of Object.keys(files).filter((name) => !name.endsWith('.json')))
    t.is((await loadModel(box.path(name))).name, 'counter', name);
});

test('a file that is no model is refused, with the fix', async (t) => {
  const box = sandbox(t);
  for (const [name, text, message, line] of [
    ['absent.ts', undefined, /There is no file/],
    ['model.tla', '', /Give a \.ts, \.js or \.mjs file/],
    ['named.ts', 'export const model = {};', /no default export/],
    ['other.mjs', 'export default 5;', /Expected a model, but got a number/],
    ['typo.mjs', counter().replace('invariants', 'invariant'), /Did you mean "invariants"/],
    ['syntax.ts', '\nconst a = ;', /Unexpected token$/, 2],
    ['throws.ts', "\n\nthrow new Error('not today');", /not today/, 3],
    ['import.ts', "import './missing.js';", /Cannot find module '\.\/missing\.js'\. Check the path/, 1],
    ['wide.ts', ENCODINGS['utf-16le'](counter()), /UTF-16.*save it as/],
  ]) {
    if (text !== undefined) box.write(name, text);
    const { location } = await t.throwsAsync(loadModel(box.path(name)), { instanceOf: InputError, message });
    if (line) t.true(location.endsWith(`${name}:${line}`), location);
  }
});

test("each breach of a handler's contract is traced to the user's file and line", async (t) => {
  const model = await loadModel(sandbox(t, { 'faulty.ts': FAULTY }).path('faulty.ts'));
  for (const [fault, message] of Object.entries({
    throws: /threw RangeError: out of luck/,
    mutates: /mutates its input/,
    impure: /different results for the same input/,
    misaddressed: /Unknown node "sendr"\. Did you mean "sender"/,
    function: /state\.seen is a function/,
    cycle: /state\.seen closes a cycle/,
    async: /cannot be async/,
  })) {
    const { location, trace } = await t.throwsAsync(check(model, { params: { fault } }), { message });
    t.true(location.endsWith(placeOfFault(fault)), `${fault}: ${location}`);
    t.is(trace.steps[0].action, 'sender: go');
  }
  const { verdict, reason } = await check(model, { params: { fault: 'floods' } });
  t.is(verdict, 'incomplete');
  t.regex(reason, /link receiver → receiver grew beyond its capacity/);
});
