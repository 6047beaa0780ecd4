// The public API for recorded histories, `crashpoint/history`. Every export is a promise.

import { refuseExtra } from '../../support/extra-arguments.js';
import { InputError } from '../../support/input-error.js';
import { withPlainLines } from '../../support/read-text.js';
import { checkKind, checkShape, satisfying } from '../../support/shape.js';
import type { Datatype, Level, Value } from '../consistency/operation.js';
import { judgeText, toQuestion } from './judge.js';
import { toValue } from './operations.js';
import { resultOf, type HistoryResult } from './result.js';
import { LineError } from './scanner.js';

export type { HistoryResult };

type Initial = Value | Initial[];

export interface HistoryOptions {
  /** By default, the strongest that the datatype has. */
  consistency?: Level;
  /** By default, `register`. */
  datatype?: Datatype;
  /** What each key holds at first. It is the value itself: `0` is a number, and `'0'` a string. */
  initial?: Initial;
}

const OPTIONS = {
  consistency: 'string',
  datatype: 'string',
  initial: satisfying('a number, a string, a boolean, null or an array of those', isInitial),
};

function isInitial(value: unknown): boolean {
  if (Array.isArray(value)) return value.every(isInitial);
  return value === null || ['string', 'boolean', 'bigint'].includes(typeof value) || Number.isFinite(value);
}

/** Judges a history in Jepsen's EDN, JSON or JSON Lines. If the text is at fault, the error has its `line`. */
export function judgeHistory(text: string, options?: HistoryOptions): HistoryResult;
export function judgeHistory(text: string, options: HistoryOptions = {}, ...rest: unknown[]): HistoryResult {
  refuseExtra('judgeHistory(text, options)', rest);
  checkKind('the text of the history', text, 'string');
  checkShape('the options', options, OPTIONS);
  const { consistency, datatype, initial } = options;
  // As in a history, an integer is a bigint only if it must be.
  const read = (value: Initial): Initial => {
    if (Array.isArray(value)) return value.map(read);
    return typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : value;
  };
  try {
    // The command's own rules say which datatypes take an initial value.
    const question = toQuestion({ consistency, datatype, initial: initial === undefined ? undefined : 'nil' });
    if (initial !== undefined) question.initial = toValue(read(initial));
    return resultOf(question, judgeText(withPlainLines(text.replace(/^\ufeff/, '')), question));
  } catch (thrown) {
    if (thrown instanceof LineError) thrown.message = `Line ${thrown.line} of the history: ${thrown.message}`;
    else if (thrown instanceof InputError) thrown.message = thrown.message.replace(/(?<= )--([a-z]+)/g, '"$1"');
    throw thrown;
  }
}
