import test from 'ava';
import fc from 'fast-check';
import { assertion, check } from '../../checker/index.js';
import * as kit from '../../checker/kit/index.js';

const SEEDED = { seed: 1, numRuns: 300 };

test('a gather is true for just the reply that first completes all, or a majority', (t) => {
  const replies = fc.array(fc.constantFrom(...kit.nodeIds(7)), { maxLength: 20, size: 'max' });
  const property = fc.property(fc.integer({ min: 1, max: 6 }), fc.boolean(), replies, (count, asksItself, senders) => {
    const all = kit.nodeIds(count);
    const asked = asksItself ? all : all.slice(1);
    const heard = (length) => all.filter((id) => !asked.includes(id) || senders.slice(0, length).includes(id)).length;
    const becomes = (holds) => senders.map((_, place) => !holds(heard(place)) && holds(heard(place + 1)));
    const [forAll, forMost] = [new Set(asked), new Set(asked)];
    t.deepEqual(
      senders.map((from) => kit.gather(forAll, from)),
      becomes((have) => have === count),
    );
    t.deepEqual(
      senders.map((from) => kit.gatherMajority(forMost, from, all)),
      becomes((have) => 2 * have > count),
    );
  });
  fc.assert(property, SEEDED);
});

test('ask sends once to each receiver, also of an iterator', (t) => {
  const sent = [];
  const node = { others: ['P2', 'P3'], broadcast: (message, to) => sent.push([message.type, ...to]) };
  t.deepEqual(kit.ask(node, { type: 'A' }), new Set(['P2', 'P3']));
  t.deepEqual(kit.ask(node, { type: 'B' }, ['P3', 'P3'].values()), new Set(['P3']));
  t.deepEqual(sent, [
    ['A', 'P2', 'P3'],
    ['B', 'P3'],
  ]);
});

test('the count of restarts survives crashes, and sometimesIf asks only for what is possible', async (t) => {
  const run = (crashes, asked) => {
    const counter = {
      state: null,
      disk: {},
      restart(node) {
        const count = kit.countRestart(node, 'boots');
        node.assert('stored', node.disk.boots === count, 'The disk has another count.');
        node.reach(`boot ${count}`);
      },
    };
    const possible = kit.byKey(['boot 1', 'boot 2'], (name) => Number(name.at(-1)) <= asked);
    const properties = { stored: assertion(), ...kit.sometimesIf(possible) };
    return check({ name: 'm', faults: { crashes }, build: () => ({ nodes: { counter }, properties }) });
  };
  t.like(await run(2, 2), { verdict: 'holds' });
  t.like(await run(1, 1), { verdict: 'holds' });
  t.like(await run(1, 2), { verdict: 'violated', unmet: ['boot 2'] });
});

test('vector clocks order events just as causality does', (t) => {
  const steps = fc.array(fc.tuple(fc.nat(2), fc.option(fc.nat())), { maxLength: 10 });
  const property = fc.property(steps, (list) => {
    const events = [];
    for (const [node, receives] of list) {
      const causes = [events.findLast((it) => it.node === node), receives !== null && events[receives % events.length]];
      const known = causes.filter(Boolean);
      const clock = kit.increment(known.map((it) => it.clock).reduce(kit.merge, kit.zeroVector(3)), node);
      events.push({ node, clock: Object.freeze(clock), past: known.flatMap((it) => [it, ...it.past]) });
    }
    return events.every((a) =>
      events.every(
        (b) =>
          kit.precedes(a.clock, b.clock) === b.past.includes(a) &&
          kit.atMost(a.clock, b.clock) === (a === b || b.past.includes(a)),
      ),
    );
  });
  t.notThrows(() => fc.assert(property, SEEDED));
});

test('every section touches a word only under its lock, and nests locks in one order', (t) => {
  const kinds = ['read', 'write', 'increment', 'nested', 'carry', 'reset', 'empty'];
  for (const [words, locks] of [
    [1, 1],
    [2, 1],
    [3, 2],
    [5, 5],
  ]) {
    const memory = kit.memoryOf({ words, locks, pages: 2 });
    t.deepEqual(
      memory.pages.flatMap((page) => kit.wordsOn(memory, page)),
      memory.words,
    );
    for (const [name, block] of Object.entries(kit.lockWorkload(memory, { size: 1, kinds }).operations)) {
      const held = [];
      for (const { kind, lock, key } of block) {
        if (kind === 'acquire') {
          t.true(
            held.every((outer) => memory.locks.indexOf(outer) < memory.locks.indexOf(lock)),
            name,
          );
          held.push(lock);
        } else if (kind === 'release') t.is(held.pop(), lock, name);
        else t.true(held.includes(memory.lockOf[key]), name);
      }
      t.deepEqual(held, [], name);
    }
  }
});

test('no two written values are equal, and none is the initial 0', (t) => {
  const nine = [...Array(9).keys()];
  const values = nine.flatMap((index) =>
    nine.flatMap((at) => [0, 1, 2].map((n) => kit.writtenValue({ index }, at, n))),
  );
  t.is(new Set([0, ...values]).size, values.length + 1);
  t.is(kit.writtenValue({ index: 1 }, 2, 1), 123);
});
