import { getHeapStatistics } from 'node:v8';
import { readText } from '../support/read-text.js';
import { printable, printableJson } from '../support/printable.js';
import { InputError } from '../support/input-error.js';
import { paint, print } from './terminal.js';
import { judgeText, toQuestion, type Answer, type Question } from '../properties/recorded/judge.js';
import { resultOf } from '../properties/recorded/result.js';
import { LineError } from '../properties/recorded/scanner.js';

interface HistoryFlags {
  consistency?: string;
  datatype?: string;
  /** What each key holds at first, as an EDN or JSON scalar. */
  initial?: string;
  json?: boolean;
}

interface Output {
  log: (line: string) => void;
  error: (line: string) => void;
}

const EXIT_CODES = { holds: 0, violated: 1, incomplete: 3 };
const BAD_INPUT = 2;
/** A run over many files exits with the first of these that any file gave. */
const GRAVEST_FIRST = [BAD_INPUT, EXIT_CODES.violated, EXIT_CODES.incomplete];
/** Bytes; a little more than a history with no extra keys needs. */
const HEAP_PER_CHARACTER = 24;
const COLOURS = { holds: 'green', violated: 'red', incomplete: 'yellow' } as const;
const TERMINAL: Output = { log: (line) => print(line), error: (line) => print(line, process.stderr) };

/** Judges each file, prints its verdict and returns the exit code. A bad file does not stop the others. */
export function historyCommand(files: readonly string[], flags: HistoryFlags = {}, output: Output = TERMINAL): number {
  let question: Question;
  try {
    question = toQuestion(flags);
    if (files.length === 0) throw new InputError('Name at least one history file.');
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    output.error(printable(error.message));
    if (flags.json) output.log(printableJson({ schema: 1, error: { message: error.message } }));
    return BAD_INPUT;
  }
  const codes = files.map((file) => judgeFile(file, question, flags.json === true, output));
  return GRAVEST_FIRST.find((code) => codes.includes(code)) ?? EXIT_CODES.holds;
}

function judgeFile(file: string, question: Question, json: boolean, output: Output): number {
  let answer: Answer;
  try {
    answer = judgeText(readWithinMemory(file), question);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const line = error instanceof LineError ? error.line : undefined;
    output.error(printable(line === undefined ? error.message : `${file}:${line}: ${error.message}`));
    if (json) output.log(printableJson({ schema: 1, file, error: { message: error.message, line } }));
    return BAD_INPUT;
  }
  if (answer.operations === 0) {
    output.error(
      printable(`${file}: warning: every event is the nemesis's, so this verdict says nothing of the system.`),
    );
  }
  output.log(
    json
      ? printableJson(Object.assign({ schema: 1, file }, resultOf(question, answer)))
      : asText(file, question, answer),
  );
  return EXIT_CODES[answer.judgement.verdict];
}

/** Running out of memory would abort the process, and lose the verdicts of the files that follow. */
function readWithinMemory(file: string): string {
  const text = readText(file);
  const needed = text.length * HEAP_PER_CHARACTER;
  if (needed <= getHeapStatistics().heap_size_limit) return text;
  const setting = `NODE_OPTIONS=--max-old-space-size=${Math.ceil(needed / 2 ** 20)}`;
  throw new InputError(`${file} is too large for the memory that Node may use. Split it, or set ${setting}.`);
}

function asText(file: string, { level, datatype }: Question, { judgement, operations }: Answer): string {
  const { verdict } = judgement;
  const size = `${operations} operation${operations === 1 ? '' : 's'}`;
  const lines = [`${printable(file)}: ${paint()[COLOURS[verdict]](verdict)} (${level}, ${datatype}, ${size})`];
  if (verdict !== 'holds') lines.push(`  ${printable(judgement.reason)}`);
  if (verdict === 'violated') for (const { why } of judgement.chain ?? []) lines.push(`    - ${printable(why)}`);
  return lines.join('\n');
}
