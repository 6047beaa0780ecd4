/** Pairs Jepsen's events into calls. The order of the file is the order of real time. */
import { unknownName } from '../../support/unknown-name.js';
import { EdnScanner } from './edn.js';
import { JsonScanner } from './json.js';
import { canonical, clip, LineError, quote, type Datum, type Located } from './scanner.js';

export interface Event {
  /** Among all the file's events, from 0. */
  position: number;
  line: number;
  f: string | undefined;
  value: Datum | undefined;
  key: Datum | undefined;
  mode: Datum | undefined;
}

export interface Call {
  process: string;
  outcome: 'ok' | 'failed' | 'unknown';
  invocation: Event;
  completion: Event | undefined;
}

const MOST_OPERATIONS = 1_000_000;
const TYPES = ['invoke', 'ok', 'fail', 'info'];
const EXAMPLE = '{:type :invoke, :process 0, :f :read, :value nil}';

/** Some writers of JSON keep a keyword's colon, and some use capitals. */
export function nameOf(datum: Datum | undefined): string | undefined {
  return typeof datum === 'string' ? datum.replace(/^:/, '').toLowerCase() : undefined;
}

export function unknownAt(line: number, what: string, given: string, valid: readonly string[]): LineError {
  return new LineError(line, unknownName(what, clip(given), valid).message);
}

/** Goes by the content, since histories are often saved as `.txt` or `.log`: JSON's first key is in quotes. */
function isJson(text: string): boolean {
  const skipped = /[\s[]+|(?:;|\/\/|#(?![\w.]+\s*\{|_)).*|\/\*[^]*?\*\//y;
  let at = 0;
  while (skipped.test(text)) at = skipped.lastIndex;
  return /^\{\s*["'/#]/.test(text.slice(at, at + 1000)) || (at === text.length && !/#_/.test(text));
}

export function readCalls(text: string): Call[] {
  const calls: Call[] = [];
  const open = new Map<string, Call>();
  let position = 0;
  for (const item of (isJson(text) ? new JsonScanner(text) : new EdnScanner(text)).items()) {
    const parsed = parseEvent(item, position++);
    if (parsed === undefined) continue;
    const { process, type, event } = parsed;
    const pending = open.get(process);
    if (type === 'invoke') {
      if (pending) {
        throw new LineError(
          event.line,
          `${process} invokes an operation while that of line ${pending.invocation.line} is open. Close it with ok, fail or info.`,
        );
      }
      const call: Call = { process, outcome: 'unknown', invocation: event, completion: undefined };
      open.set(process, call);
      if (calls.push(call) > MOST_OPERATIONS) {
        throw new LineError(
          event.line,
          `The history passes the limit of ${MOST_OPERATIONS} operations. Split it by key.`,
        );
      }
    } else if (pending) {
      complete(pending, type, event);
      open.delete(process);
    } else {
      throw new LineError(
        event.line,
        `${process} has no open operation for this "${type}" to close. Add its "invoke" event.`,
      );
    }
  }
  if (position === 0)
    throw new LineError(1, `The history has no operations. It should hold events such as ${EXAMPLE}.`);
  return calls;
}

function complete(call: Call, type: string, event: Event): void {
  const { f, line } = call.invocation;
  if (event.f !== undefined && f !== undefined && event.f !== f) {
    throw new LineError(
      event.line,
      `This event completes a ${quote(event.f)}, but line ${line} invoked a ${quote(f)}.`,
    );
  }
  call.completion = event;
  call.outcome = type === 'ok' ? 'ok' : type === 'fail' ? 'failed' : 'unknown';
}

/** Undefined for an event of the nemesis, which injects faults and is no client. */
function parseEvent(
  { datum, line }: Located,
  position: number,
): { process: string; type: string; event: Event } | undefined {
  if (!(datum instanceof Map)) {
    throw new LineError(line, `Expected an event in EDN or JSON, such as ${EXAMPLE}, but found ${quote(datum)}.`);
  }
  const field = (name: string): Datum | undefined => (datum.has(name) ? datum.get(name) : datum.get(`:${name}`));
  const [process, type, f] = [field('process'), field('type'), field('f')];
  if (nameOf(process) === 'nemesis') return undefined;
  if (process === undefined || process === null || type === undefined) {
    throw new LineError(
      line,
      `This event has no "${type === undefined ? 'type' : 'process'}". Write events like ${EXAMPLE}.`,
    );
  }
  const typeName = nameOf(type) ?? canonical(type);
  if (!TYPES.includes(typeName)) throw unknownAt(line, 'type of event', typeName, TYPES);
  const name = typeof process === 'string' ? process : canonical(process);
  return {
    process: /^\d+$/.test(name) ? `P${name}` : /^P\d+$/.test(name) ? `"${name}"` : name,
    type: typeName,
    event: {
      position,
      line,
      f: f === undefined || f === null ? undefined : (nameOf(f) ?? canonical(f)),
      value: field('value'),
      key: field('key'),
      mode: field('mode'),
    },
  };
}
