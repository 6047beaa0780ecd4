// Turns a drawn script into a protocol, as a user would write it. The checker and the reference each call these handlers
// with a `node` of their own making.

/** The shapes of a part that holds one number. Two equal parts side by side are what a careless clone would share. */
const BOXES = {
  record: { make: (v) => ({ v }), get: (box) => box.v, put: (box, v) => (box.v = v) },
  array: { make: (v) => [[v]], get: (box) => box[0][0], put: (box, v) => (box[0][0] = v) },
  set: { make: (v) => new Set([v]), get: (box) => [...box][0], put: (box, v) => (box.clear(), box.add(v)) },
  map: { make: (v) => new Map([['k', { v }]]), get: (box) => box.get('k').v, put: (box, v) => (box.get('k').v = v) },
};

/** Clones a pair and changes its left part. The right part must stay as it was. */
function withLeft(box, pair, value) {
  const clone = structuredClone(pair);
  box.put(clone.left, value);
  return clone;
}

/** One run of a handler or a guard. `input` is the message, or what stands for one. */
class Run {
  /** The nodes that it acts as. Once it has killed one of them it stops, since a node that is down can do little. */
  acting = [];
  stopped = false;

  constructor(box, note, input = { value: 1 }) {
    this.box = box;
    this.note = note;
    this.input = input;
  }

  value(node, [kind, argument]) {
    switch (kind) {
      case 'constant':
        return argument;
      case 'nothing':
        return undefined;
      case 'input':
        return this.input.value;
      case 'choose':
        return node.choose([0, 1]);
      case 'next':
        return (this.value(node, argument) + 1) % 3;
      case 'n':
        return node.state.n;
      case 'right':
        return this.box.get(node.state.pair.right);
      case 'disk':
        return node.disk[argument] ?? 2;
      case 'cell':
        return node.cell('c');
      case 'hasTimer':
        return Number(node.hasTimer('timer'));
      case 'isUp':
        return Number(node.isUp(argument));
      case 'peekN':
        return node.peek(argument).state.n;
      case 'peekDisk':
        return node.peek(argument).disk.a ?? 2;
    }
    throw new Error(`No value is called ${kind}.`);
  }

  test(node, [kind, reading, constant]) {
    return (this.value(node, reading) === constant) === (kind === 'is');
  }

  message(node, type, value) {
    return { type, value: this.value(node, value), ...(this.box && { pair: node.state.pair }) };
  }

  body(node, statements) {
    this.acting.push(node.id);
    for (const [kind, ...rest] of statements) if (!this.stopped) this[kind](node, ...rest);
    this.acting.pop();
  }

  set(node, value) {
    node.state.n = this.value(node, value);
  }
  setCell(node, value) {
    node.setCell('c', this.value(node, value));
  }
  send(node, type, value, to) {
    node.send(to, this.message(node, type, value));
  }
  broadcast(node, type, value) {
    node.broadcast(this.message(node, type, value));
  }
  store(node, key, value) {
    node.store(key, this.value(node, value));
  }
  buffer(node, key, value) {
    node.buffer(key, this.value(node, value));
  }
  sync(node, keys) {
    node.sync(...keys.filter((key) => this.box || key !== 'pair'));
  }
  setTimer(node) {
    node.setTimer('timer');
  }
  clearTimer(node) {
    node.clearTimer('timer');
  }
  recovered(node) {
    node.recovered();
  }
  assert(node, test) {
    node.assert('asserted', this.test(node, test), 'The test failed.');
  }
  reach(node, test) {
    if (this.test(node, test)) node.reach('reached');
  }
  wait(node, test) {
    if (!this.test(node, test)) node.wait();
  }
  if(node, test, body) {
    if (this.test(node, test)) this.body(node, body);
  }
  all(node, body) {
    this.body(node, body);
  }
  atomically(node, body) {
    node.atomically(() => this.body(node, body));
  }
  at(node, id, body, key, value) {
    if (node.isUp(id)) node.at(id, (other) => this.body(other, body));
    else node.at(id, (other) => other.store(key, this.value(node, value)));
  }
  kill(node, id) {
    node.kill(id);
    this.stopped = this.acting.includes(id);
  }
  alias(node) {
    node.state.pair.right = node.state.pair.left;
  }
  clone(node, from, to, value) {
    const source =
      from === 'disk' ? node.disk.pair : from === 'cell' ? node.cell('pair') : from === 'message' && this.input.pair;
    this.note(`clone of a ${source ? from : 'state'}`);
    const pair = withLeft(this.box, source || node.state.pair, this.value(node, value));
    if (to === 'disk') node.store('pair', pair);
    else if (to === 'cell') node.setCell('pair', pair);
    else node.state.pair = pair;
  }
}

