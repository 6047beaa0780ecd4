// A run is written in the order in which it happened. "p:" switches to node p, and each other word is an observation.

import { lockTurnsOf, recordedAs } from '../../../properties/observed/kill.js';
import { endsTurn, orderedWith } from '../../../properties/observed/observation.js';
import { OPERATIONS, operationOf, pairs } from '../operations.js';

const point = (id) => (id === '0' ? null : Number(id));

// Messages and checkpoints also have a shorthand, which keeps a run with many of them on one line.
const WORDS = [
  ...OPERATIONS,
  [/^!(\w+)>(\w+)$/, (message, to) => ({ kind: 'send', message, to })],
  [/^\?(\w+)$/, (message) => ({ kind: 'receive', message })],
  [/^(C|T)(\d+)$/, (sort, id) => ({ kind: 'checkpoint', id: +id, tentative: sort === 'T' })],
  [/^log\.(\w+)@(\d+)$/, (message, id) => ({ kind: 'log', message, checkpoint: point(id) })],
  [/^line\.(.+)$/, (line) => ({ kind: 'commit-line', checkpoints: pairs(line, point) })],
  [
    /^(back|replay)(\d+)(?:\.(\w+))?$/,
    (how, id, of) => ({ kind: 'rollback', to: point(id), replay: how === 'replay', of }),
  ],
  [/^killed$/, () => ({ kind: 'crash', killed: true })],
];

export const observationOf = (word) => operationOf(word, WORDS);

/** Each observation with its node, its index there, and the stamps that the checker would give it. */
export function eventsOf(text) {
  const events = [];
  const counts = new Map();
  const take = (name) => counts.set(name, (counts.get(name) ?? -1) + 1).get(name);
  let node;
  for (const word of text.match(/(?<!\S)(start )?[^\s(]+(\(.*?\)\S*)?/g) ?? []) {
    if (word.endsWith(':')) node = word.slice(0, -1);
    else {
      const seen = observationOf(word);
      const order = orderedWith(seen);
      const turns = lockTurnsOf(Object.fromEntries([...counts].map(([name, last]) => [name, last + 1])));
      const record = events.filter((event) => event.node === node);
      events.push({
        ...(seen.killed ? recordedAs(record, { ...seen, lockTurns: turns }) : seen),
        ...(order && { turn: endsTurn(seen) ? take(order) : (counts.get(order) ?? -1) + 1 }),
        time: events.length,
        node,
        index: take(node),
      });
    }
  }
  return events;
}

export function historyOf(run, { ended = true, mayRollBack = true, realTime = false } = {}) {
  const nodes = { p: [], q: [], r: [] };
  for (const event of typeof run === 'string' ? eventsOf(run) : run) {
    const seen = { ...event };
    for (const field of ['node', 'index', 'killed', ...(realTime ? [] : ['time'])]) delete seen[field];
    nodes[event.node].push(Object.freeze(seen));
  }
  return Object.freeze({ nodes, ended, mayRollBack });
}

export function judge(property, run, settings = {}) {
  return property.judge(historyOf(run, { realTime: property.realTime, ...settings }));
}
