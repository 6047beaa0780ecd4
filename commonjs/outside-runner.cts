// The package is ESM, which Node itself can `require`. Jest's own `require` cannot, so the files in this folder, which
// only such a loader is sent to, hand the job to Node's.

import vm = require('node:vm');

// A runner gives its tests globals of their own, and stand-ins for `node:module`. The main context has the real ones.
const main = vm.runInThisContext('globalThis') as typeof globalThis;

/** `path` is relative to this folder. */
function requireOutsideRunner(path: string): unknown {
  return main.process.getBuiltinModule('node:module').createRequire(__filename)(path);
}

/** The states that a model is handed are made in the main context. Unaided, `instanceof Set` would be false of its sets. */
function recogniseMainData(): void {
  const isInstance = Function.prototype[Symbol.hasInstance];
  for (const name of ['Object', 'Array', 'Set', 'Map', 'Error'] as const) {
    const own = globalThis[name];
    Object.defineProperty(own, Symbol.hasInstance, {
      configurable: true,
      // A subclass inherits this, and must go on as before.
      value(this: unknown, value: unknown): boolean {
        return isInstance.call(this, value) || (this === own && value instanceof main[name]);
      },
    });
  }
}

if (main !== globalThis) {
  recogniseMainData();
  const { watchRealm } = requireOutsideRunner('../checker/model/outside-world.js') as {
    watchRealm(realm: typeof globalThis): void;
  };
  watchRealm(globalThis);
}

export = requireOutsideRunner;
