// The outside world cannot be rolled back, so what it got must be what the surviving run produced.

import { refuseExtra } from '../../support/extra-arguments.js';
import { checkShape } from '../../support/shape.js';
import type { Judgement } from '../verdict.js';
import { type Entry, HOLDS, byTurn, is, link, named, nonsense, ofKind, violated } from './entry.js';
import type { History, HistoryProperty } from './observation.js';
import { isSettled, runOf } from './run.js';
import { summarisable } from './summary.js';

interface Stream {
  produced: Entry<'produce'>[];
  outputs: Entry<'output'>[];
}

/**
 * On each stream, the outputs are the values that the surviving run produced: in order, none twice, and by the end
 * none missing. With `complete: false` the outputs may stop short.
 */
export function exactlyOnceOutput(options: { complete?: boolean } = {}, ...extra: never[]): HistoryProperty {
  refuseExtra('exactlyOnceOutput(options)', extra);
  checkShape('the options of exactlyOnceOutput', options, { complete: 'boolean' });
  const { complete = true } = options;
  return summarisable(
    { kinds: ['produce', 'output'] },
    {
      kind: 'history',
      concerns: complete ? ofKind('produce', 'output') : ofKind('output'),
      judge(history) {
        const run = runOf(history);
        if (!isSettled(history)) return HOLDS;
        const streams = new Map<string, Stream>();
        const streamOf = (name = ''): Stream =>
          streams.get(name) ?? streams.set(name, { produced: [], outputs: [] }).get(name)!;
        for (const { path, entries } of run) {
          for (const entry of path) if (is(entry, 'produce')) streamOf(entry.seen.stream).produced.push(entry);
          for (const entry of entries) if (is(entry, 'output')) streamOf(entry.seen.stream).outputs.push(entry);
        }
        for (const stream of streams.values()) {
          const judgement = judgeStream(stream, history, complete);
          if (judgement !== HOLDS) return judgement;
        }
        return HOLDS;
      },
    },
  );
}

function judgeStream({ produced, outputs }: Stream, history: History, complete: boolean): Judgement {
  const due: Entry<'produce'>[] = [];
  for (const entry of produced.sort(byTurn)) {
    const { position = due.length } = entry.seen;
    if (position > due.length)
      return violated(`${named(entry)} leaves a gap: the stream had reached position ${due.length}.`, [
        due.at(-1),
        entry,
      ]);
    if (position < due.length && !history.mayRollBack)
      throw nonsense(entry, 'that rewinds the stream, and the protocol does not declare that it rolls back.');
    due.length = position;
    due.push(entry);
  }
  for (const [position, output] of outputs.sort(byTurn).entries()) {
    const expected = due.at(position);
    if (expected ? expected.seen.value === output.seen.value : !history.ended) continue;
    const twin = outputs.slice(0, position).findLast(({ seen }) => seen.value === output.seen.value);
    const chain = expected ? [link(expected, output, `both are at position ${position}`)] : [];
    if (twin) chain.push(link(twin, output, 'the same value again'));
    const instead = expected ? `has ${named(expected)} there` : 'produced nothing there';
    return violated(
      `${named(output)}${twin ? ', a repeat,' : ''} is at position ${position}, but the surviving run ${instead}.`,
      [twin, expected, output],
      { chain },
    );
  }
  const missing = due.at(outputs.length);
  if (!missing || !history.ended || !complete) return HOLDS;
  return violated(`${named(missing)} stands, but the run ended and it was never output.`, [missing]);
}
