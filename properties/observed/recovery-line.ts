// A cut gives each node a past. It is consistent when every message received in it was sent in it, and complete when
// every message sent in it is received or logged in it, once. Committed lines and the surviving run are both cuts.

import { refuseExtra } from '../../support/extra-arguments.js';
import { checkShape } from '../../support/shape.js';
import type { Judgement, Violation } from '../verdict.js';
import { type Entry, HOLDS, byTurn, is, link, named, nonsense, ofKind, violated } from './entry.js';
import type { CheckpointId, History, HistoryProperty } from './observation.js';
import { lineOfRollbacks, orphaned, undoerOf } from './orphans.js';
import { type Run, isSettled, runOf, timelineOf } from './run.js';
import { ALL_BUT_NOTES, summarisable } from './summary.js';
import type { Timeline } from './timeline.js';

export interface RecoveryLineOptions {
  /** What to judge: each committed line, the run that survives the rollbacks, or both (the default). */
  judge?: 'committed' | 'surviving' | 'both';
  /**
   * Which messages may be lost. The default is `none`. `in-flight` excuses, in the surviving run only, a message that
   * never reached its receiver at all, as on a lossy link. `any` leaves only orphans and duplicates to be found.
   */
  mayLose?: 'none' | 'in-flight' | 'any';
}

type Fault =
  | { kind: 'orphan'; send: Entry<'send'>; copy: Entry }
  | { kind: 'duplicate'; send: Entry<'send'>; copy: Entry; again: Entry }
  | { kind: 'lost'; send: Entry<'send'> };

type Line = Map<string, Entry<'checkpoint'> | null>;

const TESTED_BY = { committed: ['commit-line'], surviving: ['send'], both: ['commit-line', 'send'] } as const;

/** No orphan, lost or duplicated message. */
export function recoveryLineConsistency(options: RecoveryLineOptions = {}, ...extra: never[]): HistoryProperty {
  refuseExtra('recoveryLineConsistency(options)', extra);
  checkShape('the options of recoveryLineConsistency', options, {
    judge: ['committed', 'surviving', 'both'],
    mayLose: ['none', 'in-flight', 'any'],
  });
  const { judge = 'both', mayLose = 'none' } = options;
  return summarisable(ALL_BUT_NOTES, {
    kind: 'history',
    concerns: ofKind(...TESTED_BY[judge]),
    judge(history) {
      const committed = judge === 'surviving' ? HOLDS : judgeCommittedLines(runOf(history), mayLose === 'any');
      return judge === 'committed' || committed !== HOLDS ? committed : judgeSurvivingRun(history, mayLose);
    },
  });
}

function faultOf(
  cut: readonly (readonly Entry[])[],
  logs: Entry[],
  owed: (send: Entry<'send'>) => boolean,
): Fault | undefined {
  const firstCopies = new Map<Entry<'send'>, Entry | undefined>();
  const copies: Entry[] = [];
  for (const past of cut) {
    for (const entry of past) {
      if (is(entry, 'send')) firstCopies.set(entry, undefined);
      else if (is(entry, 'receive')) copies.push(entry);
    }
  }
  copies.push(...logs);
  for (const copy of copies) {
    const send = copy.send!;
    if (!firstCopies.has(send)) return { kind: 'orphan', send, copy };
    const first = firstCopies.get(send);
    if (first) return { kind: 'duplicate', send, copy: first, again: copy };
    firstCopies.set(send, copy);
  }
  for (const [send, copy] of firstCopies) if (!copy && owed(send)) return { kind: 'lost', send };
  return undefined;
}

// A line is judged on what had been saved when it was committed, so nothing that comes later can mend it.
function judgeCommittedLines(run: Run, mayLose: boolean): Judgement {
  const commits: Entry<'commit-line'>[] = [];
  const logs: Entry[] = [];
  for (const { entries } of run) {
    for (const entry of entries) {
      if (is(entry, 'commit-line')) commits.push(entry);
      else if (is(entry, 'log')) logs.push(entry);
    }
  }
  if (commits.length === 0) return HOLDS;
  const line: Line = new Map(run.map(({ node }) => [node, null]));
  for (const commit of commits.sort(byTurn)) {
    for (const [node, id] of Object.entries(commit.seen.checkpoints)) {
      const checkpoint = checkpointAt(commit, timelineOf(run, node, commit), id);
      if (checkpoint === undefined)
        return violated(`${named(commit)} names checkpoint ${id} of ${node}, which ${node} had not taken.`, [commit]);
      line.set(node, checkpoint);
    }
    const cut = run.map((timeline) => timeline.pastOf(line.get(timeline.node)!));
    const saved = logs.filter((log) => log.checkpoint === line.get(log.node) && byTurn(log, commit) <= 0);
    const fault = faultOf(cut, saved, () => !mayLose);
    if (fault) return explainLine(fault, commit, line);
  }
  return HOLDS;
}

