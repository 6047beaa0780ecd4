import test from 'ava';
import model from '../../models/services/service-continuations/model.js';
import { allPrograms, parseProgram } from '../../models/services/base/programs.js';
import { play } from '../support/play.js';

// P2, the back end, is the writer of the figures, and P1 their reader.
const [WRITE, READ] = ['H1: P2 writes', 'H1: P1 reads'];
const [WRITER_EXPORTS, READER_EXPORTS] = ['H1: P2 exports', 'H1: P1 exports'];
const MIGRATE = ['H1: migrate', 'H2 receives STATE'];

const start = (programs, params = {}) => play(model, { params: { programs, migrations: 1, ...params } });
const pipeLog = (run) => run.sent('STATE').at(-1).logs.pipe;
const received = (run) => run.node('client').volatile.received;
const position = (run, host, process) => run.node(host).volatile.session.processes[process].local.position;

test('Figure 2.5: a reader that is behind gets [lsr, lsw) from the log, and the rest from the new writer', (t) => {
  const run = start('gggg|pppp').step(WRITE, READ, READER_EXPORTS, WRITE, WRITE, WRITER_EXPORTS, WRITE, ...MIGRATE);
  t.deepEqual(pipeLog(run), { lsr: 1, bytes: ['1:', '2:'], discard: 0 });
  run.step('H2: P1 reads', 'H2: P1 reads');
  t.false(run.enabled().includes('H2: P1 reads'));
  run.step('H2: P2 writes', 'H2: P1 reads');
  t.is(run.broken, undefined);
});

test('Figure 2.6: a writer that is behind has its repeated bytes swallowed', (t) => {
  const run = start('gggg|pppp').step(WRITE, WRITER_EXPORTS, WRITE, WRITE, READ, READ, READ, READER_EXPORTS);
  run.step(...MIGRATE, 'H2: P2 writes', 'H2: P2 writes');
  t.deepEqual(pipeLog(run), { lsr: 3, bytes: [], discard: 2 });
  t.false(run.enabled().includes('H2: P1 reads'));
  run.step('H2: P2 writes', 'H2: P1 reads');
  t.is(run.broken, undefined);
});

test('Figure 2.6 cannot arise from a nondeterministic interval', (t) => {
  const run = start('gg|tpp').step('H1: P2 has to export', 'H1: P2 tosses', WRITE, WRITE);
  t.false(run.enabled().includes(READ));
  t.true(run.step('H1: P2 closes its interval').enabled().includes(READ));
});

test('Figure 2.10: a writer that never exports moves no log', (t) => {
  const run = start('ggg|ppp').step(WRITE, READ, READER_EXPORTS, WRITE, READ, READER_EXPORTS, ...MIGRATE);
  t.deepEqual(pipeLog(run), { lsr: 2, bytes: [], discard: 2 });
  t.is(run.settle().broken, undefined);
});

test('Figure 2.4: after a migration the back end asks for the status, and does not commit again', (t) => {
  const run = start('transactions').step('H1: P2 calls begin', 'H1: P2 has to export', 'H1: P2 calls commit (C)');
  run.step(...MIGRATE, 'H1 receives STATE_ACK').settle();
  t.deepEqual(Object.keys(run.cell('database')), ['1.0', '2.1']);
  t.deepEqual(received(run), ['0:aC', '1:aCCC']);
  t.is(run.broken, undefined);
});

test('Figure 2.4: the new back end waits for a commit that the old one has yet to make', (t) => {
  const run = start('transactions').step('H1: P2 calls begin', 'H1: P2 has to export', ...MIGRATE);
  run.step('H1 receives STATE_ACK');
  t.false(run.enabled().some((name) => name.startsWith('H2: P2')));
  run.step('H1: commit although cut off (A)').settle();
  t.is(received(run)[0], '0:aA');
  t.is(run.broken, undefined);
});

test('§2.6.4: a byte that was read before an export is not offered again', (t) => {
  const run = start('rr').step(READ, READER_EXPORTS, ...MIGRATE);
  t.deepEqual(run.sent('STATE')[0].logs.up.bytes, ['1:b']);
});

test('§2.6.1: the value in the snapshot is the one that is sent', (t) => {
  const run = start('tw', { recipe: 'value-in-snapshot' }).step('H1: P1 tosses (T)');
  t.false(run.enabled().includes('H1: P1 writes'));
  run.step('H1: P1 has to export', ...MIGRATE).settle();
  t.deepEqual(received(run), ['0:T']);
});

test('§2.7: a migration takes the lazy buffer only once its sequence number is raised', (t) => {
  const filled = () => start('ww', { exports: 'lazy' }).step('H1: P1 writes', READER_EXPORTS, 'H1: P1 goes on');
  t.is(position(filled().step(...MIGRATE), 'H2', 0), 0);
  const raised = filled().step('H1: P1 goes on', ...MIGRATE);
  t.is(position(raised, 'H2', 0), 1);
  t.deepEqual(raised.sent('STATE')[0].logs.down.bytes, ['0:']);
});

test('the programs of a size are all that run to their ends and use their tosses', (t) => {
  t.deepEqual(allPrograms(2).toSorted(), ['g|p', 'p|g', 'r', 'rr', 'rw', 'tw', 'w', 'wr', 'ww']);
  t.deepEqual(parseProgram('rgw|tp').replies, [['0:aH'], ['0:aT']]);
});

test('a bad program is refused with the reason', (t) => {
  t.throws(() => parseProgram('rx'), { message: /not a server program/ });
  t.throws(() => parseProgram('gp|gp'), { message: /blocks for ever/ });
});
