// The package is ESM, which Node itself can `require`. Jest's own `require` cannot, so the files in this folder, which
// only such a loader is sent to, hand the job to Node's.

import vm = require('node:vm');

/** `path` is relative to this folder. */
function requireOutsideRunner(path: string): unknown {
  // A runner gives its tests stand-ins for `process` and `node:module`, but the main context has the real ones.
  const realProcess = vm.runInThisContext('process') as NodeJS.Process;
  return realProcess.getBuiltinModule('node:module').createRequire(__filename)(path);
}

export = requireOutsideRunner;
