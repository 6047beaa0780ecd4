import test from 'ava';
import {
  allTransactions,
  isReadOnly,
  keysOf,
  parseTransaction,
  transactionName,
  transactionWorkload,
} from '../../checker/kit/workloads/transactions.js';

const keys = ['x', 'y'];
const names = (shapes) => allTransactions({ keys, ...shapes }).map(transactionName);

test('one use of one key is a read, a write or an update, and a writer may abort', (t) => {
  t.deepEqual(names({ keys: ['x'], length: 1 }), ['r x', 'w x', 'w x abort', 'r x w x', 'r x w x abort']);
});

test('in any order, the transactions are all sequences of distinct accesses', (t) => {
  const all = names({ length: 4, anyOrder: true, aborts: false });
  t.is(all.length, 4 + 4 * 3 + 4 * 3 * 2 + 4 * 3 * 2 * 1);
  t.is(new Set(all).size, all.length);
});

test('keys come in order unless asked otherwise, and a filter leaves shapes out', (t) => {
  t.deepEqual(names({ length: 2, uses: ['write'], aborts: false }), ['w x', 'w y', 'w x w y']);
  t.deepEqual(names({ length: 2, allows: isReadOnly }), ['r x', 'r y', 'r x r y']);
});

test('a name gives its transaction back, and a bad one is refused', (t) => {
  for (const transaction of allTransactions({ keys, length: 3, anyOrder: true }))
    t.deepEqual(parseTransaction(transactionName(transaction), keys), transaction);
  for (const name of ['', 'abort', 'r', 'r z', 'inc x'])
    t.throws(() => parseTransaction(name, keys), { message: /is no transaction on x, y/ });
});

test('a pattern may name a transaction that is longer than the rest', (t) => {
  const { operations, fixed } = transactionWorkload({ keys, length: 1, size: 1, programs: ['r y w x, * | w x, ?'] });
  t.deepEqual(Object.keys(fixed), ['r y w x']);
  t.false('r y w x' in operations);
  t.deepEqual([keysOf(fixed['r y w x'][0]), keysOf(fixed['r y w x'][0], 'write')], [['y', 'x'], ['x']]);
});
