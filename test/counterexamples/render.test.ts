import { stripVTControlCharacters } from 'node:util';
import test from 'ava';
import fc from 'fast-check';
import { printable, printableJson } from '../../support/printable.js';
import { FORMATS, render } from '../../counterexamples/render/index.js';
import { escapeMarkdown } from '../../counterexamples/render/markdown-text.js';
import { serialiseTrace } from '../../counterexamples/trace/serialise-trace.js';
import * as traces from './example-traces.js';
import { machineTrace, TraceBuilder } from './trace-builder.js';

const plain = (trace, format, width = 100) => render(trace, format, { colour: false, width });
const mermaidOf = (trace) => /```mermaid\n(.*?)\n```/s.exec(plain(trace, 'markdown'))[1].split(/\n */);
const UNSAFE = /[^\P{Cc}\n]|[\p{Cs}\u2028\u202e]|^\s*::|##\w*\[/mu;

test('printable spells out what a terminal or a CI runner would obey, and nothing else', (t) => {
  t.is(printable('a\nb\u001b[0m\u202e'), 'a\\nb\\x1b[0m\\u202e');
  t.is(printable(' ::error::x ##[group]'), ' \\x3a:error::x #\\x23[group]');
  t.is(printable('std::map C:\\dir «é» 日本 🙂 #1'), 'std::map C:\\dir «é» 日本 🙂 #1');
  const unit = fc.constantFrom(':', '#', '[', ' ', 'a', '\\', '"', '\n', '\u009b', '\ud800', '\ufeff');
  fc.assert(
    fc.property(fc.string({ unit }), (text) => {
      t.notRegex(printable(text), UNSAFE);
      t.is(printable(printable(text)), printable(text));
      t.notRegex(printableJson(text), UNSAFE);
      t.is(JSON.parse(printableJson(text)), text);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('no format lets a control character or a CI command through', (t) => {
  for (const trace of traces.HOSTILE_TEXTS.flatMap((text) => [traces.hostile(text), traces.hostileMachine(text)])) {
    t.notRegex(serialiseTrace(trace), UNSAFE);
    for (const format of FORMATS) t.notRegex(plain(trace, format), UNSAFE, format);
    for (let width = 40; width < 50; width++) t.notRegex(plain(trace, 'text', width), UNSAFE);
  }
});

test('text: the reason, the setup, the diagram and the changes come in that order', (t) => {
  const text = plain(traces.staleRead(), 'text');
  const parts = ['P3 read x = 0', 'owner of x = P1', '7 steps, shortest', 'r(x)=0  ◄◄ at fault', 'P1 memory.x: 0 → 1'];
  const places = parts.map((part) => text.indexOf(part));
  t.true(
    places.every((place, index) => place > (places[index - 1] ?? 0)),
    text,
  );
});

test('text: a message runs from its sending to its fate, past a node that is down', (t) => {
  const lanes = plain(traces.orphan(), 'text')
    .split('\n')
    .map((line) => line.slice(3, 10));
  const start = lanes.indexOf('┃ ╭───○');
  t.deepEqual(lanes.slice(start, start + 5), ['┃ ╭───○', '✕ │   ┃', '· ⊘   ┃', '↑     ┃', '↺     ┃']);
});

test('text: it fits the width, and colour adds nothing but colour', (t) => {
  for (const trace of Object.values(traces.examples()))
    for (const width of [80, 120]) {
      const [text, coloured] = [plain(trace, 'text', width), render(trace, 'text', { colour: true, width })];
      t.deepEqual(
        text.split('\n').filter((line) => [...line].length > width),
        [],
      );
      t.not(coloured, text);
      t.is(stripVTControlCharacters(coloured), text);
    }
});

test('text: runs with no steps, no property, no nodes or no end say so', (t) => {
  const { noSteps, modelError, jugs, lasso, standstill } = traces.examples();
  t.regex(plain(noSteps, 'text'), /no steps/);
  t.regex(plain(modelError, 'text'), /^Error in the model\n/);
  t.notRegex(plain(modelError, 'text'), /shortest/);
  t.regex(plain(jugs, 'text'), /Initial state\n +\{big: 0, small: 0\}.*1 {2}fill big\n +big: 0 → 5/s);
  t.regex(plain(lasso, 'text'), /the loop starts ──\n2 .*Steps 2 to 3 repeat for ever/s);
  t.regex(plain(standstill, 'text'), /stays in its last state for ever/);
});

test('text: a message is written as its label and its other fields', (t) => {
  const run = new TraceBuilder(['A', 'B']).step('A', 'A: go');
  run.event({ kind: 'send', message: 0, to: 'B', label: 'UPD', body: { type: 'UPD', key: 'x' } });
  t.true(plain(run.finish(), 'text').includes('sends m1 to B (still in flight): UPD{key: x}'));
});

test('text: a large set shows only the members that came and went', (t) => {
  const members = Array.from({ length: 30 }, (_, index) => index);
  const trace = machineTrace({ seen: new Set(members) }, [['swap', { seen: new Set([...members.slice(1), 99]) }]]);
  t.true(plain(trace, 'text').includes('seen: Set{…, 0} → Set{…, 99}'));
});

test('markdown: text is escaped wherever it stands', (t) => {
  t.is(escapeMarkdown('a|b `c` <i> *d* [e](f)\n&lt;'), 'a\\|b \\`c\\` \\<i\\> \\*d\\* \\[e\\](f)\\\\n\\&lt;');
  t.deepEqual(['# a', '- a', '1. a', '    a', '@a', 'P1: r(x)=0.'].map(escapeMarkdown), [
    '\\# a',
    '\\- a',
    '1\\. a',
    '&#32;   a',
    '@&#8288;a',
    'P1: r(x)=0.',
  ]);
  for (const trace of traces.HOSTILE_TEXTS.map(traces.hostile)) {
    const [before, source, after, ...more] = plain(trace, 'markdown').split('```');
    t.deepEqual(more, []);
    t.notRegex((before + after).replace(/\\.|<\/?(br|details|summary)>/g, ''), /[<`[]/);
    t.notRegex(source.replace(/#\d+;|->>/g, ''), /[<>#;%$"]|wrap:/);
  }
});

test('markdown: the diagram has the messages, the faults and the loop', (t) => {
  t.deepEqual(mermaidOf(traces.lasso()), [
    'sequenceDiagram',
    'participant n0 as client',
    'participant n1 as server',
    'Note over n0: 1. wants the lock',
    'loop for ever',
    'n0--xn1: 3. m1 REQUEST (lost)',
    'end',
  ]);
  t.true(mermaidOf(traces.orphan()).includes('n0->>n1: 3. [B] m1 APP{n: 1} (at fault)'));
  t.regex(plain(traces.randomRun(1, 3, 1200), 'markdown'), /too long for Mermaid/);
});

test('markdown: a message that is overtaken is seen to be sent first', (t) => {
  const run = new TraceBuilder(['A', 'B']).step('A', 'A: go');
  const [first, second] = [run.send('B', 'ONE'), run.send('B', 'TWO')];
  run.receive(second);
  run.receive(first);
  t.deepEqual(mermaidOf(run.finish()).slice(3), [
    'Note over n0: 1. sends m1',
    'n0->>n1: 2. m2 TWO',
    'n0->>n1: 3. m1 ONE',
  ]);
});

function isItf(value) {
  if (typeof value !== 'object' || value === null) return typeof value === 'string' || typeof value === 'boolean';
  if (Array.isArray(value)) return value.every(isItf);
  const keys = Object.keys(value);
  if (!keys.some((key) => key.startsWith('#'))) return Object.values(value).every(isItf);
  const body = value[keys[0]];
  const tags = {
    '#bigint': () => /^-?\d+$/.test(body),
    '#unserializable': () => typeof body === 'string',
    '#set': () => body.every(isItf),
    '#map': () => body.every((entry) => entry.length === 2 && isItf(entry)),
  };
  return keys.length === 1 && tags[keys[0]]();
}

test('itf: every state has every variable, and only values that the format allows', (t) => {
  const key = fc.constantFrom('a', 'b', '#meta', '__proto__');
  const value = fc.anything({ key, withSet: true, withMap: true, withBigInt: true, maxDepth: 2 });
  const machines = fc.sample(fc.tuple(value, value), { seed: 1, numRuns: 300 });
  for (const trace of [
    ...Object.values(traces.examples()),
    ...machines.map(([a, b]) => machineTrace(a, [['go', b]])),
  ]) {
    const { vars, states, loop } = JSON.parse(plain(trace, 'itf'));
    t.is(states.length, trace.steps.length + 1);
    t.is(loop, trace.loop);
    for (const [index, { '#meta': meta, ...state }] of states.entries()) {
      t.is(meta.index, index);
      t.deepEqual(Object.keys(state), vars);
      t.true(isItf(state), JSON.stringify(state));
    }
  }
});

test('itf: types are given when every variable has one, and a loop closes on its first state', (t) => {
  const state = (members) => ({ big: 1e21, who: new Map([['a', new Set(members)]]), log: [{ ok: true }] });
  const itf = JSON.parse(plain(machineTrace(state([]), [['add', state(['x'])]]), 'itf'));
  t.deepEqual(itf['#meta'].varTypes, { big: 'Int', who: '(Str -> Set(Str))', log: 'Seq({ ok: Bool })' });
  t.deepEqual(itf.states[1].big, { '#bigint': '1000000000000000000000' });
  t.is(JSON.parse(plain(machineTrace({ n: 0 }, [['go', { n: 'x' }]]), 'itf'))['#meta'].varTypes, undefined);
  const { states, loop } = JSON.parse(plain(traces.examples().machineLoop, 'itf'));
  t.deepEqual(states[loop].state, states.at(-1).state);
});

/** Reads the log as ShiViz reads an uploaded file. */
function readShiviz(text) {
  const [pattern, delimiter, ...log] = text.split('\n');
  const matches = [...log.join('\n').matchAll(new RegExp(`^${pattern}$`, 'gm'))];
  const events = matches.map(({ groups }) => ({ ...groups, clock: JSON.parse(groups.clock) }));
  return { delimiter, events, unread: log.length - 1 - 2 * events.length };
}

test('shiviz: each host counts from 1 in ones, whatever its name', (t) => {
  for (const trace of [...Object.values(traces.examples()), ...traces.HOSTILE_TEXTS.map(traces.hostile)]) {
    const { delimiter, events, unread } = readShiviz(plain(trace, 'shiviz'));
    t.deepEqual([delimiter, unread], ['', 0]);
    const counts = new Map();
    for (const { host, clock } of events) {
      counts.set(host, (counts.get(host) ?? 0) + 1);
      t.is(clock[host], counts.get(host));
    }
    t.is(counts.size, Math.max(1, trace.nodes.length));
  }
});

test('shiviz: a clock counts exactly the events that happen before its own', (t) => {
  for (let seed = 1; seed <= 10; seed++) {
    const trace = traces.randomRun(seed, 3, 40);
    const own = trace.steps.flatMap(({ node, events }) => (events.length > 0 ? events : [{ node }]));
    const all = [...trace.nodes.map((node) => ({ node })), ...own];
    const sendOf = (number) => {
      const start = all.find(({ kind, message }) => message === number && (kind === 'send' || kind === 'copy'));
      return start.kind === 'send' ? start : sendOf(start.original);
    };
    const pasts = new Map();
    all.forEach((event, index) => {
      const previous = all.slice(0, index).findLast(({ node }) => node === event.node);
      const causes = [previous, event.kind === 'receive' && sendOf(event.message)].filter(Boolean);
      pasts.set(event, new Set([event, ...causes.flatMap((cause) => [...pasts.get(cause)])]));
    });
    const count = (past) => [...past].reduce((clock, { node }) => ({ ...clock, [node]: (clock[node] ?? 0) + 1 }), {});
    const clocks = readShiviz(plain(trace, 'shiviz')).events.map(({ clock }) => clock);
    t.deepEqual(clocks, [...pasts.values()].map(count));
  }
});
