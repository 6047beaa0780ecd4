// The verdict on a recorded history as plain data, for programs and for `--json`.

import type { Datatype, Level } from '../consistency/operation.js';
import type { EventId } from '../verdict.js';
import type { Answer, Question } from './judge.js';

interface PlaceInHistory {
  process: string;
  /** Its position among the history's events, from 0. */
  event: number;
  line: number;
}

export interface HistoryResult {
  schema: 1;
  verdict: 'holds' | 'violated' | 'incomplete';
  /** What is wrong, or why the judge gave up. */
  reason?: string;
  consistency: Level;
  datatype: Datatype;
  /** The operations of clients. With none, the verdict says nothing of the system. */
  operations: number;
  /** The few operations at fault, and the edges between them. */
  culprits?: PlaceInHistory[];
  chain?: { from: PlaceInHistory; to: PlaceInHistory; why: string }[];
}

export function resultOf({ level, datatype }: Question, { judgement, operations, lineOf }: Answer): HistoryResult {
  const asked = { consistency: level, datatype, operations };
  if (judgement.verdict !== 'violated') return { schema: 1, ...judgement, ...asked };
  const { culprits, chain, ...rest } = judgement;
  const place = (id: EventId): PlaceInHistory => ({ process: id.node, event: id.index, line: lineOf(id) });
  return {
    schema: 1,
    ...rest,
    ...asked,
    ...(culprits && { culprits: culprits.map(place) }),
    ...(chain && { chain: chain.map(({ from, to, why }) => ({ from: place(from), to: place(to), why })) }),
  };
}
