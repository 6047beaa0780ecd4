import test from 'ava';
import { notation } from '../../properties/notation.js';
import { parse } from './consistency/notation.js';
import { operationOf } from './operations.js';

test('an operation is written the same way, whether a model observed it or a file recorded it', (t) => {
  for (const word of ['r(x)=0', 'w(x,1)', 'acq(L)', 'acq(L,shared)', 'rel(L)', 'arrive(B)', 'depart(B)']) {
    t.is(notation(operationOf(word)), word);
    t.is(notation(parse(word.startsWith('acq') ? `${word}#1` : word)[0].body), word);
  }
  for (const word of ['acq-r(f)=1', 'rel-w(f,1)', '[r(x)=0 w(y,1)]']) t.is(notation(parse(word)[0].body), word);
  for (const word of ['start w(x,1)', 'commit(T)', 'produce(3 at 1)', 'stored(x=1,y=0)'])
    t.is(notation(operationOf(word)), word);
  t.is(notation({ kind: 'lock', key: 'L' }), 'acq(L)');
  t.is(notation({ kind: 'read-list', key: 'x', values: [1, '1', 1n] }), 'r(x)=[1 "1" 1n]');
});
