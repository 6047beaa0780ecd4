import test from 'ava';
import { readFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import { InputError } from '../../../support/input-error.js';
import * as observed from '../../../properties/observed/index.js';
import { notation } from '../../../properties/notation.js';
import { orderedWith } from '../../../properties/observed/observation.js';
import { observationProblem } from '../../../properties/observed/observation-problem.js';
import { NODES, consistentChoices } from './definitions.js';
import { eventsOf, historyOf, judge, observationOf } from './notation.js';

const { atomicity, consistency, durability, exactlyOnceOutput, mutualExclusion, noOrphans } = observed;
const { recoveryLineConsistency: lines, replayEquivalence, rollbackDistance, survivorsNeverRollBack } = observed;

// Model-labelled. After the run: the number of consistent lines of checkpoints, the latest line when all nodes fail
// and when only p does (0 is the initial state, - stays as it is), the messages in transit, the useless checkpoints.
const LITMUS = {
  'a clean cut': ['p: !a>q C1 q: ?a C1', 3, '11', '1-', '', ''],
  'a message in transit': ['p: !a>q C1 q: C1 ?a', 4, '11', '1-', 'a', ''],
  'an orphan': ['p: C1 !a>q q: ?a C1', 2, '10', '10', '', ''],
  'a Z-cycle of two': ['p: ?a C1 !b>q q: !a>p ?b C1', 1, '00', '00', '', 'p1'],
  'a broken Z-cycle': ['p: ?a C1 !b>q q: !a>p C1 ?b C2', 3, '11', '11', '', ''],
  'a Z-cycle of three': ['p: ?c C1 !a>q q: !b>r ?a C1 r: !c>p ?b C1', 1, '000', '000', '', 'p1'],
  'a zigzag that is not causal': ['p: C1 !a>q q: !b>r ?a r: ?b C1', 2, '100', '100', '', ''],
  'a zigzag cut by a checkpoint': ['p: C1 !a>q q: !b>r C1 ?a r: ?b C1', 6, '111', '11-', '', ''],
  'a causal chain': ['p: C1 !a>q q: ?a !b>r r: ?b C1', 2, '100', '100', '', ''],
  'the domino effect': [
    'p: ?a C1 !b>q ?c C2 !d>q ?e C3 !f>q q: !a>p ?b C1 !c>p ?d C2 !e>p ?f C3',
    1,
    '00',
    '00',
    '',
    'p1 p2 p3 q1 q2',
  ],
  'dominoes stopped': [
    'p: ?a C1 !b>q ?c C2 !d>q ?e C3 !f>q q: !a>p ?b C1 !c>p C2 ?d C3 !e>p ?f C4',
    2,
    '22',
    '22',
    '',
    'p1 p3 q1 q3',
  ],
  'a checkpoint before each receive': ['p: C1 ?a !b>q C2 ?c !d>q q: !a>p C1 ?b !c>p C2 ?d', 6, '22', '22', 'c', ''],
  'a bystander': ['p: ?a C1 !b>q q: !a>p ?b C1 r: C1 C2', 3, '002', '00-', '', 'p1'],
};

for (const [name, [run, count, allFail, pFails, inTransit, useless]] of Object.entries(LITMUS)) {
  test(`litmus: ${name}`, (t) => {
    const history = historyOf(run);
    const nodes = NODES.slice(0, allFail.length);
    const shown = ({ line }) => nodes.map((node) => (node in line ? (line[node] ?? 0) : '-')).join('');
    t.is(shown(observed.latestRecoveryLine(history)), allFail);
    t.is(shown(observed.latestRecoveryLine(history, ['p'])), pFails);
    t.is(observed.latestRecoveryLine(history).inTransit.join(' '), inTransit);
    t.is(
      observed
        .uselessCheckpoints(history)
        .map(({ node, id }) => node + id)
        .join(' '),
      useless,
    );
    t.is(judge(observed.noUselessCheckpoints(), run).verdict, useless ? 'violated' : 'holds');

    const ids = (node) => [0, ...history.nodes[node].flatMap(({ id }) => id ?? [])];
    const candidates = ids('p').flatMap((p) => ids('q').flatMap((q) => ids('r').map((r) => `p=${p},q=${q},r=${r}`)));
    const passes = (line) =>
      judge(lines({ mayLose: 'any' }), `${run.replaceAll('C', 'T')} line.${line}`).verdict === 'holds';
    t.is(candidates.filter(passes).length, count);
    t.is(consistentChoices(eventsOf(run)).filter((choice) => !choice.includes('now')).length, count);
  });
}

const HOLDS = undefined;
const CASES = [
  [lines(), 'p: !a>q T1 q: T1 ?a log.a@1 p: line.p=1,q=1 crash restart back1 q: back1 ?a', HOLDS],
  [lines(), 'p: !a>q T1 q: T1 p: line.p=1,q=1 q: ?a log.a@1', /loses message a: p sent it before p's checkpoint\(1\)/],
  [
    lines(),
    'p: T1 !a>q q: ?a T1 p: line.p=1,q=1',
    /has an orphan message, a: q received it before q's checkpoint\(1\)/,
  ],
  [lines(), 'p: !a>q T1 q: ?a T1 log.a@1 p: line.p=1,q=1', /holds message a twice/],
  [lines(), 'p: T1 line.p=1,q=1 q: T1', /names checkpoint 1 of q, which q had not taken/],
  [lines(), 'p: !a>q q: ?a back0', /Message a is lost: .* q's rollback\(initial\) undid its receipt/],
  [lines(), 'p: !a>q', /q never received it/],
  [lines(), 'p: !a>q q: crash', HOLDS],
  [lines(), 'p: !a>q back0 !b>q q: ?b ?a', /q is an orphan: q's receive\(a\) stands/],
  [lines(), 'p: !a>q q: ?a p: crash restart replay0 !b>q', HOLDS],
  [lines(), 'p: !a>q q: ?a p: crash restart replay0 !b>q q: ?b', /q received message a twice/],
  [replayEquivalence(), 'q: !a>p p: ?a q: replay0 !b>p p: replay0 ?b', HOLDS],
  [
    replayEquivalence(),
    'p: r(x)=0 r(y)=0 crash restart replay0 r(x)=0 crash restart replay0 r(x)=0 r(y)=1',
    /did r\(y\)=1 where it had done r\(y\)=0/,
  ],
  [replayEquivalence(), 'p: r(x)=0 r(y)=0 crash restart replay0 r(x)=0 resume r(y)=1', HOLDS],
  [mutualExclusion(), 'p: acq(A) q: acq(A) p: rel(A)', /p and q held lock A at once/],
  [mutualExclusion(), 'p: acq(A) crash q: acq(A) rel(A)', HOLDS],
  [mutualExclusion(), 'p: acq(A) killed q: acq(A) rel(A)', HOLDS],
  [mutualExclusion(), 'p: acq(A) q: acq(A) p: killed', /q's acq\(A\) came after p's acq\(A\), and before p's crash/],
  [mutualExclusion(), 'p: acq(A,shared) q: acq(A,shared) rel(A) p: killed q: acq(A)', HOLDS],
  [mutualExclusion(), 'p: acq(A) rel(A) q: acq(A) p: crash restart replay0 acq(A) rel(A)', HOLDS],
  [mutualExclusion(), 'p: acq(A) crash q: acq(A) rel(A) p: restart replay0 acq(A)', /p had not released it/],
  [
    noOrphans(),
    'p: w(x,1) q: r(x)=1 p: crash restart replay0 resume',
    /q's r\(x\)=1 stands, but p's replay-from\(initial\) undid p's w\(x,1\)/,
  ],
  [noOrphans(), 'p: w(x,1) q: r(x)=1 crash p: back0', /q is an orphan/],
  [noOrphans(), 'p: w(x,1) q: r(x)=1 crash p: back0 back0.q', HOLDS],
  [noOrphans(), 'p: w(x,1) q: r(x)=1 crash p: back0 back0.q q: restart', /q is an orphan/],
  [survivorsNeverRollBack(), 'p: w(x,1) crash restart back0', HOLDS],
  [survivorsNeverRollBack(), 'p: crash restart w(x,1) back0', /not recovering from a crash/],
  [rollbackDistance({ checkpoints: 0 }), 'p: C1 C2 back1', /went back over 1 checkpoint, and the bound is 0/],
  [exactlyOnceOutput(), 'p: produce(1) produce(2) r: output(1) p: crash q: produce(3 at 1) r: output(3)', HOLDS],
  [
    exactlyOnceOutput(),
    'p: produce(1) produce(2) r: output(1) output(2) q: produce(3 at 1)',
    /output\(2\) is at position 1, but the surviving run has q's produce\(3 at 1\)/,
  ],
  [exactlyOnceOutput(), 'p: produce(1) q: produce(3 at 2)', /leaves a gap/],
  [exactlyOnceOutput(), 'p: produce(1) output(1) crash restart replay0 produce(1) output(1)', /a repeat/],
  [durability(), 'p: begin w(x,1) commit crash restart back0 stored(x=0)', /p's w\(x,1\) is lost/],
  [durability(), 'p: begin w(x,1) start commit crash q: stored(x=0) stored(x=1)', HOLDS],
  [durability(), 'p: begin w(x,1) start commit crash q: stored(x=1) stored(x=0)', /confirmed by q's stored\(x=1\)/],
  [durability(), 'p: begin w(x,1) commit q: w(x,2) p: replay0 begin w(x,1) commit stored(x=2)', HOLDS],
  [durability(), 'p: begin w(x,1) C1 w(y,1) crash restart back1 w(y,2) commit stored(x=0,y=2)', /p's w\(x,1\) is lost/],
  [durability(), 'p: begin(T) w(x,1) crash q: commit(T) stored(x=0)', /confirmed by q's commit\(T\)/],
  [
    atomicity(),
    'p: begin w(x,1) w(y,1) start commit crash q: stored(x=1,y=0)',
    /No order of whole transactions gives both/,
  ],
  [atomicity(), 'p: begin w(x,1) crash q: stored(x=1)', /had not asked to commit/],
  [atomicity(), 'p: begin w(x,1) start commit q: stored(x=1) p: abort', /aborted/],
  [atomicity(), 'p: begin(T) start commit q: commit(T) r: abort(T)', /has two outcomes/],
  [consistency('causal'), 'p: w(x,1) w(y,1) q: r(y)=1 r(x)=0', /./],
  [consistency('causal'), 'p: w(x,1) w(y,1) q: r(y)=1 r(x)=0 back0', HOLDS],
  [consistency('causal', { initial: (key) => (key === 'x' ? 7 : 0) }), 'p: r(x)=7 r(y)=0', HOLDS],
  [consistency('causal-memory'), 'p: start w(x,1) crash q: r(x)=1', HOLDS],
  [consistency('linearizable'), 'q: start r(x) p: w(x,1) q: r(x)=0', HOLDS],
  [consistency('linearizable'), 'p: w(x,1) q: start r(x) r(x)=0', /./],
  [
    consistency('release'),
    'p: acq(A) w(x,1) rel(A) q: acq(A) r(x)=1 w(x,2) rel(A) p: crash restart replay0 acq(A) w(x,1) rel(A) acq(A) r(x)=2 rel(A)',
    HOLDS,
  ],
  [consistency('release'), 'p: acq(A) w(x,1) rel(A) q: acq(A) r(x)=0 rel(A)', /^(?!Data race)/],
  [consistency('release'), 'p: w(x,1) arrive(B) q: arrive(B) depart(B) r(x)=1 p: depart(B)', HOLDS],
  [consistency('release'), 'p: w(x,1) q: r(x)=1', /^Data race/],
  [consistency('entry', { lockOf: () => 'A' }), 'p: acq(A) w(x,1) rel(A) q: acq(A,shared) r(x)=0 rel(A)', /./],
  [consistency('serializable'), 'p: begin(T) w(x,1) crash q: commit(T) begin r(x)=1 commit', HOLDS],
  [consistency('serializable'), 'p: begin w(x,1) crash q: begin r(x)=1 commit', /./],
];

for (const [i, [property, run, reason]] of CASES.entries()) {
  test(`case ${i + 1} ${reason ? 'is violated' : 'holds'}: ${run}`, (t) => {
    const judgement = judge(property, run);
    t.is(judgement.verdict, reason ? 'violated' : 'holds', judgement.reason);
    if (reason) t.regex(judgement.reason, reason);
  });
}

test('every property says which observations put it to the test', (t) => {
  for (const [property, tested, untested] of [
    [consistency('causal'), 'r(x)=0', 'w(x,1)'],
    [consistency('release'), 'w(x,1)', 'acq(A)'],
    [mutualExclusion(), 'acq(A)', 'r(x)=0'],
    [durability(), 'stored(x=0)', 'commit'],
    [atomicity(), 'commit', 'begin'],
    [exactlyOnceOutput(), 'produce(1)', 'crash'],
    [exactlyOnceOutput({ complete: false }), 'output(1)', 'produce(1)'],
    [lines(), '!a>q', 'C1'],
    [lines({ judge: 'committed' }), 'line.p=1', '!a>q'],
    [noOrphans(), 'back0', '?a'],
    [replayEquivalence(), 'replay0', 'back0'],
    [rollbackDistance({ operations: 1 }), 'back0', 'C1'],
    [survivorsNeverRollBack(), 'crash', 'C1'],
    [observed.noUselessCheckpoints(), 'C1', '!a>q'],
  ])
    t.deepEqual([tested, untested].map(observationOf).map(property.concerns), [true, false], tested);
});

test('a bad line is reported at its commit, with the line and the edges', (t) => {
  const { verdict, line, chain } = judge(lines(), 'p: T1 !a>q q: ?a T1 p: line.p=1,q=1', { ended: false });
  t.is(verdict, 'violated');
  t.deepEqual(line, [
    { node: 'p', index: 0 },
    { node: 'q', index: 1 },
    { node: 'r', index: null },
  ]);
  t.deepEqual(
    chain.map(({ from, to }) => `${from.node}${from.index}>${to.node}${to.index}`),
    ['p0>p1', 'p1>q0', 'q0>q1'],
  );
});

test('nonsense is an input error, even before the run ends', (t) => {
  for (const [property, run, message] of [
    [consistency('causal'), 'p: ?a', /no node had sent that message/],
    [lines(), 'p: ?a !b>q q: ?b !a>p', /no node had sent that message/],
    [lines(), 'p: !a>q r: ?a', /was sent to q/],
    [lines(), 'p: !a>q !a>q', /an earlier send has that name/],
    [lines(), 'p: !a>z', /there is no node "z"/],
    [lines(), 'p: !a>q q: log.a@4', /reported no checkpoint 4/],
    [lines(), 'p: C1 line.p=1', /is not tentative/],
    [noOrphans(), 'p: C1 back2', /reported no checkpoint 2/],
    [noOrphans(), 'p: back0.q', /q has not crashed/],
    [mutualExclusion(), 'p: rel(A)', /does not hold that lock/],
    [mutualExclusion(), 'p: acq(A) acq(A)', /holds that lock already/],
    [durability(), 'p: commit', /has begun no transaction/],
    [durability(), 'p: begin begin', /still open/],
    [durability(), 'p: commit(T)', /no node had begun/],
    [durability(), 'p: start w(x,1) w(x,2)', /started a different access/],
  ])
    t.throws(() => judge(property, run, { ended: false }), { instanceOf: InputError, message }, run);
  t.throws(() => judge(noOrphans(), 'p: back0', { mayRollBack: false }), { message: /does not declare/ });
  t.throws(() => judge(consistency('causal', { uniqueValues: true }), 'p: w(x,1) q: w(x,1)'), {
    message: /drop "uniqueValues"/,
  });
});

test('a wrong option is an input error that offers the fix', (t) => {
  for (const [make, message] of [
    [() => consistency('casual'), /Did you mean "causal"/],
    [() => consistency('causal', { uniqeValues: true }), /Did you mean "uniqueValues"/],
    [() => lines({ mayLose: true }), /must be "none" or "in-flight" or "any"/],
    [() => replayEquivalence({ strict: true }), /replayEquivalence\(\) takes no more arguments, and would ignore/],
    [() => consistency('causal', {}, { uniqueValues: true }), /takes no more arguments/],
    [() => mutualExclusion([]), /must be an object, but it is an array/],
    [() => durability({ initial: NaN }), /finite number/],
    [() => judge(consistency('causal', { initial: () => {} }), 'p: r(x)=0'), /"initial" returns for "x" must be/],
    [() => judge(consistency('entry', { lockOf: () => 1 }), 'p: w(x,1) q: r(x)=1'), /"lockOf" returns for "x" must be/],
    [() => rollbackDistance({}), /needs a bound/],
    [() => rollbackDistance(2), /must be an object/],
    [() => observed.latestRecoveryLine(historyOf(''), ['pp']), /Did you mean "p"/],
  ])
    t.throws(make, { instanceOf: InputError, message });
});

test('observations are validated, described and ordered', (t) => {
  for (const [word, text, order] of [
    ['r(x)=0', 'r(x)=0'],
    ['start w(x,1)', 'start w(x,1)'],
    ['acq(A,shared)', 'acq(A,shared)', 'lock:A'],
    ['rel(A)', 'rel(A)', 'lock:A'],
    ['C1', 'checkpoint(1)'],
    ['T1', 'checkpoint(1)', 'lines'],
    ['log.a@0', 'log(a with initial)', 'lines'],
    ['line.p=1,q=0', 'commit-line(p=1,q=initial)', 'lines'],
    ['back1.q', 'rollback(q to 1)', 'rollback:q'],
    ['stored(x=1)', 'stored(x=1)'],
  ]) {
    const seen = observationOf(word);
    t.deepEqual([observationProblem(seen), notation(seen), orderedWith(seen)], [undefined, text, order]);
  }
  t.is(notation({ kind: 'note', name: 'owners', value: new Set([1n]) }), 'owners=["1n"]');
  for (const [given, problem] of [
    [null, /an object with a kind/],
    [{ kind: 'raed' }, /Did you mean "read"/],
    [{ kind: 'crash' }, /records each crash itself/],
    [{ kind: 'read', key: 'x' }, /Add "value" to the "read" observation/],
    [{ kind: 'write', key: 'x', value: NaN }, /finite number/],
    [{ kind: 'release', lok: 'A' }, /Did you mean "lock"/],
    [{ kind: 'stored', values: new Map() }, /must be an object, but it is a Map/],
    [{ kind: 'rollback', to: null, replay: true, of: 'q' }, /not both/],
  ])
    t.regex(observationProblem(given), problem);
});

test('the examples in the manual give the reasons that it shows', (t) => {
  const manual = readFileSync(new URL('../../../docs/reference/observations.md', import.meta.url), 'utf8');
  const examples = [...manual.matchAll(/^(\w+)\((.*?)\): ([pq]: .*)\n {2}(.*)$/gm)];
  t.true(examples.length >= 11);
  for (const [, name, settings, run, reason] of examples)
    t.is(judge(observed[name](...runInNewContext(`[${settings}]`)), run).reason, reason);
});
