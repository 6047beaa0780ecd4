// Keeps a model's code from the world outside it: the clock, random numbers, and work that goes on after it has
// returned. Running a call twice does not show a rare random branch, and nothing shows a late effect.
//
// The watch starts with the first call into a model, and ends before anything asynchronous can run. So the program
// around a check never sees our stand-ins.

import { createHook } from 'node:async_hooks';
import crypto from 'node:crypto';
import { InputError } from '../../support/input-error.js';
import { framesOf, type Frame } from './frames.js';

/** How many calls into a model are under way. */
let depth = 0;
/** Kept, because the model may catch what we throw, and a hook cannot throw at all. */
let slip: InputError | undefined;
let isWatching = false;

/** Counts the calls into a model. That tells one call which never returns from many slow ones. */
export const pulse: { calls: Int32Array } = { calls: new Int32Array(1) };

export function enterModel(): void {
  if (!isWatching) watchUntilIdle();
  if (depth++ === 0) pulse.calls[0]++;
}

/** Returns the first slip of the call, if it made one. */
export function leaveModel(): InputError | undefined {
  depth--;
  const found = slip;
  slip = undefined;
  return found;
}

/** For a call that was cut off, and so never left. */
export function abandonModel(): void {
  depth = 0;
  slip = undefined;
}

export function isInModel(): boolean {
  return depth > 0;
}

function watchUntilIdle(): void {
  isWatching = true;
  const restore = replaceSources();
  queueMicrotask(() => {
    asynchrony.disable();
    restore();
    isWatching = false;
  });
  asynchrony.enable();
}

const asynchrony = createHook({
  init(_id, type, _trigger, resource) {
    if (depth === 0) return;
    const error = new InputError(
      'a model cannot be async, or leave work for later: what it did then would be lost. ' +
        'Model the wait as another step, such as a timer of the role.',
    );
    const frames = framesOf(error).filter(isCaller);
    const caller = frames.findIndex(({ owner }) => owner !== 'node');
    // Printing, which is how a handler is debugged, starts work of its own.
    const prints = frames.slice(0, caller).some(({ file }) => /console|stream|node:(net|tty)/.test(file));
    if (frames[caller]?.owner !== 'user' || prints) return;
    slip ??= error;
    if (type === 'Timeout') process.nextTick(clearTimeout, resource);
  },
});

const THIS_FILE = framesOf(new Error())[0]?.file;
const RANDOM = 'Use node.choose(options), or one successor for each outcome, and every outcome is tried.';
const CLOCK = 'Model time as a counter in the state, or as a timer of the role.';

/** A model that we loaded reaches Node through the loader's stand-ins, and their calls are the model's own. */
function isCaller({ file }: Frame): boolean {
  return file !== THIS_FILE && !/[\\/]model[\\/]load[\\/]surroundings\.[jt]s$/.test(file);
}

/** For the loader, whose stand-in for a function such as `crypto.randomInt` may hold one that no watch has replaced. */
export function refuseIfSource(name: string): void {
  if (/\.(random\w+|getRandomValues)$/.test(name)) refuse(`${name}()`, RANDOM);
  if (/\.(now|hrtime|hrtime\.bigint|uptime)$/.test(name)) refuse(`${name}()`, CLOCK);
}

function refuse(name: string, fix: string): void {
  if (depth === 0) return;
  const error = new InputError(`${name} is not part of the state, so the search cannot cover what it gives. ${fix}`);
  const caller = framesOf(error).find(isCaller);
  if (caller?.owner === 'crashpoint' || caller?.owner === 'node') return;
  throw (slip ??= error);
}

type Callable = (...values: unknown[]) => unknown;

function refusing(name: string, fix: string): (original: Callable) => Callable {
  return (original) =>
    new Proxy(original, {
      apply(target, receiver, values) {
        refuse(name, fix);
        return Reflect.apply(target, receiver, values);
      },
    });
}

function refusingDate(original: Callable): Callable {
  const now = refusing('Date.now()', CLOCK)(Reflect.get(original, 'now') as Callable);
  return new Proxy(refusing('Date()', CLOCK)(original), {
    get: (target, key) => (key === 'now' ? now : Reflect.get(target, key)),
    construct(_, values, kind) {
      if (values.length === 0) refuse('new Date()', CLOCK);
      return Reflect.construct(original, values, kind) as object;
    },
  });
}

function refusingHrtime(original: Callable): Callable {
  const bigint = refusing('process.hrtime.bigint()', CLOCK)(Reflect.get(original, 'bigint') as Callable);
  return new Proxy(refusing('process.hrtime()', CLOCK)(original), {
    get: (target, key) => (key === 'bigint' ? bigint : Reflect.get(target, key)),
  });
}

type Source = [owner: object, key: string, standIn: (original: Callable) => Callable];

const webCrypto = Object.getPrototypeOf(crypto.webcrypto) as object;
const sourcesOf = (realm: typeof globalThis): Source[] => [
  [realm.Math, 'random', refusing('Math.random()', RANDOM)],
  [realm, 'Date', refusingDate],
  [realm.process, 'hrtime', refusingHrtime],
  [realm.process, 'uptime', refusing('process.uptime()', CLOCK)],
];
const SOURCES: Source[] = [
  ...sourcesOf(globalThis),
  [Object.getPrototypeOf(performance) as object, 'now', refusing('performance.now()', CLOCK)],
  ...['randomBytes', 'randomFillSync', 'randomInt', 'randomUUID'].map((key): Source => [
    crypto,
    key,
    refusing(`${key}()`, RANDOM),
  ]),
  ...['getRandomValues', 'randomUUID'].map((key): Source => [webCrypto, key, refusing(`crypto.${key}()`, RANDOM)]),
];

/** Those of the test file that is running. Only one is kept, so that a runner can free the others. */
let runnerSources: Source[] = [];

/** For a test runner that gives each test file, and so its models, globals of their own. */
export function watchRealm(realm: typeof globalThis): void {
  runnerSources = sourcesOf(realm);
}

const standIns = new WeakMap<Callable, Callable>();

/**
 * Puts stand-ins in the place of the clocks and the sources of random numbers, and returns how to undo that. Outside a
 * model they do what the originals do.
 */
function replaceSources(): () => void {
  const undoings = [...SOURCES, ...runnerSources].map(([owner, key, standInFor]) => {
    const original: unknown = Reflect.get(owner, key);
    if (typeof original !== 'function') return undefined;
    const standIn = standIns.get(original as Callable) ?? standInFor(original as Callable);
    if (standIn === original) return undefined;
    standIns.set(original as Callable, standIn).set(standIn, standIn);
    Reflect.set(owner, key, standIn);
    return (): unknown => Reflect.get(owner, key) === standIn && Reflect.set(owner, key, original);
  });
  return () => undoings.forEach((undo) => undo?.());
}
