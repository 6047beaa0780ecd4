import test from 'ava';
import { judgeConsistency } from '../../../properties/consistency/index.js';
import { DATATYPES, LEVELS } from '../../../properties/consistency/operation.js';
import { notation } from '../../../properties/notation.js';
import { isConsistent } from './brute-force.js';
import { generate, randomFrom } from './generate.js';

const RUNS = Number(process.env.CRASHPOINT_RUNS ?? 800);
const SERIAL = ['sequential', 'linearizable', 'serializable', 'strict-serializable'];
const lockOf = (key) => (key === 'x' ? 'x' : 'b');

const QUESTIONS = [
  ...LEVELS.flatMap((level) =>
    (SERIAL.includes(level) ? DATATYPES : ['register']).map((datatype) => ({ level, datatype })),
  ),
  { level: 'serializable', datatype: 'register', sessionOrder: true },
  { level: 'serializable', datatype: 'list-append', sessionOrder: true },
  // The search remembers dead ends and prunes operations that were cut short, which takes some length to exercise.
  { level: 'sequential', datatype: 'cas-register', longer: true },
  { level: 'linearizable', datatype: 'kv', longer: true },
  { level: 'linearizable', datatype: 'mutex', longer: true },
  { level: 'release', datatype: 'register', races: 'allow' },
  { level: 'entry', datatype: 'register', races: 'allow' },
  { level: 'entry', datatype: 'register', lockOf },
];

const describe = (seed, history) =>
  `seed ${seed}\n${history.map((op) => `${op.process} ${notation(op.body)} ${op.outcome} ${op.call}-${op.return}`).join('\n')}`;

/** What is wrong with the way a violation is explained, if anything. */
function flawOf({ reason, culprits, chain }, history) {
  const find = (id) => history.find((operation) => operation.id === id);
  if (culprits.length === 0 || !culprits.every(find)) return 'it blames no operation, or an unknown one';
  if (/undefined|\[object|but {2}precedes/.test(reason + chain.map(({ why }) => why))) return 'its wording is broken';
  for (const { from, to, why } of chain) {
    if (/ ran .* before /.test(why) && !(from.node === to.node && from.index < to.index)) return `false: ${why}`;
    if (/returned before/.test(why) && !(find(from).return < find(to).call)) return `false: ${why}`;
  }
  if (/is a cycle/.test(reason) && !chain.some(({ to }) => to === chain[0].from)) return 'its cycle is not closed';
  return undefined;
}

for (const [position, question] of QUESTIONS.entries()) {
  const name = Object.entries(question)
    .map(([key, value]) => (['level', 'datatype'].includes(key) ? value : key))
    .join(', ');
  const options = { initial: question.datatype === 'kv' ? '' : 0, lockOf: (key) => key, ...question, ended: true };
  const seeds = Array.from({ length: RUNS }, (_, run) => run * 100 + position);

  test(`${name}: agrees with brute force`, (t) => {
    const counts = { holds: 0, violated: 0 };
    for (const seed of seeds) {
      const { history } = generate(seed, question);
      const expected = isConsistent(history, options) ? 'holds' : 'violated';
      // The order in which processes are interleaved in the list must not matter.
      for (const listed of [history, history.toSorted((a, b) => b.process.localeCompare(a.process))]) {
        const judgement = judgeConsistency(listed, options);
        if (judgement.verdict !== expected)
          return t.fail(`expected ${expected}; ${judgement.reason}; ${describe(seed, listed)}`);
        const flaw = expected === 'violated' && flawOf(judgement, history);
        if (flaw) return t.fail(`${flaw}; ${judgement.reason}; ${describe(seed, listed)}`);
      }
      counts[expected]++;
    }
    t.true(Math.min(counts.holds, counts.violated) > RUNS / 20, JSON.stringify(counts));
  });

  test(`${name}: what is reported before the end is never mended`, (t) => {
    let early = 0;
    for (const seed of seeds) {
      const { history, unique } = generate(seed, question);
      const { below } = randomFrom(seed);
      const cuts = { P1: below(history.length + 3), P2: below(history.length + 3), P3: below(history.length + 3) };
      // Turns are handed out in the order of the list, so a history with locks can only be cut straight across.
      const straight = history.some(({ body }) => body.kind === 'acquire');
      const start = history.filter(({ process }, at) => at < cuts[straight ? 'P1' : process]);
      if (judgeConsistency(start, { ...options, ended: false, uniqueValues: unique }).verdict === 'holds') continue;
      early++;
      for (const ending of [start, history]) {
        if (isConsistent(ending, options)) return t.fail(`${start.length} of ${describe(seed, ending)}`);
      }
    }
    // Any result of a mutex can be explained by a later operation.
    t.is(early > 0, question.datatype !== 'mutex');
  });
}
