import test from 'ava';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { historyCommand } from '../../../cli/history-command.js';
import { readText } from '../../../support/read-text.js';
import { InputError } from '../../../support/input-error.js';
import { sandbox } from '../sandbox.js';
import { folder, recordedHistories } from './recorded.js';

const scratch = mkdtempSync(join(tmpdir(), 'crashpoint-history-'));
test.after.always(() => rmSync(scratch, { recursive: true }));

let saved = 0;
function save(content, name = `${saved++}.edn`) {
  writeFileSync(join(scratch, name), content);
  return join(scratch, name);
}

function run(files, flags = {}) {
  const [out, errors] = [[], []];
  const code = historyCommand(files, flags, { log: (line) => out.push(line), error: (line) => errors.push(line) });
  return { code, out: out.join('\n'), errors: errors.join('\n') };
}

const judge = (content, flags) => JSON.parse(run([save(content)], { ...flags, json: true }).out);

/** Each call is [process, f, value, returned value, type of completion], and completes before the next. */
const edn = (...calls) =>
  calls
    .flatMap(([process, f, value, result = value, type = 'ok']) => [
      `{:process ${process}, :type :invoke, :f :${f}, :value ${value}}\n`,
      `{:process ${process}, :type :${type}, :f :${f}, :value ${result}}\n`,
    ])
    .join('');
const writeThenRead = (value) => edn([0, 'txn', '[[:w :x 1]]'], [1, 'txn', '[[:r :x nil]]', `[[:r :x ${value}]]`]);
const jsonLines = (text) =>
  text
    .replace(/:(process|type|f|value) /g, '"$1":')
    .replace(/:([a-z]+)( ?)/g, (_, word, space) => `"${word}"${space && ','}`)
    .replaceAll('nil', 'null');
const utf16 = (text) => Buffer.from(text, 'utf16le');

const DRESSES = {
  'a vector': (text) => `[${text}]`,
  'a list': (text) => `(${text})`,
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16': (text) => utf16(`\ufeff${text}`),
  'big-endian UTF-16': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16 without a mark': utf16,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  'comments ended by CR': (text) => text.replaceAll('\n', ' ; {"note"\r'),
  'blank lines': (text) => `\n${text.replaceAll('\n', '\n \t\n')}`,
  'a discarded event': (text) => `#_{:process 9, :type :ok}\n${text}`,
  records: (text) => text.replaceAll('{', '#jepsen.history.Op{'),
  'extra keys': (text) =>
    text.replaceAll('}', ', :at #inst "2020-01-01", :e [#{1 \\] "}\\""} 1/2 ##Inf 2.5M #object[a.B 0x1f "c"]]}'),
  'the nemesis': (text) => text.replaceAll('\n', '\n{:process :nemesis, :type :info, :f :kill, :value {"n1" #{}}}\n'),
  'JSON Lines': jsonLines,
  JSON: (text) =>
    JSON.stringify(
      jsonLines(text)
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line)),
      null,
      2,
    ),
  'JSON with comments': (text) => `// a run\n[ /* of\ntwo */\n${jsonLines(text).replaceAll('\n', ', # event\n')}]`,
};

test('a history gives the same verdict however it is saved', (t) => {
  for (const [name, dress] of Object.entries(DRESSES)) {
    t.like(judge(dress(writeThenRead(1))), { verdict: 'holds', operations: 2 }, name);
    t.like(judge(dress(writeThenRead('nil'))), { verdict: 'violated', operations: 2 }, name);
  }
});

