import test from 'ava';
import { check } from '../../checker/index.js';
import { bound, dispatch, replicas, roleOf } from '../../checker/kit/index.js';

class Part {
  name = 'part';
  handlers() {
    return bound(this, { B: this.onB });
  }
  onB() {
    return this.name;
  }
}

class Rules {
  name = 'rules';
  crashes = false;
  initialState({ id }) {
    return `${this.name} ${id}`;
  }
  handlers() {
    return { A: this.onA, ...new Part().handlers() };
  }
  actions() {
    return { go: { optional: true, limit: 2, when: this.done, run: this.onA }, never: { limit: 0, run: this.onA } };
  }
  timers() {
    return { tick: { run: this.onA } };
  }
  onA() {
    return this.name;
  }
  done() {
    return this.name === 'rules';
  }
}

test('each method runs on its own object, and a subclass overrides it in every table', (t) => {
  class Mutant extends Rules {
    onA() {
      return `mutant ${this.name}`;
    }
  }
  const { state, on, actions, timers, done, crashes } = roleOf(new Mutant());
  t.deepEqual(
    [state({ id: 'P1' }), on.B(), done(), actions.go.when(), crashes],
    ['rules P1', 'part', true, true, false],
  );
  for (const rule of [on.A, actions.go.run, timers.tick.run]) t.is(rule(), 'mutant rules');
  t.like(actions.go, { optional: true, limit: 2 });
});

test('an action that may never run is left out, and changes replace members', (t) => {
  t.deepEqual(Object.keys(roleOf(new Rules()).actions), ['go']);
  t.like(roleOf(new Rules(), { crashes: { inbound: 'kept' } }), { crashes: { inbound: 'kept' } });
});

test('receive gets every message, and dispatch passes one on to its handler', (t) => {
  const log = [];
  class Filtering extends Rules {
    receive(node, message, from) {
      log.push(`receive ${message.type}`);
      if (from !== 'stranger') dispatch(this, node, message, from);
    }
    onA(node, _, from) {
      log.push(`${this.name} at ${node} from ${from}`);
    }
  }
  const { on } = roleOf(new Filtering());
  on.A('P1', { type: 'A' }, 'P2');
  on.A('P1', { type: 'A' }, 'stranger');
  on.B('P1', { type: 'B' }, 'P2');
  t.deepEqual(log, ['receive A', 'rules at P1 from P2', 'receive A', 'receive B']);
  t.throws(() => dispatch(new Rules(), 'P1', { type: 'toString' }, 'P2'), { message: /no handler takes .*"toString"/ });
});

test('a class in place of its instance, and a misspelt method in a table, are refused', async (t) => {
  t.throws(() => roleOf(Rules), { message: /Pass new Rules/ });
  const actions = () => ({ go: { when: undefined, run() {} } });
  t.throws(() => roleOf({ initialState: () => null, actions }), { message: /the guard of "go" is undefined/ });
  for (const receive of [undefined, () => {}]) {
    const rules = { initialState: () => null, handlers: () => ({ PUT: undefined }), receive };
    await t.throwsAsync(check({ name: 'm', build: () => ({ nodes: { a: roleOf(rules) } }) }), { message: /PUT/ });
  }
});

test('replicas are counted or named, and share a role or each get one', (t) => {
  const role = { state: null };
  t.deepEqual(replicas(2, role), { P1: role, P2: role });
  t.deepEqual(
    replicas(['a', 'b'], (id) => ({ state: id })),
    { a: { state: 'a' }, b: { state: 'b' } },
  );
});
