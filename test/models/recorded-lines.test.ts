import test from 'ava';
import fc from 'fast-check';
import { disagreement } from '../../models/checkpointing/async-set-checkpoint/properties.js';
import { everyLine, memoryFault, pathOf } from '../../models/checkpointing/base/record.js';

const note = (name, value) => ({ kind: 'note', name, value });
const permutations = (items) =>
  items.length === 0
    ? [[]]
    : items.flatMap((item, index) => permutations(items.toSpliced(index, 1)).map((rest) => [item, ...rest]));

/** `compare` gives the checker's verdict and the definition's. Both verdicts must be common, or little was tested. */
function agree(t, inputs, compare) {
  const counts = { true: 0, false: 0 };
  fc.assert(
    fc.property(inputs, (input) => {
      const [actual, expected] = compare(input);
      counts[expected]++;
      return actual === expected;
    }),
    { seed: 1, numRuns: 2000 },
  );
  t.true(counts.true > 100 && counts.false > 100, JSON.stringify(counts));
}

/** Whether a memory of zeros can perform the accesses in this order, and end with `values`. */
function isExecution(accesses, values) {
  const memory = { x: 0, y: 0 };
  for (const { key, before, after = before } of accesses) {
    if (memory[key] !== before) return false;
    memory[key] = after;
  }
  return memory.x === values.x && memory.y === values.y;
}

test('memoryFault accepts just the accesses that some order explains', (t) => {
  // Null stands for the right value, so that most inputs are an execution or close to one.
  const slip = fc.oneof({ weight: 4, arbitrary: fc.constant(null) }, { weight: 1, arbitrary: fc.nat(5) });
  const access = fc.record({ key: fc.constantFrom('x', 'y'), writes: fc.boolean(), slip, place: fc.nat(9) });
  agree(t, fc.tuple(fc.array(access, { maxLength: 5, size: 'max' }), slip, slip), ([steps, x, y]) => {
    const memory = { x: 0, y: 0 };
    const accesses = steps
      .map(({ key, writes, slip, place }, index) => {
        const before = slip ?? memory[key];
        return { key, before, place, ...(writes && { after: (memory[key] = index + 1) }) };
      })
      .sort((a, b) => a.place - b.place);
    const values = { x: x ?? memory.x, y: y ?? memory.y };
    const seen = accesses.map((it) =>
      'after' in it ? note('overwrite', it) : { kind: 'read', key: it.key, value: it.before },
    );
    return [memoryFault(seen, values) === undefined, permutations(accesses).some((it) => isExecution(it, values))];
  });
});

test('a line agrees on its messages just when its receipts pair off with its sends, and none is corrupt', (t) => {
  const fate = fc.constantFrom('received', 'received', 'saved', 'saved', 'corrupt', 'saved corrupt');
  const one = fc.record({ sent: fc.constant(true), fates: fc.tuple(fate) });
  const any = fc.record({ sent: fc.boolean(), fates: fc.array(fate, { maxLength: 2 }) });
  agree(t, fc.array(fc.oneof(one, any), { maxLength: 3 }), (messages) => {
    const sends = messages.flatMap(({ sent }, index) => (sent ? [`m${index}`] : []));
    const receipts = messages.flatMap(({ fates }, index) => fates.map((fate) => ({ fate, message: `m${index}` })));
    const having = (fate, shape) => receipts.filter((it) => it.fate === fate).map(({ message }) => shape(message));
    const cut = {
      P1: [
        ...having('received', (message) => ({ kind: 'receive', message })),
        ...having('corrupt', (message) => note('corrupt', message)),
      ],
      P2: sends.map((message) => ({ kind: 'send', to: 'P1', message })),
    };
    const saved = [
      ...having('saved', (message) => ({ message })),
      ...having('saved corrupt', (message) => ({ message, corrupt: true })),
    ];
    const pairsOff = (order) =>
      order.length === receipts.length &&
      receipts.every(({ fate, message }, index) => message === order[index] && !fate.includes('corrupt'));
    return [disagreement(cut, { messages: saved }) === undefined, permutations(sends).some(pairsOff)];
  });
});

/** A rollback goes to any earlier checkpoint, also one that another rollback has undone. */
const records = fc
  .array(fc.tuple(fc.constantFrom('work', 'work', 'checkpoint', 'rollback'), fc.nat(9)), { maxLength: 14, size: 'max' })
  .map((steps) => {
    const ids = [null];
    return steps.map(([kind, pick], index) => {
      if (kind === 'checkpoint') return { kind, id: ids.push(ids.length) - 1 };
      return kind === 'rollback' ? { kind, to: ids[pick % ids.length] } : note('work', index);
    });
  });
const placeOf = (record, id) => record.findIndex((it) => it.kind === 'checkpoint' && it.id === id);

/** What the state before position `end` rests on, by walking back and jumping from each rollback to its checkpoint. */
function ancestry(record, end) {
  if (end <= 0) return [];
  const last = record[end - 1];
  if (last.kind === 'rollback') return ancestry(record, placeOf(record, last.to));
  return [...ancestry(record, end - 1), ...(last.kind === 'checkpoint' ? [] : [last])];
}

test('pathOf is the ancestry of the last state', (t) => {
  for (const record of fc.sample(records, { seed: 2, numRuns: 500 }))
    t.deepEqual(pathOf(record), ancestry(record, record.length));
});

test('everyLine judges each noted line by the ancestry of its checkpoints, also a line that was rolled back', (t) => {
  const idsOf = (record) => [null, ...record.flatMap((it) => (it.kind === 'checkpoint' ? [it.id] : []))];
  for (const [P1, P2] of fc.sample(fc.tuple(records, records), { seed: 3, numRuns: 200 })) {
    const lines = idsOf(P1).flatMap((a) => idsOf(P2).map((b) => ({ checkpoints: { P1: a, P2: b } })));
    const P3 = [...lines.map((line) => note('line', line)), { kind: 'rollback', to: null }];
    const world = { history: { nodes: { P1, P2, P3 } } };
    const cuts = [];
    t.true(everyLine((cut) => void cuts.push(cut)).holds(world));
    t.deepEqual(
      cuts,
      lines.map(({ checkpoints }) => ({
        P1: ancestry(P1, placeOf(P1, checkpoints.P1)),
        P2: ancestry(P2, placeOf(P2, checkpoints.P2)),
      })),
    );
    const lastIsWrong = everyLine((_, line) => (line === lines.at(-1) ? 'is wrong' : undefined));
    t.regex(lastIsWrong.holds(world), /^The line \(P1 at .*, P2 at .*\) is wrong\.$/);
  }
});
