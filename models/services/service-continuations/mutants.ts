import { copy } from '../../../checker/index.js';
import { overriding } from '../../../checker/kit/index.js';
import { between, endOf, freeBelow } from '../base/channel.js';
import { logOf } from '../base/logs.js';
import { Processes } from '../base/processes.js';
import { LazyExport, lazyStages } from './lazy-export.js';
import type { Host } from './types.js';

export const OneBuffer = overriding(LazyExport, { stages: lazyStages((process) => process.snapshot) });
export const OldMarks = overriding(LazyExport, {
  lastSnapshots: (session) => session.processes.map(({ snapshot }) => copy(snapshot)),
});

export const noLog: typeof logOf = (...ends) => ({ ...logOf(...ends), bytes: [] });

export const noDiscard: typeof logOf = (...ends) => ({ ...logOf(...ends), discard: 0 });

/** Correct without a toss, but it moves bytes that a replay would make again. */
export const wholeBuffer: typeof logOf = (_node, _name, buffer, lsr, lsw) => {
  return { lsr, bytes: between(buffer, lsr, endOf(buffer)), discard: endOf(buffer) - lsw };
};

export const TrimOnRead = overriding(Processes<Host>, (base) => ({
  read(node, task, name) {
    base.read(node, task, name);
    freeBelow(task.channels[name], task.channels[name].read);
  },
}));

export const NoOutputHold = overriding(Processes<Host>, (base) => ({
  write(node, task, name) {
    base.write(node, task, name);
    task.channels[name].held = 0;
  },
}));
