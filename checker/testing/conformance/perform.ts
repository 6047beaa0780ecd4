// Plays cues to an implementation, and stops at the first that it answers unlike the model.

import { encode, show } from '../../../support/json-value.js';
import { InputError } from '../../../support/input-error.js';
import { unknownName } from '../../../support/unknown-name.js';
import { checkKind } from '../../../support/shape.js';
import { copy } from '../../model/values/data.js';
import { Interner } from '../../model/values/interner.js';
import { EFFECT_KINDS, type Adapter, type Effect, type Implementation } from './adapter.js';
import type { Cue } from './cues.js';

export interface Mismatch {
  /** The index of the cue. */
  at: number;
  reason: string;
}

export async function perform(
  adapter: Adapter,
  scene: Parameters<Adapter['start']>[0],
  cues: Cue[],
  seconds: number,
): Promise<Mismatch | undefined> {
  const implementation = await adapter.start(copy(scene));
  checkKind('"perform" in what "start" returns', implementation?.perform, 'function');
  const compared: readonly string[] = adapter.compares ?? EFFECT_KINDS;
  const values = new Interner();
  try {
    for (const [at, cue] of cues.entries()) {
      const answer = await answerOf(implementation, cue, seconds);
      const expected = values.canonical(cue.expected.map(withSortedKeys));
      const actual =
        'failure' in answer
          ? undefined
          : values.canonical(
              asEffects(answer.effects)
                .filter(({ kind }) => compared.includes(kind))
                .map(withSortedKeys),
              'what "perform" returns',
            );
      if (actual === expected) continue;
      const { node, step, kind } = cue.input;
      const real = 'failure' in answer ? answer.failure : describe(actual ?? []);
      const when = kind === 'restart' && !step.includes('restarts') ? `On the restart in "${step}"` : `At "${step}"`;
      return { at, reason: `${when}, the model's ${node} ${describe(expected)}, but the real one ${real}.` };
    }
    return undefined;
  } finally {
    await implementation.stop?.();
  }
}

/** An implementation that throws or hangs disagrees with the model, and the run that makes it do so is worth shrinking. */
async function answerOf(
  implementation: Implementation,
  { input }: Cue,
  seconds: number,
): Promise<{ effects: unknown } | { failure: string }> {
  let timer: NodeJS.Timeout | undefined;
  const silence = new Promise<{ failure: string }>((resolve) => {
    const failure = `gives no answer within ${seconds} seconds`;
    timer = setTimeout(() => resolve({ failure }), Math.min(seconds * 1000, 2 ** 31 - 1));
  });
  const answer = async (): Promise<{ effects: unknown }> => ({ effects: await implementation.perform(copy(input)) });
  try {
    return await Promise.race([answer(), silence]);
  } catch (thrown) {
    return { failure: `fails: ${thrown instanceof Error ? thrown.message : String(thrown)}` };
  } finally {
    clearTimeout(timer);
  }
}

function asEffects(effects: unknown): Effect[] {
  if (!Array.isArray(effects)) throw new InputError('"perform" must return an array of effects, even an empty one.');
  for (const effect of effects) {
    checkKind('Each effect that "perform" returns', effect, 'record');
    if (!EFFECT_KINDS.includes(effect.kind)) throw unknownName('kind of effect', String(effect.kind), EFFECT_KINDS);
  }
  return effects;
}

/** One sync flushes its keys together, so their order says nothing. */
function withSortedKeys(effect: Effect): Effect {
  if (effect.kind !== 'sync' || !Array.isArray(effect.keys)) return effect;
  return { ...effect, keys: [...new Set(effect.keys)].sort() };
}

function describe(effects: Effect[]): string {
  return effects.map(describeOne).join(', then ') || 'does nothing';
}

const WORDED_KEYS = { send: 3, store: 3, sync: 1, observe: 2 };

function describeOne(effect: Effect): string {
  const shown = (value: unknown): string => show(encode(value));
  // A stray or missing key may be the whole difference, so it must be seen.
  const keys = effect.kind === 'sync' && Array.isArray(effect.keys) && effect.keys.length > 0 ? effect.keys : undefined;
  if (Object.keys(effect).length !== WORDED_KEYS[effect.kind] + (keys ? 1 : 0)) return `does ${shown(effect)}`;
  switch (effect.kind) {
    case 'send':
      return `sends ${shown(effect.message)} to ${effect.to}`;
    case 'store':
      return `stores ${effect.key} = ${shown(effect.value)}`;
    case 'sync':
      return keys ? `syncs only ${keys.map(shown).join(', ')}` : 'syncs';
    case 'observe':
      return `observes ${shown(effect.observation)}`;
  }
}
