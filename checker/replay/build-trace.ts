// Turns a run into a trace: numbers its messages, and ties the violation's observations to its events.

import { diff, encode } from '../../support/json-value.js';
import {
  TRACE_SCHEMA,
  type EventRef,
  type Trace,
  type TraceEvent,
  type TraceSetup,
} from '../../counterexamples/trace/trace.js';
import { notation } from '../../properties/notation.js';
import type { Observed } from '../../properties/observed/observation.js';
import type { EventId } from '../../properties/verdict.js';
import type { StepEvent, Message } from '../model/step-event.js';
import type { System } from '../model/system.js';
import { statesOf, type Broken, type Run, type State } from './semantics.js';

export function buildTrace(
  system: System,
  setup: TraceSetup,
  run: Run,
  { property, violation }: Broken,
  minimality: Trace['minimality'],
): Trace {
  const snapshots = statesOf(run).map((state) => system.snapshot(state));
  const log = new EventLog(system);
  const steps = run.moves.map(({ step, state }, index) => ({
    action: step.name,
    ...(step.node === undefined ? {} : { node: step.node }),
    events: log.addStep(step.events, state),
    changes: diff(snapshots[index], snapshots[index + 1]),
  }));
  const chain = (violation.chain ?? []).flatMap(({ from, to, why }) => {
    const [start, end] = [log.find(from), log.find(to)];
    return start && end ? [{ from: start, to: end, why }] : [];
  });
  const line = violation.line?.map(({ node, index }) => ({
    node,
    at: index === null ? null : (log.find({ node, index }) ?? null),
  }));
  return {
    schema: TRACE_SCHEMA,
    setup,
    property,
    reason: violation.reason,
    minimality,
    nodes: system.nodes,
    initial: snapshots[0],
    steps,
    ...(run.loop === undefined ? {} : { loop: run.loop }),
    culprits: (violation.culprits ?? []).flatMap((id) => log.find(id) ?? []),
    chain,
    ...(line ? { line } : {}),
  };
}

interface Flight {
  number: number;
  from: string;
  to: string;
  message: Message;
}

class EventLog {
  private flights: Flight[] = [];
  private messageCount = 0;
  private step = -1;
  private events: TraceEvent[] = [];
  /** By node, in the order of its record. */
  private readonly observed = new Map<string, { observation?: Observed; at: EventRef }[]>();

  constructor(private readonly system: System) {}

  find({ node, index }: EventId): EventRef | undefined {
    return this.observed.get(node)?.[index]?.at;
  }

  addStep(events: StepEvent[], after: State): TraceEvent[] {
    this.step++;
    this.events = [];
    for (const event of events) this.events.push(this.eventOf(event));
    this.loseMissing(after);
    return this.events;
  }

  private eventOf(event: StepEvent): TraceEvent {
    const { node } = event;
    switch (event.kind) {
      case 'send': {
        const { to, message } = event;
        this.flights.push({ number: this.messageCount, from: node, to, message });
        return { node, kind: 'send', message: this.messageCount++, to, label: message.type, body: encode(message) };
      }
      case 'receive':
      case 'lose': {
        const [{ number, from, message }] = this.flights.splice(this.oldest(event), 1);
        return { node, kind: event.kind, message: number, from, label: message.type };
      }
      case 'copy': {
        const place = this.oldest(event);
        const original = this.flights[place];
        const message = event.result ?? original.message;
        this.flights.splice(place + 1, 0, { ...original, number: this.messageCount, message });
        const about = { from: original.from, label: message.type, body: encode(message) };
        return { node, kind: 'copy', message: this.messageCount++, original: original.number, ...about };
      }
      case 'store':
      case 'cell':
        return { ...event, value: encode(event.value) };
      case 'observe':
        return this.observation(node, event.observation);
      case 'crash':
      case 'restart':
        this.note(node);
        return { node, kind: event.kind };
      default:
        return event as TraceEvent;
    }
  }

  private observation(node: string, observation: Observed): TraceEvent {
    this.note(node, observation);
    const text = notation(observation);
    if (observation.kind === 'checkpoint') return { node, kind: 'checkpoint', text };
    if (observation.kind !== 'rollback') return { node, kind: 'observe', type: observation.kind, text };
    const subject = observation.of ?? node;
    const target = this.observed
      .get(subject)
      ?.findLast((it) => it.observation?.kind === 'checkpoint' && it.observation.id === observation.to);
    return { node: subject, kind: 'rollback', text, to: target?.at ?? null };
  }

  private note(node: string, observation?: Observed): void {
    const at = { step: this.step, event: this.events.length };
    this.observed.set(node, [...(this.observed.get(node) ?? []), { observation, at }]);
  }

  private oldest({ node, from, message }: { node: string; from: string; message: Message }): number {
    return this.flights.findIndex((flight) => flight.from === from && flight.to === node && flight.message === message);
  }

  /** A crash drops messages without naming them, so compare what was sent with what the links still hold. */
  private loseMissing(state: State): void {
    const kept: Flight[] = [];
    for (const flight of this.flights) {
      const { number, from, to, message } = flight;
      const copies = this.system.inFlight(state, from, to).filter((other) => other === message).length;
      const earlier = kept.filter(
        (other) => other.from === from && other.to === to && other.message === message,
      ).length;
      if (earlier < copies) kept.push(flight);
      else this.events.push({ node: to, kind: 'lose', message: number, from, label: message.type });
    }
    this.flights = kept;
  }
}