const defined = (record) => Object.fromEntries(Object.entries(record).filter(([, value]) => value !== undefined));

/** `note` is told what the handlers clone, which the reference cannot see. */
export function protocolOf(script, note) {
  const box = BOXES[script.box];
  const part = box?.make(0);
  const pair = box && { pair: { left: part, right: part } };
  const guard = (test) => test && ((node) => new Run(box, note).test(node, test));
  const handler = (body) => body && ((node, message) => new Run(box, note, message).body(node, body));
  const action = ({ when, run, ...options }) =>
    defined({ ...options, when: guard(when), run: (node) => new Run(box, note).body(node, run) });
  const tear = (key, before, after) => (before === after ? [] : [(2 * ((before ?? 2) + (after ?? 2))) % 3]);
  const crashes = (options) =>
    options && defined({ ...options, when: guard(options.when), tear: options.tear && tear });

  const role = ({ actions, timer, ASK, TELL, accepts, restart, notice, done, ...rest }) =>
    defined({
      state: { n: 0, ...pair },
      disk: { a: 0, b: 0, ...pair },
      actions: Object.fromEntries(actions.map((drawn, index) => [`action${index}`, action(drawn)])),
      timers: timer ? { timer: action(timer) } : {},
      on: { ASK: handler(ASK), TELL: handler(TELL) },
      accepts: accepts && ((node, { type }) => type !== accepts[0] || new Run(box, note).test(node, accepts[1])),
      restart: restart && ((node) => new Run(box, note).body(node, restart)),
      notice: notice && ((node, about) => new Run(box, note, { value: 'CAB'.indexOf(about) }).body(node, notice)),
      done: guard(done),
      crashes: crashes(rest.crashes),
    });

  const link = ({ faulty, ...options }) =>
    defined({
      ...options,
      faulty: faulty && (({ type }) => type === faulty),
      corrupt: (message) => [{ ...message, value: (message.value + 1) % 3 }],
    });
  const forward = link(script.links.forward);
  const backward = link(script.links.backward ?? script.links.forward);

  return {
    nodes: Object.fromEntries(Object.entries(script.roles).map(([id, drawn]) => [id, role(drawn)])),
    cells: { c: 0, ...pair },
    links: (from, to) => (from <= to ? forward : backward),
    crashes: crashes(script.crashes),
    partitions: script.partitions,
  };
}

/** What the script's properties watch of a node, and a test of those values that is true in some protocols only. */
export function claimOf({ box: shape, claim: { nodes, watch, sum } }) {
  const box = BOXES[shape];
  const watches = {
    n: (node) => node.state.n,
    disk: (node) => (node.disk.a ?? 2) + 3 * (node.disk.b ?? 2),
    up: (node) => Number(!node.up),
    all: (node) => node.state.n + 3 * (node.disk.a ?? 2) + 9 * Number(!node.up),
    clone: (node) => box.get(withLeft(box, node.state.pair, 2).right),
  };
  const holds = (values) => nodes.reduce((total, id) => total + values[id], 0) !== sum;
  return { nodes, watch: watches[watch], holds };
}
