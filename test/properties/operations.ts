// Reads back what properties/notation.ts writes, so that a test's history looks like a report's.

const access = (kind) => (key, value) => ({ kind, key, value: Number(value) });
export const pairs = (text, parse) =>
  Object.fromEntries(text.split(',').map((pair) => [pair.split('=')[0], parse(pair.split('=')[1])]));

export const OPERATIONS = [
  [/^r\((\w+)\)=(\d+)$/, access('read')],
  [/^w\((\w+),(\d+)\)$/, access('write')],
  [/^acq-r\((\w+)\)=(\d+)$/, access('acquiring-read')],
  [/^rel-w\((\w+),(\d+)\)$/, access('releasing-write')],
  [/^start r\((\w+)\)$/, (key) => ({ kind: 'start-read', key })],
  [/^start w\((\w+),(\d+)\)$/, access('start-write')],
  [/^acq\((\w+)(,shared)?\)$/, (lock, shared) => ({ kind: 'acquire', lock, shared: shared !== undefined })],
  [/^rel\((\w+)\)$/, (lock) => ({ kind: 'release', lock })],
  [/^(arrive|depart)\((\w+)\)$/, (kind, barrier) => ({ kind, barrier })],
  [/^(begin|commit|abort)(?:\((\w+)\))?$/, (kind, transaction) => ({ kind, transaction })],
  [/^start commit$/, () => ({ kind: 'start-commit' })],
  [
    /^(produce|output)\((\d+)(?: at (\d+))?\)$/,
    (kind, value, at) => ({ kind, value: Number(value), ...(at && { position: Number(at) }) }),
  ],
  [/^stored\((.+)\)$/, (values) => ({ kind: 'stored', values: pairs(values, Number) })],
  [/^send\((\w+) to (\w+)\)$/, (message, to) => ({ kind: 'send', message, to })],
  [/^receive\((\w+)\)$/, (message) => ({ kind: 'receive', message })],
  [/^checkpoint\((\d+)\)$/, (id) => ({ kind: 'checkpoint', id: Number(id) })],
  [
    /^(rollback|replay-from)\((\d+|initial)\)$/,
    (how, id) => ({ kind: 'rollback', to: id === 'initial' ? null : Number(id), replay: how === 'replay-from' }),
  ],
  [/^(crash|restart|resume)$/, (kind) => ({ kind })],
];

export function operationOf(word, forms = OPERATIONS) {
  for (const [pattern, build] of forms) if (pattern.test(word)) return build(...pattern.exec(word).slice(1));
  throw new Error(`No operation is written "${word}".`);
}
