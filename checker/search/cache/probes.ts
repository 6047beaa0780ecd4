// Probes as functions of numbered states, remembered by what they read.

import type { Probe, Reader } from '../../model/system.js';
import { Recorder, UNKNOWN } from './decision-tree.js';
import type { StepCache } from './step-cache.js';

type Test = (state: Int32Array) => number;

/** Beyond this, the answers of a probe with a key, or of one on trial, cost more memory than the states do. */
const MOST_ANSWERS = 30_000;
/** A probe on trial may store so many answers, and one more for each time that a stored one has served. */
const STARTING_CREDIT = 500;

/** `summarise` turns a result into a non-negative integer, which for a probe with a key is 0 where it holds.
 * `slotsRead` collects what it depends on. */
export function compileProbe<Result>(
  { slots, trees, memo }: StepCache,
  probe: Probe<Result>,
  summarise: (result: Result) => number,
  slotsRead?: Set<number>,
): Test {
  const answer = (reader: Reader): number => summarise(probe.briefly ? probe.briefly(reader) : probe.evaluate(reader));
  const evaluate: Test = (state) => answer({ read: (slot, lens) => slots.view(slot, state[slot], lens), memo });
  if (!probe.cached) return evaluate;
  const tree = trees.plant();
  const { key } = probe;
  const isOnTrial = probe.cached === 'on trial';
  let room = key || isOnTrial ? MOST_ANSWERS : Infinity;
  let credit = isOnTrial ? STARTING_CREDIT : Infinity;
  return (state) => {
    const known = trees.recall(tree, state);
    if (known !== UNKNOWN) {
      credit++;
      return known;
    }
    if (room === 0 || credit === 0) return evaluate(state);
    const recorder = new Recorder(slots, state, memo);
    const result = key ? evaluate(state) : answer(recorder);
    if (key && result !== 0) return result;
    for (const { slot, lens } of key ?? []) recorder.read(slot, lens);
    for (const { slot } of recorder.reads) slotsRead?.add(slot);
    trees.remember(tree, state, recorder.reads, result);
    room--;
    credit--;
    return result;
  };
}
