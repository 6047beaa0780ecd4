// `sync(key, …)` flushes only those keys. Each outcome is what a crash after the step can leave of a, b and 1.

import test from 'ava';
import { assertConforms } from '../../../checker/testing/index.js';
import { endings, once, protocol } from '../small-protocols.js';

function afterCrash(finish, crashes) {
  const run = (node) => {
    for (const key of ['a', 'b', 1]) node.buffer(key, 1);
    finish(node);
    node.kill('A');
  };
  const A = { state: 0, disk: { a: 0, b: 0, 1: 0 }, actions: once(run) };
  return endings({ nodes: { A }, crashes }, {}, ({ nodes: [{ disk }] }) => `${disk.a ?? '-'}${disk.b}${disk[1]}`);
}

for (const [name, finish, crashes, outcomes] of [
  ['with no key flushes all', (node) => node.sync(), {}, '111'],
  ['of one key', (node) => node.sync('b'), {}, '010 011 110 111'],
  ['of two keys, one a number', (node) => node.sync(1, 'a'), {}, '101 111'],
  ['of a key that was not written', (node) => node.sync('a', 'b', 'c'), {}, '110 111'],
  ['does not cover a later write', (node) => [node.sync('a', 'b', 1), node.buffer('a', 2)], {}, '111 211'],
  ['flushes the last of several writes', (node) => [node.buffer('a', 2), node.sync('a', 'b')], {}, '210 211'],
  ['makes a removal durable', (node) => [node.buffer('a', undefined), node.sync('a', 1)], {}, '-01 -11'],
  ['leaves the others in their order', (node) => node.sync('b'), { unsynced: 'suffix' }, '010 110 111'],
  ['leaves the others to be torn', (node) => node.sync('a', 1), { tear: () => [9] }, '101 111 191'],
  ['inside a joint step', (node) => node.at('A', (same) => same.sync('a', 'b')), {}, '110 111'],
])
  test(`a sync ${name}`, async (t) => t.is((await afterCrash(finish, crashes)).join(' '), outcomes));

test('conformance tells which keys were synced, in any order', async (t) => {
  const model = protocol({ nodes: { A: { state: 0, actions: once((node) => node.sync('a', 'b')) } } });
  const conforms = (effect) =>
    assertConforms(model, { start: () => ({ perform: () => [effect] }) }, { runs: 1, seed: 1 });
  await t.notThrowsAsync(conforms({ kind: 'sync', keys: ['b', 'a'] }));
  for (const [effect, told] of [
    [{ kind: 'sync', keys: ['a'] }, /syncs only a, b, but the real one syncs only a\./],
    [{ kind: 'sync' }, /syncs only a, b, but the real one syncs\./],
  ])
    t.regex((await t.throwsAsync(conforms(effect))).message.replace(/\s+/g, ' '), told);
});
