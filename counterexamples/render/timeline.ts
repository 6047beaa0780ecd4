// A trace's events with their references resolved: what every diagram is drawn from.

import { isRecord, type Json, show } from '../../support/json-value.js';
import type { EventRef, Trace, TraceEvent } from '../trace/trace.js';

export interface Moment {
  step: number;
  event: TraceEvent;
  lane: number;
  culprit: boolean;
  /** Names an event at fault or on the causal chain: A, B, C in the order of the run. */
  letter?: string;
  onRecoveryLine: boolean;
  /** The message that this event sends, copies, receives or loses. */
  flight?: Flight;
}

/** One message, from its `send` or `copy` to its `receive` or `lose`. */
export interface Flight {
  /** `m1`, `m2` and so on, in the order of sending. */
  name: string;
  text: string;
  fromLane: number;
  toLane: number;
  start: Moment;
  end?: Moment;
  original?: Flight;
}

export interface Timeline {
  /** The moments of each step. */
  steps: Moment[][];
  flights: Flight[];
  chain: { from: Moment; to: Moment; why: string }[];
  at(ref: EventRef): Moment;
}

export function timelineOf(trace: Trace): Timeline {
  const steps = trace.steps.map(({ events }, step) =>
    events.map((event): Moment => {
      return { step, event, lane: trace.nodes.indexOf(event.node), culprit: false, onRecoveryLine: false };
    }),
  );
  const at = (ref: EventRef): Moment => steps[ref.step][ref.event];
  const chain = trace.chain.map(({ from, to, why }) => ({ from: at(from), to: at(to), why }));
  for (const ref of trace.culprits) at(ref).culprit = true;
  for (const place of trace.line ?? []) if (place.at !== null) at(place.at).onRecoveryLine = true;

  const moments = steps.flat();
  const onChain = new Set(chain.flatMap(({ from, to }) => [from, to]));
  moments
    .filter((moment) => moment.culprit || onChain.has(moment))
    .forEach((moment, index) => (moment.letter = letterFor(index)));
  return { steps, flights: connectMessages(moments, trace.nodes), chain, at };
}

function letterFor(index: number): string {
  return (index >= 26 ? letterFor(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26));
}

function connectMessages(moments: Moment[], nodes: string[]): Flight[] {
  const flights = new Map<number, Flight>();
  for (const moment of moments) {
    const { event, lane } = moment;
    if (event.kind === 'send' || event.kind === 'copy') {
      moment.flight = {
        name: `m${flights.size + 1}`,
        text: messageText(event.label, event.body),
        start: moment,
        ...(event.kind === 'send'
          ? { fromLane: lane, toLane: nodes.indexOf(event.to) }
          : { fromLane: nodes.indexOf(event.from), toLane: lane, original: flights.get(event.original) }),
      };
      flights.set(event.message, moment.flight);
    } else if (event.kind === 'receive' || event.kind === 'lose') {
      moment.flight = flights.get(event.message);
      if (moment.flight) moment.flight.end = moment;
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
export function describe({ event, flight }: Moment): string {
  switch (event.kind) {
    case 'send':
      return `sends ${flight?.name} to ${event.to}${flight?.end ? '' : ' (still in flight)'}: ${flight?.text}`;
    case 'receive':
      return `receives ${flight?.name} from ${event.from}: ${flight?.text}`;
    case 'lose':
      return `never gets ${flight?.name} from ${event.from}: ${flight?.text}`;
    case 'copy':
      return `is sent ${flight?.name}, the network's copy of ${flight?.original?.name}: ${flight?.text}`;
    case 'store':
      return `${event.durable ? 'stores' : 'buffers'} ${event.key} = ${show(event.value)}`;
    case 'sync':
      return 'syncs its storage';
    case 'cell':
      return `sets shared ${event.key} = ${show(event.value)}`;
    case 'crash':
      return 'crashes';
    case 'restart':
      return 'restarts';
    case 'notice':
      return `is told that ${event.about} crashed`;
    case 'observe':
      return event.text || event.type;
    case 'checkpoint':
      return /checkpoint/i.test(event.text) ? event.text : `checkpoint ${event.text}`.trimEnd();
    case 'rollback': {
      const target = event.to === null ? 'its initial state' : `step ${event.to.step + 1}`;
      return `rolls back to ${target}${event.text === '' ? '' : `: ${event.text}`}`;
    }
  }
}

/** Whether the step's name already says what the event's own line would. */
export function saidByAction({ event, letter }: Moment, action: string): boolean {
  if (letter !== undefined) return false;
  if (event.kind === 'receive' || event.kind === 'lose') return action.includes(event.label);
  return (event.kind === 'crash' || event.kind === 'restart') && action.startsWith(`${event.node} ${event.kind}`);
}

/** The event with its node and step, to be read away from the diagram. */
export function cite(moment: Moment): string {
  return `${moment.event.node} ${describe(moment)} (step ${moment.step + 1})`;
}
