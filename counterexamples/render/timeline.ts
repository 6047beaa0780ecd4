// A trace's events with their references resolved: what every diagram is drawn from.

import { match, P } from 'ts-pattern';
import { isRecord, type Json, show } from '../../support/json-value.js';
import type { EventRef, Trace, TraceEvent } from '../trace/trace.js';

/** An event of the trace, with its place in the diagram. */
export type TimelineEvent = TraceEvent & {
  step: number;
  lane: number;
  culprit: boolean;
  /** Names an event at fault or on the causal chain: A, B, C in the order of the run. */
  letter?: string;
  onRecoveryLine: boolean;
  /** The message that this event sends, copies, receives or loses. */
  flight?: Flight;
};

/** One message, from its `send` or `copy` to its `receive` or `lose`. */
export interface Flight {
  /** `m1`, `m2` and so on, in the order of sending. */
  name: string;
  text: string;
  fromLane: number;
  toLane: number;
  start: TimelineEvent;
  end?: TimelineEvent;
  original?: Flight;
}

export interface Timeline {
  /** The events of each step. */
  steps: TimelineEvent[][];
  flights: Flight[];
  chain: { from: TimelineEvent; to: TimelineEvent; why: string }[];
  at(ref: EventRef): TimelineEvent;
}

export function timelineOf(trace: Trace): Timeline {
  const steps = trace.steps.map(({ events }, step) =>
    events.map((event): TimelineEvent => {
      return { ...event, step, lane: trace.nodes.indexOf(event.node), culprit: false, onRecoveryLine: false };
    }),
  );
  const at = (ref: EventRef): TimelineEvent => steps[ref.step][ref.event];
  const chain = trace.chain.map(({ from, to, why }) => ({ from: at(from), to: at(to), why }));
  for (const ref of trace.culprits) at(ref).culprit = true;
  for (const place of trace.line ?? []) if (place.at !== null) at(place.at).onRecoveryLine = true;

  const events = steps.flat();
  const onChain = new Set(chain.flatMap(({ from, to }) => [from, to]));
  events
    .filter((event) => event.culprit || onChain.has(event))
    .forEach((event, index) => (event.letter = letterFor(index)));
  return { steps, flights: connectMessages(events, trace.nodes), chain, at };
}

function letterFor(index: number): string {
  return (index >= 26 ? letterFor(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26));
}

function connectMessages(events: TimelineEvent[], nodes: string[]): Flight[] {
  const flights = new Map<number, Flight>();
  for (const event of events) {
    const { lane } = event;
    if (event.kind === 'send' || event.kind === 'copy') {
      event.flight = {
        name: `m${flights.size + 1}`,
        text: messageText(event.label, event.body),
        start: event,
        ...(event.kind === 'send'
          ? { fromLane: lane, toLane: nodes.indexOf(event.to) }
          : { fromLane: nodes.indexOf(event.from), toLane: lane, original: flights.get(event.original) }),
      };
      flights.set(event.message, event.flight);
    } else if (event.kind === 'receive' || event.kind === 'lose') {
      event.flight = flights.get(event.message);
      if (event.flight) event.flight.end = event;
    }
  }
  return [...flights.values()];
}

/** Such as `UPD{key: x}`, as in the steps' names. The label stands for the body's `type`. */
function messageText(label: string, body: Json): string {
  if (!isRecord(body)) return body === label ? label : `${label}(${show(body)})`;
  const fields = Object.entries(body).filter(([key, value]) => key !== 'type' || value !== label);
  return fields.length === 0 ? label : label + show(Object.fromEntries(fields));
}

/** A phrase that follows the node's name, such as `sends m1 to P2: ACK`. */
export function describe(event: TimelineEvent): string {
  const { name, text, end, original } = event.flight ?? {};
  return match<TraceEvent, string>(event)
    .with({ kind: 'send' }, ({ to }) => `sends ${name} to ${to}${end ? '' : ' (still in flight)'}: ${text}`)
    .with({ kind: 'receive' }, ({ from }) => `receives ${name} from ${from}: ${text}`)
    .with({ kind: 'lose' }, ({ from }) => `never gets ${name} from ${from}: ${text}`)
    .with({ kind: 'copy' }, () => `is sent ${name}, the network's copy of ${original?.name}: ${text}`)
    .with({ kind: 'store', durable: true }, ({ key, value }) => `stores ${key} = ${show(value)}`)
    .with({ kind: 'store' }, ({ key, value }) => `buffers ${key} = ${show(value)}`)
    .with({ kind: 'sync' }, ({ keys }) => `syncs ${keys?.join(', ') ?? 'its storage'}`)
    .with({ kind: 'cell' }, ({ key, value }) => `sets shared ${key} = ${show(value)}`)
    .with({ kind: 'crash' }, () => 'crashes')
    .with({ kind: 'restart' }, () => 'restarts')
    .with({ kind: 'notice' }, ({ about }) => `is told that ${about} crashed`)
    .with({ kind: 'observe' }, ({ text, type }) => text || type)
    .with({ kind: 'checkpoint', text: P.string.regex(/checkpoint/i) }, ({ text }) => text)
    .with({ kind: 'checkpoint' }, ({ text }) => `checkpoint ${text}`.trimEnd())
    .with({ kind: 'rollback' }, ({ to, text }) => {
      const target = to === null ? 'its initial state' : `step ${to.step + 1}`;
      return `rolls back to ${target}${text === '' ? '' : `: ${text}`}`;
    })
    .exhaustive();
}

/** Whether the step's name already says what the event's own line would. */
export function saidByAction(event: TimelineEvent, action: string): boolean {
  if (event.letter !== undefined) return false;
  if (event.kind === 'receive' || event.kind === 'lose') return action.includes(event.label);
  return (event.kind === 'crash' || event.kind === 'restart') && action.startsWith(`${event.node} ${event.kind}`);
}

/** The event with its node and step, to be read away from the diagram. */
export function cite(event: TimelineEvent): string {
  return `${event.node} ${describe(event)} (step ${event.step + 1})`;
}
