import { judgeConsistency, requireSupport } from '../consistency/index.js';
import type { Datatype, Level, Operation, Value } from '../consistency/operation.js';
import { InputError } from '../../support/input-error.js';
import type { EventId, Judgement } from '../verdict.js';
import { EdnScanner } from './edn.js';
import { readCalls } from './events.js';
import { toOperations, toValue } from './operations.js';
import { LineError } from './scanner.js';

export interface Question {
  level: Level;
  datatype: Datatype;
  initial: Value;
}

export interface Answer {
  judgement: Judgement;
  operations: number;
  lineOf: (id: EventId) => number;
}

/** The strongest level of each datatype, which is what Elle and Knossos ask by default. */
const DEFAULT_LEVELS: Record<Datatype, Level> = {
  register: 'strict-serializable',
  'list-append': 'strict-serializable',
  'cas-register': 'linearizable',
  mutex: 'linearizable',
  kv: 'linearizable',
};

export function toQuestion(flags: { consistency?: string; datatype?: string; initial?: string }): Question {
  const datatype = (flags.datatype ?? 'register') as Datatype;
  const level = (flags.consistency ?? DEFAULT_LEVELS[datatype]) as Level;
  requireSupport(level, datatype);
  if (flags.initial === undefined) return { level, datatype, initial: null };
  if (datatype === 'mutex' || datatype === 'list-append') {
    throw new InputError('A mutex starts free and a list starts empty. Leave out --initial.');
  }
  return { level, datatype, initial: parseInitial(flags.initial) };
}

function parseInitial(text: string): Value {
  try {
    const items = [...new EdnScanner(`[${text === 'null' ? 'nil' : text}]`).items()];
    if (items.length === 1) return toValue(items[0].datum);
  } catch (error) {
    if (!(error instanceof LineError)) throw error;
  }
  throw new InputError(`--initial needs one value, such as 0, nil or "text", but got: ${text}`);
}

/** The parsed events are let go before the check starts, since they take more room than the operations. */
function parse(
  text: string,
  { datatype, level }: Question,
): { history: Operation[]; lines: number[]; operations: number } {
  const calls = readCalls(text);
  const lines: number[] = [];
  for (const { invocation, completion } of calls) {
    const { position, line } = completion ?? invocation;
    lines[position] = line;
  }
  return { history: toOperations(calls, datatype, level), lines, operations: calls.length };
}

/** Throws a `LineError` when the text is no history of the datatype. */
export function judgeText(text: string, question: Question): Answer {
  const { history, lines, operations } = parse(text, question);
  const lineOf = ({ index }: EventId): number => lines[index];
  // A line does not identify an event in a file that has them all on one.
  const oneLine = !text.trim().includes('\n');
  const locate = (id: EventId): string => (oneLine ? `event ${id.index}` : `line ${lineOf(id)}`);
  return { judgement: judgeConsistency(history, { ...question, ended: true, locate }), operations, lineOf };
}
