import { readFileSync } from 'node:fs';
import test from 'ava';
import fc from 'fast-check';
import { parseTrace } from '../../counterexamples/trace/parse-trace.js';
import { FORMATS, render } from '../../counterexamples/render/index.js';
import { serialiseTrace } from '../../counterexamples/trace/serialise-trace.js';
import { InputError } from '../../support/input-error.js';
import { examples, hostile, HOSTILE_TEXTS, hostileMachine, jugs, orphan, randomRun } from './example-traces.js';

const refusal = (t, text) => t.throws(() => parseTrace(text, 'run.json'), { instanceOf: InputError }).message;
const nested = (depth) => JSON.parse(`${'['.repeat(depth)}${']'.repeat(depth)}`);

test('a saved trace reads back as it was', (t) => {
  const traces = [...Object.values(examples()), ...HOSTILE_TEXTS.map(hostile), ...HOSTILE_TEXTS.map(hostileMachine)];
  for (const trace of traces) t.is(serialiseTrace(parseTrace(serialiseTrace(trace), 'a')), serialiseTrace(trace));
  for (const trace of traces) t.deepEqual(parseTrace(serialiseTrace(trace), 'a'), trace);
});

test('a saved trace has a line for each step', (t) => {
  const lines = serialiseTrace(jugs()).split('\n');
  const steps = lines.filter((line) => line.includes('"action"')).map((line) => JSON.parse(line.replace(/,$/, '')));
  t.deepEqual(steps, jugs().steps);
});

test('a byte-order mark and CRLF do no harm', (t) => {
  t.deepEqual(parseTrace(`\ufeff${serialiseTrace(orphan()).replaceAll('\n', '\r\n')}`, 'a'), orphan());
});

test('what is not a trace is told apart from a damaged one', (t) => {
  t.regex(refusal(t, ' \n'), /^run\.json is empty/);
  t.regex(refusal(t, '{\n"schema": 1\n"setup": {}}'), /^run\.json is not JSON at line 3/);
  t.regex(refusal(t, serialiseTrace(orphan()).slice(0, 900)), /is not JSON/);
  for (const text of ['[]', 'null', '{"name": "x"}', '{"schema": 1, "verdict": "violated"}'])
    t.regex(refusal(t, text), /is not a trace\. Save one with/);
  t.regex(refusal(t, '{"schema": 2, "novel": true}'), /has schema 2, but this crashpoint reads schema 1\. Upgrade/);
});

const damages = [
  [(x) => delete x.reason, 'reason: Add "reason" to the trace'],
  [(x) => delete x.initial, 'initial: Add "initial" to the trace'],
  [(x) => (x.lop = 1), 'Unknown key in the trace: "lop". Did you mean "loop"?'],
  [(x) => (x.schema = '1'), 'must be 1, but it is a string'],
  [
    (x) => (x.steps[2].action = 7),
    'step 3 (steps[2].action): "steps[2].action" in the trace must be a string, but it is 7',
  ],
  [(x) => (x.steps[0].events[0].kind = 'nap'), 'step 1 (steps[0].events[0].kind)'],
  [(x) => (x.setup.params = JSON.parse('{"__proto__": {}}')), '"setup.params.__proto__" in the trace must be a string'],
  [(x) => x.nodes.push('P1'), 'nodes[2]: "P1" is listed twice'],
  [(x) => (x.steps[1].events[0].to = 'P9\n'), 'step 2 (steps[1].events[0].to): "P9\\n" is not one of'],
  [(x) => (x.steps[2].events[0].message = 5), 'step 3 (steps[2].events[0]): message 5 has not been sent'],
  [(x) => (x.steps[2].events[0].node = 'P1'), 'step 3 (steps[2].events[0]): message 0 was sent from P1 to P2'],
  [(x) => x.steps[4].events.push(x.steps[2].events[0]), 'message 0 was already received or lost in step 3'],
  [(x) => (x.steps[3].events[2].message = 0), 'step 4 (steps[3].events[2]): two messages have the number 0'],
  [(x) => (x.culprits = [{ step: 2, event: 1 }]), 'culprits[0]: it points at steps[2].events[1]'],
  [(x) => (x.chain[0].to = { step: 70, event: 0 }), 'chain[0].to: it points at'],
  [(x) => (x.line[0].at = x.line[1].at), 'line[0].at: it must point at a checkpoint of P1'],
  [(x) => (x.steps[6].events[1].to = x.line[1].at), 'events[1].to): it must point at a checkpoint of P1'],
  [
    (x) => x.steps[2].events.push({ ...x.steps[6].events[1], node: 'P2', to: x.line[1].at }),
    'comes after the rollback',
  ],
  [(x) => (x.loop = 8), 'loop: it is 8, but the number of steps is 7'],
  [(x) => (x.initial = 0), 'initial: the state has no status for P1'],
  [(x) => x.steps[0].changes.push({ path: ['nodes', 'P2'] }), 'step 1 (steps[0].changes): the state has no status'],
  [(x) => x.steps[0].changes.push({ path: ['cells', 'a', 'b'], value: 1 }), 'changes[0]): cells.a does not exist'],
  [(x) => x.steps[0].changes.push({ path: ['cells', 0], value: 1 }), 'cells is not a list'],
  [(x) => x.steps[2].changes.unshift({ path: ['links', 'P1 → P2', 9], value: 1 }), 'beyond the end of its list'],
  [(x) => x.steps[0].changes.push({ path: ['__proto__', 'polluted'], value: 1 }), '__proto__ does not exist'],
  [(x) => (x.initial.cells.a = { '#map': [1] }), 'initial.cells.a: this is not a well-formed #map'],
  [(x) => (x.initial.cells.a = { '#date': 1 }), '"#date" is not one of the tags'],
  [(x) => x.steps[0].changes.push({ path: ['cells', '#set'], value: 1 }), '"#set" is a tag'],
  [(x) => (x.initial.cells.a = nested(1000)), 'values nest more than 400 deep'],
];

