import test from 'ava';
import fc from 'fast-check';
import { pathToFileURL } from 'node:url';
import { check } from '../../../checker/index.js';
import * as testing from '../../../checker/testing/index.js';
import { serialiseTrace } from '../../../counterexamples/trace/serialise-trace.js';
import { sandbox } from '../../cli/sandbox.js';
import tickets, { large } from './tickets.js';

const { arbitraryProgram, arbitraryRun, assertConforms, assertHolds } = testing;
const { assertNoViolationFound, assertReplay, assertViolates } = testing;
const eager = { params: { bug: 'eager' } };
const eventsOf = ({ steps }, kind) => steps.flatMap(({ events }) => events).filter((event) => event.kind === kind);

test('assertHolds and assertViolates pass only on their own verdict', async (t) => {
  t.is((await assertHolds(tickets)).verdict, 'holds');
  t.is((await assertViolates(tickets, 'rising', eager)).verdict, 'violated');
  await t.throwsAsync(assertHolds(tickets, eager), { message: /breaks rising[^]*C1 got 1 after 1[^]*S restarts/ });
  await t.throwsAsync(assertViolates(tickets, 'rising'), { message: /but it holds/ });
  await t.throwsAsync(assertHolds(tickets, { maxStates: 5 }), { message: /incomplete/ });
  await t.throwsAsync(assertViolates(tickets, 'rising', { maxStates: 5 }), { message: /incomplete/ });
  await t.throwsAsync(assertHolds(tickets, { params: { bug: 'throws' } }), {
    message: /out of paper .*tickets\.ts:\d+/,
  });
});

test('assertNoViolationFound gives the seed of a find, and fails when no run was judged', async (t) => {
  t.is((await assertNoViolationFound(tickets, { runs: 10 })).runs, 10);
  await t.throwsAsync(assertNoViolationFound(tickets, { ...eager, seed: 3 }), { message: /breaks rising \(seed 3\)/ });
  const cutOff = { ...large('none'), seed: 1, runs: 2, maxSteps: 2 };
  await t.throwsAsync(assertNoViolationFound(tickets, cutOff), { message: /no run ended/ });
});

test('a pinned trace must have its expected outcome, and must still apply', async (t) => {
  const text = serialiseTrace((await check(tickets, eager)).counterexample);
  const box = sandbox(t, {
    'bug.json': Buffer.from(`\ufeff${text}`, 'utf16le'),
    'stale.json': text.replaceAll('C1: ask', 'C1: beg'),
  });
  // A client that takes any ticket allows the same steps, and breaks nothing.
  const lenient = {
    ...tickets,
    build(params, context) {
      const protocol = tickets.build(params, context);
      const { C1 } = protocol.nodes;
      return { ...protocol, nodes: { ...protocol.nodes, C1: { ...C1, on: { ...C1.on, TICKET: C1.on.PONG } } } };
    },
  };
  const file = box.path('bug.json');
  await assertReplay(tickets, pathToFileURL(file), 'violates');
  await assertReplay(lenient, file, 'passes');
  await t.throwsAsync(assertReplay(tickets, file, 'passes'), { message: /bug\.json breaks rising/ });
  await t.throwsAsync(assertReplay(lenient, file, 'violates'), { message: /no longer breaks rising/ });
  await t.throwsAsync(assertReplay(tickets, box.path('stale.json'), 'passes'), { message: /pins nothing/ });
  await t.throwsAsync(assertReplay(tickets, box.path('absent.json'), 'passes'), { message: /no such file/ });
  await t.throwsAsync(assertReplay(tickets, file, 'pass'), { message: /Did you mean "passes"/ });
});

test('arbitraryRun reaches its bounds and never passes them', (t) => {
  const runs = fc.sample(arbitraryRun(tickets, large('none')), { seed: 1, numRuns: 20 });
  const most = (measure) => Math.max(...runs.map(measure));
  t.is(
    most((run) => eventsOf(run, 'crash').length),
    3,
  );
  t.is(
    most((run) => eventsOf(run, 'send').filter(({ to }) => to === 'S').length),
    50,
  );
  t.is(
    most(({ steps }) => new Set(steps.map(({ node }) => node)).size),
    8,
  );
  t.true(runs.every(({ ended, violation }) => ended && !violation));
});

test("arbitraryRun shrinks under a user's own property", (t) => {
  const options = { params: { clients: 3, operations: 10 } };
  const property = fc.property(arbitraryRun(tickets, options), ({ final }) => final.nodes.S.stable.last < 2);
  const [run] = fc.check(property, { seed: 1 }).counterexample;
  t.like(run.setup.params, { clients: 1, operations: 2 });
  t.deepEqual([eventsOf(run, 'crash').length, run.steps.length], [0, 6]);
});

test('arbitraryProgram gives programs that check accepts', async (t) => {
  const programs = fc.sample(arbitraryProgram(tickets), { seed: 1, numRuns: 12 });
  t.true(new Set(programs).size > 5);
  for (const program of programs) {
    t.true((program.match(/take|ping/g) ?? []).length <= 3);
    t.is((await check(tickets, { program, properties: ['rising'] })).verdict, 'holds');
  }
});

/** The server as a program of its own would have it. `reply` may tamper with the effects of a TAKE. */
const server = (reply = (effects) => effects) => ({
  isReal: (node) => node === 'S',
  start() {
    let last = 0;
    return {
      perform({ kind, message, from, haltAfter }) {
        if (kind !== 'receive') return [];
        const send = (message) => ({ kind: 'send', to: from, message });
        const ticket = last + 1;
        const all =
          message.type === 'PING'
            ? [send({ type: 'PONG' })]
            : reply([{ kind: 'store', key: 'last', value: ticket }, send({ type: 'TICKET', ticket })]);
        const done = all.slice(0, haltAfter);
        if (done.some(({ kind }) => kind === 'store')) last = ticket;
        return done;
      },
    };
  },
});

test('an implementation that reorders, throws or hangs departs from the model, in a shrunk run', async (t) => {
  const options = { params: { operations: 8 }, seed: 1, runs: 30 };
  t.true((await assertConforms(tickets, server(), options)).inputs > 100);
  const hanging = { ...server(), start: () => ({ perform: () => new Promise(() => {}) }) };
  for (const [adapter, message, inputSeconds] of [
    [server((effects) => effects.reverse()), /model's S stores last = 1, then sends .* real one sends/],
    [server(() => JSON.parse('{')), /real one fails: .*JSON/],
    [hanging, /no answer within 0\.01 seconds/, 0.01],
  ]) {
    const error = await t.throwsAsync(assertConforms(tickets, adapter, { ...options, inputSeconds }));
    t.regex(error.message.replace(/\s+/g, ' '), message);
    t.regex(error.message, /Run +[12] steps?,/);
  }
});

test('an adapter that would compare nothing is refused', async (t) => {
  await t.throwsAsync(assertConforms(tickets, { ...server(), isReal: () => false }), {
    message: /nothing was compared/,
  });
  await t.throwsAsync(assertConforms(tickets, { ...server(), compares: [] }), { message: /is empty/ });
  await t.throwsAsync(assertConforms(tickets, { ...server(), compares: ['sends'] }), {
    message: /Did you mean "send"/,
  });
});
