import { inspect } from 'node:util';
import test from 'ava';
import { check } from '../../../checker/index.js';
import { Interner } from '../../../checker/model/values/interner.js';
import { replay } from '../../../checker/replay/replay.js';
import { checkWithHelpers } from '../../support/team-helpers.js';
import { objectsOf, randomMachine } from './random-machine.js';
import { explore } from './reference.js';

const MACHINES = Number(process.env.MACHINES ?? 100);
const inOrder = (value) => inspect(value, { depth: Infinity, breakLength: Infinity });

test('generated machines have the counts, verdicts and shortest runs of the reference, whoever helps', async (t) => {
  const seen = { holds: 0, arrives: 0, good: 0, deadlock: 0, follows: 0, live: 0, helped: 0, moves: 0 };
  for (let seed = 0; seed < MACHINES; seed++) {
    const machine = randomMachine(seed);
    const { states, transitions, property, actions, unmet = [], untested = [] } = explore(machine);
    const alone = await check(machine);
    const { counterexample } = alone;
    const verdict = property === undefined && unmet.length === 0 ? 'holds' : 'violated';
    const message = `seed ${seed}`;
    t.like(alone, { verdict, states, transitions }, message);
    t.is(counterexample?.property, property, message);
    if (actions)
      t.deepEqual(
        counterexample.steps.map(({ action }) => action),
        actions,
        message,
      );
    if (counterexample) t.like(await replay(machine, counterexample), { verdict: 'violated' }, message);
    else t.deepEqual([alone.unmet, alone.untested.map((each) => each.property)], [unmet, untested], message);

    const { result, invitations } = await checkWithHelpers(
      machine,
      randomMachine(seed, () => seen.helped++),
      seed,
    );
    t.deepEqual({ ...result, seconds: 0 }, { ...alone, seconds: 0 }, message);
    seen[property ?? 'holds']++;
    if (property === undefined && 'follows' in machine.leadsTo && untested.length === 0) seen.live++;
    if (invitations > 1) seen.moves++;
  }
  t.log(seen);
  for (const kind of ['holds', 'good', 'deadlock', 'follows', 'live', 'moves']) t.true(seen[kind] >= 3, kind);
  t.true(seen.helped > 5 * MACHINES);
});

test('a machine is handed trees, which list their keys and members as the plain semantics does', async (t) => {
  const handed = new Set();
  for (let seed = 0; seed < 25; seed++)
    await check(randomMachine(seed, (state) => Object.isFrozen(state) && handed.add(state)));
  t.true(handed.size > 200);
  for (const state of handed) {
    const objects = objectsOf(state);
    t.true(objects.every(Object.isFrozen) && new Set(objects).size === objects.length);
    t.is(inOrder(state), inOrder(new Interner().canonical(structuredClone(state))));
  }
});