test('bad input gets exit 2 with the file, the line and the cause', (t) => {
  const good = writeThenRead(1);
  const cases = [
    ['', 1, /no operations/],
    ['; nothing\n[]', 1, /no operations/],
    [`[${good}`, 4, /ends inside the "\[" of line 1\. Is it truncated/],
    [good.slice(0, -8), 4, /truncated/],
    [jsonLines(good).slice(0, -8), 4, /truncated/],
    [`${good}{:error "cut\nshort`, 5, /string is never closed/],
    [good.replace('1]]}', '1]}}'), 1, /Expected a value/],
    [jsonLines(good).replace('"ok",', '"ok"'), 2, /Expected "," or "}"/],
    [good.replace(':f :txn', ':f'), 1, /key without a value/],
    [good.replace(':f :txn', ':f :txn :f :read'), 1, /appears twice/],
    [good.replace(':ok', ':okay'), 2, /Did you mean "ok"/],
    [good.replace(':process 1,', ''), 3, /no "process"/],
    [good.replace(':ok', ':invoke'), 2, /that of line 1 is open/],
    [good.replace(':invoke', ':ok'), 1, /no open operation/],
    [good.replaceAll(':w ', ':append '), 2, /Try --datatype list-append/],
    [good.replaceAll(':w :x 1', ':w :x'), 2, /\[operation key value\]/],
    [edn([0, 'txn', '[[:w :x 1]]', '[]']), 2, /has 0 steps/],
    [edn([0, 'wirte', 1]), 1, /Did you mean "write"/],
    [edn([0, 'acquire', 'nil']), 1, /--datatype mutex/],
    [edn([0, 'write', 1]).replaceAll(':value', ':val'), 1, /no "value"/],
    ['INFO jepsen.util - 0 :invoke :read nil', 1, /Expected an event/],
    [`\n${'['.repeat(1e6)}`, 2, /limit of 200 levels/],
    [`{"a":${'['.repeat(1e6)}`, 1, /limit of 200 levels/],
    ['#_'.repeat(1e5), 1, /limit of 200 levels/],
    [edn([0, 'write', '9'.repeat(5000)]), 1, /limit of 1000 digits/],
  ];
  for (const [text, line, cause] of cases) {
    const file = save(text);
    const { code, out, errors } = run([file]);
    t.deepEqual([code, out], [2, ''], String(cause));
    t.true(errors.startsWith(`${file}:${line}: `), errors);
    t.regex(errors, cause);
  }
});

test('no truncation of an array is judged', (t) => {
  const text = writeThenRead(1);
  for (const whole of [`[${text}]`, DRESSES.JSON(text)]) {
    for (let length = 0; length < whole.length; length += 7) t.is(run([save(whole.slice(0, length))]).code, 2);
  }
});

test('a bad file does not stop the others, and the gravest result is the exit code', (t) => {
  const [holds, violated, bad] = [save(writeThenRead(1)), save(writeThenRead(2)), join(scratch, 'absent.edn')];
  const { code, out, errors } = run([bad, violated, holds], { json: true });
  const lines = out.split('\n').map((line) => JSON.parse(line));
  t.like(lines, [
    { file: bad, verdict: undefined },
    { schema: 1, file: violated, verdict: 'violated' },
    { verdict: 'holds' },
  ]);
  t.deepEqual(lines[1].culprits, [{ process: 'P1', event: 3, line: 4 }]);
  t.regex(errors, /absent\.edn: there is no such file/);
  t.deepEqual([code, run([holds, violated]).code, run([holds]).code], [2, 1, 0]);
});

test('bad flags get exit 2 and the nearest valid name', (t) => {
  const files = [save(writeThenRead(1))];
  for (const [flags, message] of [
    [{ consistency: 'linearisable' }, /Did you mean "linearizable"/],
    [{ datatype: 'cas_register' }, /Did you mean "cas-register"/],
    [{ datatype: 'kv', consistency: 'causal' }, /only for the datatype register/],
    [{ initial: '[1' }, /--initial needs one value/],
  ]) {
    const { code, errors } = run(files, flags);
    t.is(code, 2);
    t.regex(errors, message);
  }
});

