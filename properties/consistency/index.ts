import { InputError } from '../../support/input-error.js';
import { unknownName } from '../../support/unknown-name.js';
import type { Judgement } from '../verdict.js';
import { Budget, DEFAULT_BUDGET, GaveUp, orGiveUp } from './budget.js';
import { causalFault } from './causal.js';
import { contradictionFault, type Fault } from './fault.js';
import { DATATYPES, LEVELS, type ConsistencyOptions, type Datatype, type History, type Level } from './operation.js';
import { dropUncertainReads } from './prefix.js';
import { entryFault, releaseFault } from './release.js';
import { isLinearizableQuickly, requireTimes, serialFault } from './serial.js';
import { tabulate } from './table.js';
import { causalMemoryFault, pramFault } from './views.js';
import { Wording } from './wording.js';

const SERIAL_LEVELS: readonly Level[] = ['sequential', 'linearizable', 'serializable', 'strict-serializable'];

/** Judges a history at one consistency level. A reason that reports a race starts with "Data race". */
export function judgeConsistency(history: History, options: ConsistencyOptions): Judgement {
  requireSupport(options.level, options.datatype ?? 'register');
  const found = orGiveUp(() => findFault(history, options));
  if (found === undefined) return { verdict: 'holds' };
  if (found instanceof GaveUp) return { verdict: 'incomplete', reason: found.reason };
  return { verdict: 'violated', ...found(new Wording(options), history) };
}

/** Throws an `InputError` unless the level is defined for the datatype. */
export function requireSupport(level: Level, datatype: Datatype): void {
  if (!DATATYPES.includes(datatype)) throw unknownName('datatype', datatype, DATATYPES);
  if (!LEVELS.includes(level)) throw unknownName('consistency level', level, LEVELS);
  if (datatype === 'register' || SERIAL_LEVELS.includes(level)) return;
  throw new InputError(
    `The level ${level} is defined only for the datatype register. For ${datatype}, choose from: ${SERIAL_LEVELS.join(', ')}.`,
  );
}

function findFault(history: History, options: ConsistencyOptions): Fault | undefined {
  const { level } = options;
  const budget = new Budget(options.budget ?? DEFAULT_BUDGET);
  if (level === 'release') return releaseFault(history, options, budget);
  if (level === 'entry') return entryFault(history, options, budget);
  if (level === 'linearizable' || level === 'strict-serializable') requireTimes(history, level);

  const table = tabulate(history, options);
  if (table.contradiction) return contradictionFault(table.contradiction.node, table.contradiction.access);
  if (!options.ended && !dropUncertainReads(table, options)) return undefined;
  if (SERIAL_LEVELS.includes(level)) return serialFault(table, options, budget);

  // Linearizability implies each level below, and real time guides a search where repeated values would drown it.
  if (table.repeats && isLinearizableQuickly(table, budget)) return undefined;
  if (level === 'pram') return pramFault(table, budget);
  if (level === 'causal-memory') return causalMemoryFault(table, budget);
  return causalFault(table, level === 'causal-convergence', budget);
}
