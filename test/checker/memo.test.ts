import test from 'ava';
import fc from 'fast-check';
import { RecentResults } from '../../checker/search/cache/memo.js';

const readerOf = (state, log = []) => ({
  read(slot) {
    if (!log.includes(slot)) log.push(slot);
    if (state[slot] === 'hidden') throw new Error('hidden');
    return state[slot];
  },
});

/** Each value says which slot to read next. */
const chase = (start) => (reader) => {
  const second = reader.read(start);
  return second === 0 ? [] : [second, reader.read(reader.read(second))];
};

test('a memo gives the results and makes the reads of the plain function, and runs it once for each', (t) => {
  const call = fc.tuple(fc.nat(3), fc.array(fc.nat(3), { minLength: 4, maxLength: 4 }));
  fc.assert(
    fc.property(fc.array(call, { minLength: 50, maxLength: 100 }), (calls) => {
      const memo = new RecentResults();
      const distinct = new Set();
      let runs = 0;
      for (const [start, state] of calls) {
        const [plain, seen] = [[], []];
        const expected = chase(start)(readerOf(state, plain));
        const result = memo.recall(chase, start, readerOf(state, seen), (reader) => (runs++, chase(start)(reader)));
        t.deepEqual([result, seen], [expected, plain]);
        distinct.add(plain.map((slot) => `${slot}=${state[slot]}`).join());
      }
      t.is(runs, distinct.size);
    }),
    { seed: 1, numRuns: 20 },
  );
});

test('a result that rests on a read that threw is not remembered', (t) => {
  const memo = new RecentResults();
  const careless = (reader) => {
    try {
      return reader.read(0);
    } catch {
      return 'caught';
    }
  };
  t.is(memo.recall(careless, null, readerOf(['hidden']), careless), 'caught');
  t.is(memo.recall(careless, null, readerOf([7]), careless), 7);
});

test('a function that reads something else after the same answers is impure', (t) => {
  const memo = new RecentResults();
  const job = {};
  memo.recall(job, null, readerOf([1, 1]), (reader) => reader.read(0));
  t.throws(() => memo.recall(job, null, readerOf([2, 1]), (reader) => reader.read(1)), {
    message: /different results for the same input/,
  });
});