test('each datatype and outcome has its meaning', (t) => {
  const verdict = (flags, ...calls) => judge(edn(...calls), flags).verdict;
  const cas = { datatype: 'cas-register' };
  t.is(
    verdict(
      cas,
      [0, 'write', 1],
      [0, 'cas', '[1 2]', ':timed-out', 'info'],
      [1, 'read', 'nil', 1],
      [1, 'read', 'nil', 2],
    ),
    'holds',
  );
  t.is(verdict(cas, [0, 'write', 1], [0, 'cas', '[1 2]', '[1 2]', 'fail'], [1, 'read', 'nil', 2]), 'violated');
  t.is(
    verdict(
      cas,
      [0, 'write', '[7 1]'],
      [0, 'cas', '[7 [1 2]]'],
      [1, 'read', '[8 nil]'],
      [1, 'read', '[7 nil]', '[7 2]'],
    ),
    'holds',
  );
  t.is(verdict({ initial: '0' }, [0, 'read', 'nil', 0]), 'holds');
  t.is(verdict({}, [0, 'write', '9007199254740993'], [0, 'read', 'nil', '9007199254740992']), 'violated');
  t.is(verdict({}, [0, 'write', '{:a 1, :b #{1 2}}'], [0, 'read', 'nil', '{:b #{2 1}, :a 1}']), 'holds');
  t.is(verdict({ datatype: 'mutex' }, [0, 'acquire', 'nil'], [1, 'acquire', 'nil']), 'violated');
  t.is(
    verdict({ datatype: 'kv' }, [0, 'get', 'nil'], [0, 'put', '"a"'], [0, 'append', '"b"'], [1, 'get', 'nil', '"ab"']),
    'holds',
  );
  const unseen = [
    [0, 'txn', '[[:append 1 5]]'],
    [1, 'txn', '[[:r 1 nil]]'],
  ];
  t.is(verdict({ datatype: 'list-append' }, ...unseen), 'violated');
  t.is(verdict({ datatype: 'list-append', consistency: 'serializable' }, ...unseen), 'holds');
  const section = (process, step) => [
    [process, 'acquire', ':l'],
    [process, 'txn', step],
    [process, 'release', ':l'],
  ];
  const guarded = [...section(0, '[[:w :x 1]]'), ...section(1, '[[:r :x 1]]')];
  t.is(verdict({ consistency: 'release' }, ...guarded), 'holds');
  t.is(verdict({ consistency: 'entry' }, ...guarded), 'violated');
  t.is(
    verdict({ consistency: 'release' }, [0, 'txn', '[[:w :d 1] [:rel :f 1]]'], [1, 'txn', '[[:acq :f 1] [:r :d 1]]']),
    'holds',
  );
});

test('a history of the nemesis alone holds, with a warning', (t) => {
  const { code, errors } = run([save('{:process :nemesis, :type :info, :f :kill}')]);
  t.is(code, 0);
  t.regex(errors, /warning: .* says nothing/);
});

test("a file's text cannot drive the terminal", (t) => {
  const hostile = '"\\u001b[2J\\n::error::\u202e"';
  for (const json of [false, true]) {
    const { out, errors } = run(
      [save(edn([hostile, 'read', 'nil', hostile]), 'a\x1b[2J.edn'), save(`{:type ${hostile} :process 0}`)],
      { json },
    );
    t.regex(out, /violated/);
    for (const text of ['\x1b[2J', '\n::', '\u202e']) t.false((out + errors).includes(text));
  }
});

test('a file that is not text is refused, with the fix', (t) => {
  const refused = (path, message, options) =>
    t.throws(() => readText(path, options), { instanceOf: InputError, message });
  refused(scratch, /it is a folder/);
  refused(save(Buffer.from([0x1f, 0x8b, 8, 0])), /gzip/);
  refused(save(Buffer.from([1, 2, 0, 0, 3])), /binary/);
  refused(save(Buffer.from('a\ncaf\xe9 ', 'latin1')), /line 2 is not valid UTF-8/);
  refused(save('12345'), /limit of 4 bytes/, { maxBytes: 4 });
  t.is(readText(save('\ufffd\r\n\r')), '\ufffd\n\n');
});

test('the command takes its flags, and prints its verdicts on standard output', async (t) => {
  const box = sandbox(t, { 'a.edn': edn([0, 'read', 'nil', 0]), 'b.edn': '{' });
  const { code, out, errors } = await box.run('history b.edn a.edn --initial 0 --consistency causal');
  t.deepEqual([code, out], [2, 'a.edn: holds (causal, register, 1 operation)\n']);
  t.regex(errors, /^b\.edn:1: /);
});

const withRecorded = folder === undefined ? test.skip : test;

withRecorded('the published histories in CRASHPOINT_HISTORIES get their stated verdicts', (t) => {
  const undisputed = recordedHistories().filter(({ stated }) => stated !== 'disputed');
  t.is(undisputed.length, 43);
  for (const { file, text, flags, stated } of undisputed) {
    t.is(judge(text, flags).verdict, stated === 'valid' ? 'holds' : 'violated', file);
  }
});

withRecorded('the published histories are blamed where Knossos finds that they go wrong', (t) => {
  const histories = recordedHistories();
  for (const [name, event] of Object.entries({
    // Knossos names event 14. The next event returns a value that nobody wrote, and that plainer fault goes first.
    'bad-analysis': 14 + 1,
    'cas-failure': 491,
    'immediate-failure': 3,
    'rethink-fail-minimal': 4,
    'rethink-fail-smaller': 217,
  })) {
    const { text, flags } = histories.find(({ file }) => file === `knossos/cas-register-bad-${name}.edn`);
    t.is(judge(text, flags).culprits[0].event, event, name);
  }
});
