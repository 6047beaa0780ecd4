import { operationOf } from '../operations.js';

function bodyOf(text) {
  const [word, turn] = text.split('#');
  const { shared, ...body } = operationOf(word);
  return turn === undefined ? body : { ...body, turn: Number(turn), mode: shared ? 'shared' : 'exclusive' };
}

/**
 * `/` separates the processes P1, P2 and so on, and `[...]` is a transaction. `@1..4` gives the times of call and
 * return, and `@1..` an operation that was cut short. `acq(l)#2` takes the second turn of lock l.
 */
export function parse(text) {
  return text.split(' / ').flatMap((program, at) => {
    const process = `P${at + 1}`;
    return [...program.matchAll(/(?:\[(.*?)\]|([^\s@]+))(?:@(\d+)\.\.(\d*))?/g)].map(
      ([, steps, lone, call, end], index) => ({
        process,
        id: { node: process, index },
        body: lone ? bodyOf(lone) : { kind: 'transaction', accesses: steps.split(' ').map(bodyOf) },
        ...(call && { call: Number(call), ...(end ? { return: Number(end) } : { outcome: 'unknown' }) }),
      }),
    );
  });
}
