// Seeded runs of no protocol at all: each node does whatever could be reported, so most properties often fail.

import fc from 'fast-check';

const NODES = ['p', 'q', 'r'];

/** `menu` lists the moves to draw from; naming a move twice doubles its odds. */
export function runs(menu, { seed, count, length = 16, nodes = 3, unique = false }) {
  const draws = fc.array(fc.noBias(fc.nat()), { minLength: length, maxLength: length });
  return fc
    .sample(draws, { seed, numRuns: count })
    .map((numbers) => play(menu.split(' '), numbers, NODES.slice(0, nodes), unique));
}

function play(menu, numbers, names, unique) {
  const words = [];
  const sent = [];
  const written = { x: [0], y: [0] };
  const nodes = names.map((name) => ({ name, done: [], todo: [], saved: new Map([[0, []]]), crashed: false }));
  for (let number of numbers) {
    const pick = (items) => {
      const item = items[number % items.length];
      number = Math.floor(number / (items.length || 1));
      return item;
    };
    const node = pick(nodes);
    const say = (word) => words.push(`${node.name}: ${word}`);
    const perform = (word) => {
      const [expected, ...rest] = node.todo;
      node.todo = word === expected ? rest : [];
      node.done = [...node.done, word];
      if (word[0] !== '!') return say(word);
      sent.push({ name: `m${sent.length}`, to: word.slice(1) });
      say(`!${sent.at(-1).name}>${word.slice(1)}`);
    };
    const last = (pattern) => node.done.findLast((word) => pattern.test(word)) ?? '';
    const write = (key) => {
      written[key].push(unique ? written[key].length : pick([0, 1, 1, 2, 2]));
      return `w(${key},${written[key].at(-1)})`;
    };
    const crash = (word = 'crash') => {
      say(word);
      say('restart');
      node.done = [...node.done, ...node.todo, 'crash'];
      node.todo = [];
    };
    const goBack = (how) => {
      const id = pick([...node.saved.keys()]);
      const [whole, past] = [[...node.done, ...node.todo], node.saved.get(id)];
      // A replay would carry on a transaction that an earlier crash had ended, which no application can do.
      const reopens = /begin .*crash (?!crash)/.test(whole.join(' '));
      if (reopens) how = 'back';
      const replays = how === 'replay' && past.every((word, i) => word === whole[i]);
      node.todo = replays ? whole.slice(past.length).filter((word) => !/^(crash|[CT]\d)/.test(word)) : [];
      node.done = past;
      say(`${how}${id}`);
    };
    const checkpoint = (sort) => {
      const id = pick([1, 2, 3]);
      node.done = [...node.done, `${sort}${id}.${words.length}`];
      node.saved.set(id, node.done);
      say(`${sort}${id}`);
    };
    const key = pick(['x', 'y']);
    const open = () => last(/^(begin|commit|abort|crash)/) === 'begin';
    const moves = {
      read: () => perform(`r(${key})=${pick([...written[key], written[key].at(-1)])}`),
      guess: () => perform(`r(${key})=${pick([0, 1, 2])}`),
      write: () => perform(write(key)),
      cut: () => {
        if (!open()) say(`start ${write(key)}`);
        else if (pick([true, true, false])) say('start commit');
        crash();
      },
      transact: () => perform(open() ? pick(['commit', 'commit', 'abort']) : 'begin'),
      both: () => [...(open() ? [] : ['begin']), write('x'), write('y')].forEach(perform),
      lock: () => {
        const held = /^acq/.test(last(new RegExp(`^(acq|rel)\\(${key}`)));
        perform(held ? `rel(${key})` : `acq(${key}${pick(['', '', ',shared'])})`);
      },
      send: () => perform(`!${pick(names.filter((name) => name !== node.name))}`),
      receive: () => {
        const mine = sent.filter(({ to }) => to === node.name).map(({ name }) => `?${name}`);
        const unread = mine.filter((word) => !node.done.includes(word));
        const word = pick(pick([unread, unread, unread, mine]));
        if (word) perform(word);
      },
      produce: () => perform(`produce(${pick([1, 1, 2])})`),
      output: () => say(`output(${pick([1, 1, 2])})`),
      checkpoint: () => checkpoint('C'),
      tentative: () => checkpoint('T'),
      log: () => sent.length > 0 && say(`log.${pick(sent).name}@${[...node.saved.keys()].at(-1)}`),
      line: () => {
        const members = nodes.filter((other) => other === node || pick([true, true, false]));
        say(`line.${members.map(({ name, saved }) => `${name}=${[...saved.keys()].at(-1)}`)}`);
      },
      stored: () => say(`stored(${['x', 'y'].map((k) => `${k}=${pick([...written[k], written[k].at(-1)])}`)})`),
      crash,
      kill: () => crash('killed'),
      back: () => goBack('back'),
      replay: () => {
        crash();
        goBack('replay');
        for (let n = pick([0, 1, 2, 9]); n > 0 && node.todo.length > 0; n--) perform(node.todo[0]);
      },
      resume: () => {
        node.todo = [];
        say('resume');
      },
    };
    moves[pick(menu)]();
  }
  return words.join(' ');
}
