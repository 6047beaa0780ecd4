// The lemmas of §4.1, and what §3.2 promises of a recovery. Each is a claim about pairs of accesses.

import type { History, HistoryProperty } from '../../../checker/index.js';
import { atMost, formatVector, precedes } from '../../../checker/kit/index.js';
import { eventsOf, recoveriesOf, writeOf, type Event } from './notes.js';

/** Says what is wrong with a pair, if anything. */
type Claim = (a: Event, b: Event, events: readonly Event[], history: History) => string | undefined;

/** Lemma 1: a process's clock never goes back. */
const clockMonotone: Claim = (earlier, later) => {
  if (earlier.node !== later.node || earlier.index > later.index || atMost(earlier.clock, later.clock)) return;
  return `The clock went back between ${withClock(earlier)} and ${withClock(later)}.`;
};

/** Lemma 2: a reader's stamp for a value is at most the writer's clock when it next writes that object. */
const servedStampBounded: Claim = (read, next, events) => {
  if (read.kind !== 'read' || next.kind !== 'write' || next.key !== read.key || next.node === read.node) return;
  const source = writeOf(events, read.key, read.value);
  if (source?.node !== next.node || source.index >= next.index || atMost(read.stamp, next.clock)) return;
  return `${name(read)} has the stamp ${formatVector(read.stamp)}, which is not within ${withClock(next)}.`;
};

/** Lemma 3: the stamp of an update exceeds the clock of the write that it carries. */
const readStampLater: Claim = (write, read) => {
  if (!readsRemotely(read, write) || !read.faulted || precedes(write.clock, read.stamp)) return;
  return `${name(read)} got the stamp ${formatVector(read.stamp)}, which is not later than ${withClock(write)}.`;
};

/** Lemma 4: causally ordered accesses of two processes have strictly ordered clocks. */
const clockTracksCausality: Claim = (cause, effect) => {
  if (cause.node === effect.node || !effect.past.has(cause) || precedes(cause.clock, effect.clock)) return;
  return `${withClock(cause)} causally precedes ${withClock(effect)}, but its clock is not smaller.`;
};

/** Lemma 5: no read-only copy is left with a value that is overwritten in its holder's causal past. */
const invalidationComplete: Claim = (write, access, events) => {
  const held = access.cached[write.key];
  if (held === undefined || !access.past.has(write) || !overwrites(write, held, events)) return;
  return `After ${name(access)}, the copy ${write.key} = ${held} is still valid, though ${name(write)} overwrote it and causally precedes that access.`;
};

/** §3.2: a recovery undoes no write that another process has read. */
const exposedIsDurable: Claim = (write, read, events, history) => {
  if (!readsRemotely(read, write)) return;
  const undoing = recoveriesOf(history).find(
    ({ key, value, failedOwner }) =>
      key === write.key && failedOwner === write.node && overwrites(write, value, events),
  );
  return undoing && `${name(read)} saw ${name(write)}, but ${write.key} was recovered as ${undoing.value}.`;
};

export const LEMMAS: Record<string, HistoryProperty> = {
  'clock-monotone': forAllPairs(clockMonotone),
  'served-stamp-bounded': forAllPairs(servedStampBounded),
  'read-stamp-later': forAllPairs(readStampLater),
  'clock-tracks-causality': forAllPairs(clockTracksCausality),
  'invalidation-complete': forAllPairs(invalidationComplete),
  'exposed-is-durable': forAllPairs(exposedIsDurable),
};

/** The claims are judged one after another on each history, so they share its events. */
let latest: { history: History; events: Event[] } | undefined;

function forAllPairs(claim: Claim): HistoryProperty {
  return {
    kind: 'history',
    judge(history) {
      if (latest?.history !== history) latest = { history, events: eventsOf(history) };
      const { events } = latest;
      for (const a of events) {
        for (const b of events) {
          const reason = claim(a, b, events, history);
          if (reason)
            return { verdict: 'violated', reason, culprits: [a, b].map(({ node, index }) => ({ node, index })) };
        }
      }
      return { verdict: 'holds' };
    },
  };
}

function readsRemotely(read: Event, write: Event): boolean {
  if (read.kind !== 'read' || write.kind !== 'write') return false;
  return read.node !== write.node && read.key === write.key && read.value === write.value;
}

/** Whether `event` is a write that causally follows the write of `value`. Every write follows the initial value. */
function overwrites(event: Event, value: number, events: readonly Event[]): boolean {
  if (event.kind !== 'write') return false;
  const source = writeOf(events, event.key, value);
  return !source || event.past.has(source);
}

function name({ node, kind, key, value }: Event): string {
  return kind === 'read' ? `${node}'s r(${key})=${value}` : `${node}'s w(${key},${value})`;
}

function withClock(event: Event): string {
  return `${name(event)} at ${formatVector(event.clock)}`;
}
