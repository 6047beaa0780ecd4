import test from 'ava';
import { readFileSync } from 'node:fs';
import { judgeConsistency } from '../../../properties/consistency/index.js';
import { InputError } from '../../../support/input-error.js';
import { REGISTERS, SYNCHRONISED, TIMED, TRANSACTIONS } from './litmus-cases.js';
import { parse } from './notation.js';

const judge = (text, level, options = {}) =>
  judgeConsistency(parse(text), { level, initial: 0, ended: true, ...options });

const LEVELS = {
  SC: (text) => judge(text, 'sequential'),
  CM: (text) => judge(text, 'causal-memory'),
  CCv: (text) => judge(text, 'causal-convergence'),
  CC: (text) => judge(text, 'causal'),
  PRAM: (text) => judge(text, 'pram'),
  RA: (text) => judge(text.replaceAll('w(', 'rel-w(').replaceAll('r(', 'acq-r('), 'release'),
  LIN: (text) => judge(text, 'linearizable'),
  RC: (text) => judge(text, 'release', { races: 'allow' }),
  DRF: (text) => judge(text, 'release'),
  SER: (text) => judge(text, 'serializable'),
  'SER+': (text) => judge(text, 'serializable', { sessionOrder: true }),
};

for (const [cases, levels] of [
  [REGISTERS, ['SC', 'CM', 'CCv', 'CC', 'PRAM', 'RA']],
  [TIMED, ['LIN', 'SC']],
  [SYNCHRONISED, ['RC', 'DRF']],
  [TRANSACTIONS, ['SER', 'SER+']],
]) {
  test(`litmus cases for ${levels.join(', ')}`, (t) => {
    for (const [name, text, holding] of cases) {
      for (const level of levels) {
        t.is(
          LEVELS[level](text).verdict,
          holding.split(' ').includes(level) ? 'holds' : 'violated',
          `${name}, ${level}`,
        );
      }
    }
  });
}

test('a race is reported as a race, and a wrong value is not', (t) => {
  for (const [name, text, holding] of SYNCHRONISED) {
    t.is(/^Data race/.test(LEVELS.DRF(text).reason ?? ''), holding === 'RC', name);
  }
});

test('a stale read comes with its causal path, and a reason for each edge', (t) => {
  const id = (node, index) => ({ node, index });
  t.deepEqual(judge('w(x,1) r(z)=0 w(y,1) / r(y)=1 r(x)=0', 'causal'), {
    verdict: 'violated',
    reason: 'P2 read x = 0, but w(x,1) → w(y,1) → r(y)=1 precedes that read.',
    culprits: [id('P2', 1), id('P1', 0), id('P1', 2), id('P2', 0)],
    chain: [
      { from: id('P1', 0), to: id('P1', 2), why: 'P1 ran w(x,1) before w(y,1)' },
      { from: id('P1', 2), to: id('P2', 0), why: "P2 read y = 1 from P1's w(y,1)" },
      { from: id('P2', 0), to: id('P2', 1), why: 'P2 ran r(y)=1 before r(x)=0' },
    ],
  });
});

test('the examples in the manual give the reasons that it shows', (t) => {
  const manual = readFileSync(new URL('../../../docs/reference/consistency.md', import.meta.url), 'utf8');
  const examples = [...manual.matchAll(/^([a-z-]+): (\S*\(.*)\n {2}(.*)$/gm)];
  t.true(examples.length >= 5);
  for (const [, level, text, reason] of examples) t.is(judge(text, level).reason, reason);
});

test('entry consistency gives a key only the order of its own lock', (t) => {
  const text = 'acq(l)#1 w(x,1) rel(l) / acq(l)#2 r(x)=1 rel(l)';
  t.is(judge(text, 'release').verdict, 'holds');
  t.is(judge(text, 'entry', { lockOf: () => 'l' }).verdict, 'holds');
  t.regex(judge(text, 'entry', { lockOf: () => 'm' }).reason, /^Data race on x: .* its lock, m, does not order them/);
});

test('before the end, a read waits for the writes that could explain it', (t) => {
  const early = (text, level, uniqueValues) => judge(text, level, { ended: false, uniqueValues }).verdict;
  t.is(early('r(x)=1', 'causal', true), 'holds');
  t.is(early('w(x,1) r(x)=0', 'causal', false), 'holds');
  t.is(early('w(x,1) r(x)=0', 'causal', true), 'violated');
  t.is(early('w(x,1) w(x,1) r(x)=0', 'causal', true), 'holds');
  t.is(early('acq(l)#1 w(x,1) / acq(l)#2 r(x)=1', 'release', true), 'holds');
  t.is(early('acq(l)#1 w(x,1) rel(l) / acq(l)#2 r(x)=0', 'release', false), 'violated');
});

test('a search that runs out of budget is incomplete', (t) => {
  const text = 'w(x,1) w(x,2) w(x,1) / r(x)=1 r(x)=2 r(x)=1';
  for (const level of ['causal', 'causal-memory', 'pram', 'sequential', 'serializable']) {
    t.is(judge(text, level).verdict, 'holds');
    t.like(judge(text, level, { budget: 3 }), { verdict: 'incomplete' }, level);
  }
});

test('a long history does not overflow the stack', (t) => {
  const writes = Array.from({ length: 20_000 }, (_, at) => `w(x,${at + 1})`).join(' ');
  for (const level of ['causal-memory', 'sequential']) {
    t.is(judge(`r(x)=20000 / ${writes}`, level).verdict, 'holds');
    t.is(judge(`r(x)=20000 r(x)=1 / ${writes}`, level).culprits.length, 4);
  }
});

test('a question that cannot be answered is refused, with the fix', (t) => {
  const refused = (level, options, message) =>
    t.throws(() => judge('w(x,1)', level, options), { instanceOf: InputError, message });
  refused('casual', {}, /Did you mean "causal"/);
  refused('causal', { datatype: 'mutex' }, /only for the datatype register.*linearizable/);
  refused('linearizable', {}, /P1's w\(x,1\) lacks them/);
  refused('sequential', { datatype: 'mutex' }, /no "write" operation\. Use register/);
});