test('damage is named by its step or field, with a remedy', (t) => {
  for (const [damage, expected] of damages) {
    const trace = JSON.parse(serialiseTrace(orphan()));
    damage(trace);
    const message = refusal(t, JSON.stringify(trace));
    t.true(message.includes(expected), `${message}\nshould include\n${expected}`);
    t.regex(message, /^run\.json is damaged at .* save it again/);
  }
});

test('nesting that would overflow the stack is refused, and the deepest that is allowed renders', (t) => {
  const withState = (state) => serialiseTrace({ ...jugs(), initial: 0, steps: [] }).replace('"initial": 0', state);
  t.regex(refusal(t, withState(`"initial": ${'['.repeat(1e5)}${']'.repeat(1e5)}`)), /nest more than/);
  const deepest = parseTrace(withState(`"initial": ${JSON.stringify(nested(400))}`), 'a');
  for (const format of FORMATS) t.true(render(deepest, format, { colour: false }).endsWith('\n'));
});

test('a randomly damaged trace is refused, or else can be drawn in every format', (t) => {
  const original = serialiseTrace({ ...randomRun(3, 3, 25), loop: 4, line: [{ node: 'P1', at: null }] });
  const slots = (json) =>
    Object.entries(json).flatMap(([key, item]) => [
      [json, key],
      ...(item && typeof item === 'object' ? slots(item) : []),
    ]);
  const junk = fc.constantFrom(
    undefined,
    null,
    0,
    1,
    -1,
    1.5,
    99,
    '',
    'P1',
    '#set',
    '__proto__',
    [],
    {},
    { '#set': 1 },
  );
  const outcomes = { refused: 0, drawn: 0 };
  fc.assert(
    fc.property(fc.noBias(fc.nat()), junk, (place, value) => {
      const json = JSON.parse(original);
      const all = slots(json);
      const [parent, key] = all[place % all.length];
      parent[key] = value;
      let trace;
      try {
        trace = parseTrace(JSON.stringify(json), 'a');
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        outcomes.refused++;
        return;
      }
      for (const format of FORMATS) t.notRegex(render(trace, format, { colour: false }), /NaN|undefined(?!\))/);
      outcomes.drawn++;
    }),
    { seed: 1, numRuns: 400 },
  );
  t.true(outcomes.refused > 100 && outcomes.drawn > 30, JSON.stringify(outcomes));
});

test('the examples in the manual are what the code reads and writes', (t) => {
  const page = (name) => readFileSync(new URL(`../../docs/${name}.md`, import.meta.url), 'utf8');
  const block = (name, language) => new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 's').exec(page(name))[1];
  const trace = parseTrace(block('reference/traces', 'json'), 'run.json');
  t.is(render(trace, 'text', { colour: false, width: 90 }), block('guide/reports', 'text'));
  trace.steps[1].events[0].message = 5;
  t.is(`${refusal(t, serialiseTrace(trace))}\n`, block('reference/traces', 'text').replace(/\n(?=.)/g, ' '));
});
