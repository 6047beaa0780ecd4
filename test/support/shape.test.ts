import { runInNewContext } from 'node:vm';
import test from 'ava';
import { InputError } from '../../support/input-error.js';
import { checkShape, listOf, recordOf, shaped } from '../../support/shape.js';
import { nearMiss, unknownName } from '../../support/unknown-name.js';

const SHAPE = {
  name: '!string',
  disk: 'record|function',
  order: ['fifo', 'unordered'],
  sides: listOf(listOf('string')),
  limits: recordOf(shaped({ most: '!count' })),
};

test('an error names the place, the cause and the fix', (t) => {
  for (const [members, message] of [
    [{ name: undefined }, 'Add "name" to the role.'],
    [{ name: 7 }, '"name" in the role must be a string, but it is 7.'],
    [{ disk: new Map() }, '"disk" in the role must be an object or a function, but it is a Map.'],
    [{ disk: null }, '"disk" in the role must be an object or a function, but it is null.'],
    [{ order: 'ffio' }, 'Unknown "order" in the role: "ffio". Did you mean "fifo"? Choose from: fifo, unordered.'],
    [{ order: true }, '"order" in the role must be "fifo" or "unordered", but it is a boolean.'],
    [{ sides: [['a'], 'b'] }, '"sides[1]" in the role must be an array, but it is a string.'],
    [{ limits: { constructor: {} } }, 'Add "most" to "limits.constructor" in the role.'],
    [{ limits: { a: { mots: 1 } } }, 'Unknown key in "limits.a" in the role: "mots". Did you mean "most"?'],
    [{ toString: 1 }, 'Unknown key in the role: "toString". Choose from: name, disk, order, sides, limits.'],
  ])
    t.throws(() => checkShape('the role', { name: 'a', ...members }, SHAPE), { instanceOf: InputError, message });
  t.throws(() => checkShape('the role', [], SHAPE), { message: 'The role must be an object, but it is an array.' });
});

test('a value from another realm is judged like one of ours', (t) => {
  const foreign = (source) => checkShape('the role', runInNewContext(`(${source})`), SHAPE);
  t.notThrows(() => foreign('{ name: "a", disk: {}, sides: [["a"]], limits: { a: { most: 1 } } }'));
  t.throws(() => foreign('{ name: "a", disk: Promise.resolve({}) }'), { message: /it is a promise/ });
});

test('only a near miss is offered', (t) => {
  const names = ['read', 'write', 'holds', 'violated', 'maxStates'];
  const guesses = { raed: 'read', VIOLATED: 'violated', max_states: 'maxStates', viol: 'violated', hold: 'holds' };
  for (const [given, meant] of Object.entries(guesses)) t.is(nearMiss(given, names), meant);
  for (const given of ['enqueue', 'add', 'send', '']) t.is(nearMiss(given, names), undefined);
  t.is(unknownName('key', 'x', ['y']).message, 'Unknown key "x". Choose from: y.');
});
