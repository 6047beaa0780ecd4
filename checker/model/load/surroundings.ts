// Node's globals and modules as a model sees them. They work as ever, but each read of the outside world is noted, under
// any name that the model has given it. This catches slips; it is no sandbox.

import { createRequire } from 'node:module';
import { isAbsolute } from 'node:path';
import { promisify, types } from 'node:util';
import { refuseIfSource } from '../outside-world.js';
import { accessOf, CLOSED_MODULES, type Access } from './builtins.js';
import type { Inputs } from './inputs.js';

type Callable = (...args: unknown[]) => unknown;
type Members = Record<string | symbol, unknown>;

const WATCHED_GLOBALS = ['process', 'performance', 'crypto', 'fetch', 'navigator', 'WebSocket', 'localStorage'];
/** The globals for which a model gets a stand-in. */
export const STAND_INS = [...WATCHED_GLOBALS, 'globalThis', 'global', 'Date', 'Math', 'Function', 'eval'];

const realGlobal = globalThis as unknown as Members;
const require = createRequire(import.meta.url);

export class Surroundings {
  private readonly standIns = new Map<string, unknown>();

  constructor(
    private readonly inputs: Inputs,
    /** The loader's own, so that what they load is on the record too. */
    private readonly createRequire: (parent: string | URL) => unknown,
  ) {
    // A preloaded script, or the program that loads the model, may have left settings there.
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(globalThis)))
      if (name !== 'undefined' && value !== undefined && Object(value) !== value) inputs.read(name, value);
  }

  builtin(specifier: string): unknown {
    const name = specifier.replace(/^node:/, '');
    const real: unknown = require(specifier);
    return CLOSED_MODULES.has(name) ? real : this.once(name, () => this.watched(name.replace('/', '.'), real));
  }

  global(name: string, inPackage = false): unknown {
    if (name === 'Math' && inPackage) return this.once('Math in a package', () => this.mathInPackage());
    return this.once(name === 'process' ? name : `global ${name}`, () => {
      if (name === 'global') return this.global('globalThis');
      if (name === 'globalThis') return new Proxy(realGlobal, { get: (_, key) => this.globalMember(key) });
      if (name === 'Date') return this.date();
      if (name === 'Math') return Object.create(Math, { random: { value: () => this.random() } });
      if (name === 'Function') return this.functionConstructor();
      return realGlobal[name] === undefined ? undefined : this.watched(name, realGlobal[name]);
    });
  }

  private globalMember(key: string | symbol): unknown {
    return typeof key === 'string' && STAND_INS.includes(key) ? this.global(key) : realGlobal[key];
  }

  private once(name: string, make: () => unknown): unknown {
    if (!this.standIns.has(name)) this.standIns.set(name, make());
    return this.standIns.get(name);
  }

  private random(): number {
    this.inputs.gap('draws random numbers', 'Use a parameter, or let the checker choose');
    return Math.random();
  }

  /** Packages such as graphology draw a prefix for their ids as they load. Fixed numbers serve, and need no hash. */
  private mathInPackage(): unknown {
    let draws = 0;
    const random = (): number => (this.inputs.isLoading ? (++draws * Math.SQRT2) % 1 : this.random());
    return Object.create(Math, { random: { value: random } });
  }

  private date(): DateConstructor {
    const clock = <Time>(read: () => Time): Time => {
      this.inputs.gap('reads the clock', 'Use a parameter');
      return read();
    };
    const now = (): number => clock(() => Date.now());
    const date: DateConstructor = new Proxy(Date, {
      get: (real, key) => (key === 'now' ? now : (Reflect.get(real, key) as unknown)),
      apply: () => clock(() => Date()),
      construct(_, args, subclass): object {
        const make = (): object => Reflect.construct(Date, args, subclass === date ? Date : subclass) as object;
        return args.length === 0 ? clock(make) : make();
      },
    });
    return date;
  }

  /** Code that is made from text sees the same stand-ins. */
  private functionConstructor(): FunctionConstructor {
    const make = (parts: string[]): object => {
      const text = String(Function(...parts));
      const names = STAND_INS.filter((name) => text.includes(name));
      const made = Function(...names, `return ${text}`)(...names.map((name) => this.global(name))) as Callable;
      // Such a function is sloppy, so with no receiver its `this` would be the real global object.
      return new Proxy(made, { apply: (_, self, args) => made.apply(self ?? this.global('globalThis'), args) });
    };
    return new Proxy(Function, { apply: (_, __, parts) => make(parts), construct: (_, parts) => make(parts) });
  }

  /** Stands in for an object or a function, and in turn for its members. */
  private watched(name: string, value: unknown, owner?: unknown, access?: Access): unknown {
    const real = value as Members & Callable;
    // The keys of other objects are Node's, and the same for every run.
    const isData = name === 'process.env';
    const get = (key: string | symbol): unknown => {
      if (key === promisify.custom && real[key]) return this.watched(name, real[key], owner, access);
      return typeof key === 'string' ? this.member(name, real, key) : real[key];
    };
    // A proxy may not differ from its target in a frozen member, so the target is a blank. A bound one has no prototype.
    const blank = typeof value === 'function' ? function () {}.bind(undefined) : {};
    const standIn: object = new Proxy(blank, {
      get: (_, key) => get(key),
      set: (_, key, member) => Reflect.set(real, key, member),
      defineProperty: (_, key, descriptor) => Reflect.defineProperty(real, key, descriptor),
      deleteProperty: (_, key) => Reflect.deleteProperty(real, key),
      getPrototypeOf: () => Reflect.getPrototypeOf(real),
      has: (_, key) => (isData ? get(key) !== undefined : key in real),
      ownKeys: () => {
        if (isData) this.inputs.read(name, Object.keys(real).sort());
        return Reflect.ownKeys(real);
      },
      getOwnPropertyDescriptor: (_, key) => {
        if (isData) get(key);
        const own = Reflect.getOwnPropertyDescriptor(real, key);
        return own && { get: () => get(key), enumerable: own.enumerable, configurable: true };
      },
      apply: (_, __, args) => this.call(name, access, args, () => Reflect.apply(real, owner, args)),
      construct: (_, args, subclass) => {
        this.inputs.gap(`uses ${name}`);
        return Reflect.construct(real, args, subclass === standIn ? real : subclass) as object;
      },
    });
    return standIn;
  }

  private member(ownerName: string, owner: Members, key: string): unknown {
    const name = `${ownerName}.${key}`;
    const value = owner[key];
    if (key === 'createRequire' && ownerName.startsWith('module')) return this.createRequire;
    if (name === 'process.getBuiltinModule' && value) return (specifier: string) => this.builtin(specifier);
    const access = accessOf(ownerName, key);
    // What every object or function has, such as `bind`, works on the stand-in and so is watched through it.
    const isCommon = key in Function.prototype && value === (Function.prototype as unknown as Members)[key];
    if (access === 'closed' || key === 'prototype' || isCommon) return value;
    if (Object(value) === value && !Array.isArray(value))
      return this.once(name, () => this.watched(name, value, owner, access));
    if (value !== undefined || ownerName === 'process.env') this.inputs.read(name, value);
    return value;
  }

  private call(name: string, access: Access | undefined, args: unknown[], run: () => unknown): unknown {
    refuseIfSource(name);
    if (access === undefined) this.inputs.gap(`uses ${name}`);
    if (access === 'resolves' && dependsOnFolder(name, args)) this.inputs.read('process.cwd', process.cwd());
    if (access !== 'reads') return run();
    const where = args.map(String).join();
    const note = (result: unknown): unknown => {
      this.inputs.read(name, result, where);
      return result;
    };
    const noteFailure = (thrown: unknown): never => {
      note({ failed: (thrown as NodeJS.ErrnoException).code });
      throw thrown;
    };
    try {
      const result = run();
      if (!types.isPromise(result)) return note(result);
      // It may end after the check has, and the model may go by whether it has.
      if (!this.inputs.isLoading) this.inputs.gap(`uses ${name} after it has loaded`);
      return result.then(note, noteFailure);
    } catch (thrown) {
      return noteFailure(thrown);
    }
  }
}

function dependsOnFolder(name: string, paths: unknown[]): boolean {
  const isRelative = (path: unknown): boolean => !isAbsolute(String(path));
  return name === 'path.relative' ? paths.some(isRelative) : paths.every(isRelative);
}