function checkpointAt(
  commit: Entry,
  timeline: Timeline,
  id: CheckpointId | null,
): Entry<'checkpoint'> | null | undefined {
  if (id === null) return null;
  let found: Entry<'checkpoint'> | undefined;
  for (const entry of timeline.entries) {
    if (!is(entry, 'checkpoint') || entry.seen.id !== id) continue;
    if (!entry.seen.tentative)
      throw nonsense(commit, `${named(entry)} is not tentative. Report it with "tentative: true".`);
    if (byTurn(entry, commit) <= 0) found = entry;
  }
  return found;
}

function explainLine(fault: Fault, commit: Entry, line: Line): Judgement {
  const { send } = fault;
  const { message, to } = send.seen;
  const opening = `The line of ${named(commit)}`;
  const shown = [...line].map(([node, checkpoint]) => ({ node, index: checkpoint?.index ?? null }));
  const senders = line.get(send.node);
  const state = (node: string): string => (line.get(node) ? named(line.get(node)!) : `${node}'s initial state`);
  const holding = (copy: Entry): string =>
    is(copy, 'log') ? `it is logged with ${state(copy.node)}` : `${copy.node} received it before ${state(copy.node)}`;
  switch (fault.kind) {
    case 'orphan': {
      const { copy } = fault;
      const receivers = line.get(copy.node);
      const chain = [link(send, copy, `message ${message}`)];
      if (senders) chain.unshift(link(senders, send, 'the checkpoint does not include the send'));
      if (receivers) chain.push(link(copy, receivers, 'the checkpoint includes the message'));
      return violated(
        `${opening} has an orphan message, ${message}: ${holding(copy)}, but ${state(send.node)} does not include its send.`,
        [send, copy, commit],
        { chain, line: shown },
      );
    }
    case 'duplicate':
      return violated(
        `${opening} holds message ${message} twice: ${holding(fault.copy)}, and again ${holding(fault.again)}.`,
        [send, fault.copy, fault.again, commit],
        { chain: copiesOf(fault), line: shown },
      );
    case 'lost':
      return violated(
        `${opening} loses message ${message}: ${send.node} sent it before ${state(send.node)}, but ${state(to)} ` +
          'does not include its receipt, and it had not been logged with the line.',
        [send, commit],
        {
          chain: [
            link(send, senders!, 'the checkpoint includes the send'),
            link(senders!, commit, 'the checkpoint is in the line'),
          ],
          line: shown,
        },
      );
  }
}

function copiesOf({ send, copy, again }: Extract<Fault, { kind: 'duplicate' }>): Violation['chain'] {
  const { message } = send.seen;
  return [link(send, copy, `message ${message}`), link(send, again, `message ${message} again`)];
}

function judgeSurvivingRun(history: History, mayLose: RecoveryLineOptions['mayLose']): Judgement {
  const run = runOf(history);
  if (!isSettled(history)) return HOLDS;
  const receiverOf = (send: Entry<'send'>): Timeline => timelineOf(run, send.seen.to, send);
  const receiptOf = (send: Entry<'send'>): Entry | undefined =>
    receiverOf(send).entries.find((entry) => is(entry, 'receive') && entry.send === send);
  const owed = (send: Entry<'send'>): boolean =>
    history.ended && mayLose !== 'any' && !receiverOf(send).down && (mayLose === 'none' || !!receiptOf(send));
  const cut = run.map(({ path }) => path);
  const fault = faultOf(cut, [], owed);
  if (!fault) return HOLDS;

  const { send } = fault;
  const { message, to } = send.seen;
  if (fault.kind === 'orphan') return orphaned(run, send, fault.copy, `message ${message}`);
  const line = lineOfRollbacks(run);
  if (fault.kind === 'duplicate') {
    const reason = `${to} received message ${message} twice, and no rollback undid either receipt.`;
    return violated(reason, [send, fault.copy, fault.again], { chain: copiesOf(fault), ...line });
  }
  const opening = `Message ${message} is lost: ${named(send)} stands, but`;
  const receipt = receiptOf(send);
  if (!receipt) return violated(`${opening} the run ended and ${to} never received it.`, [send], line);
  const rollback = undoerOf(run, receipt);
  return violated(
    `${opening} ${named(rollback)} undid its receipt, and it never came again.`,
    [send, receipt, rollback],
    {
      chain: [link(send, receipt, `message ${message}`), link(receipt, rollback, 'the rollback undid the receipt')],
      ...line,
    },
  );
}
