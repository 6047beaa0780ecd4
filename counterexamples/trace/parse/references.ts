// Checks that the parts of a well-shaped trace agree with each other.

import { InputError } from '../../../support/input-error.js';
import type { Json } from '../../../support/json-value.js';
import { applyChange, nodeState, valueAt } from '../snapshots.js';
import type { EventRef, Trace, TraceEvent } from '../trace.js';
import { Damage, type FieldPath } from './damage.js';

export function checkReferences(trace: Trace): void {
  checkNodes(trace);
  checkMessages(trace);
  checkEventRefs(trace);
  checkChanges(trace);
  if (trace.loop !== undefined && trace.loop > trace.steps.length)
    throw new Damage(['loop'], `it is ${trace.loop}, but the number of steps is ${trace.steps.length}`);
}

function* eventsOf(trace: Trace): Generator<{ event: TraceEvent; ref: EventRef; path: FieldPath }> {
  for (const [step, { events }] of trace.steps.entries())
    for (const [index, event] of events.entries())
      yield { event, ref: { step, event: index }, path: ['steps', step, 'events', index] };
}

function checkNodes(trace: Trace): void {
  const nodes = new Set<string>();
  trace.nodes.forEach((node, index) => {
    if (nodes.has(node)) throw new Damage(['nodes', index], `"${node}" is listed twice`);
    nodes.add(node);
  });
  const known = (node: string | undefined, path: FieldPath): void => {
    if (node !== undefined && !nodes.has(node)) throw new Damage(path, `"${node}" is not one of the trace's nodes`);
  };
  trace.steps.forEach(({ node }, step) => known(node, ['steps', step, 'node']));
  trace.line?.forEach(({ node }, index) => known(node, ['line', index, 'node']));
  for (const { event, path } of eventsOf(trace)) {
    known(event.node, [...path, 'node']);
    if (event.kind === 'send') known(event.to, [...path, 'to']);
    if (event.kind === 'notice') known(event.about, [...path, 'about']);
    if ('from' in event) known(event.from, [...path, 'from']);
  }
}

function checkMessages(trace: Trace): void {
  const messages = new Map<number, { from: string; to: string; endedIn?: number }>();
  for (const { event, ref, path } of eventsOf(trace)) {
    if (!('message' in event)) continue;
    if (event.kind !== 'send') {
      const number = event.kind === 'copy' ? event.original : event.message;
      const message = messages.get(number);
      if (!message) throw new Damage(path, `message ${number} has not been sent`);
      if (message.from !== event.from || message.to !== event.node)
        throw new Damage(path, `message ${number} was sent from ${message.from} to ${message.to}`);
      if (event.kind !== 'copy') {
        if (message.endedIn !== undefined)
          throw new Damage(path, `message ${number} was already received or lost in step ${message.endedIn + 1}`);
        message.endedIn = ref.step;
        continue;
      }
    }
    if (messages.has(event.message)) throw new Damage(path, `two messages have the number ${event.message}`);
    const ends = event.kind === 'send' ? { from: event.node, to: event.to } : { from: event.from, to: event.node };
    messages.set(event.message, ends);
  }
}

function checkEventRefs(trace: Trace): void {
  const resolve = (ref: EventRef, path: FieldPath): TraceEvent => {
    const event = trace.steps.at(ref.step)?.events.at(ref.event);
    if (!event) throw new Damage(path, `it points at steps[${ref.step}].events[${ref.event}], which does not exist`);
    return event;
  };
  const checkpointOf = (node: string, ref: EventRef, path: FieldPath): void => {
    const event = resolve(ref, path);
    if (event.kind !== 'checkpoint' || event.node !== node)
      throw new Damage(path, `it must point at a checkpoint of ${node}`);
  };
  trace.culprits.forEach((ref, index) => resolve(ref, ['culprits', index]));
  trace.chain.forEach(({ from, to }, index) => {
    resolve(from, ['chain', index, 'from']);
    resolve(to, ['chain', index, 'to']);
  });
  trace.line?.forEach(({ node, at }, index) => at && checkpointOf(node, at, ['line', index, 'at']));
  for (const { event, ref, path } of eventsOf(trace)) {
    if (event.kind !== 'rollback' || event.to === null) continue;
    checkpointOf(event.node, event.to, [...path, 'to']);
    if ((event.to.step - ref.step || event.to.event - ref.event) > 0)
      throw new Damage([...path, 'to'], 'the checkpoint comes after the rollback');
  }
}

function checkChanges({ nodes, initial, steps }: Trace): void {
  const checkSnapshot = (snapshot: Json, path: FieldPath): void => {
    for (const node of nodes) {
      const status = valueAt(nodeState(snapshot, node), ['status']);
      if (status !== 'up' && status !== 'down') throw new Damage(path, `the state has no status for ${node}`);
    }
  };
  let snapshot = initial;
  checkSnapshot(snapshot, ['initial']);
  steps.forEach(({ changes }, step) => {
    changes.forEach((change, index) => {
      try {
        snapshot = applyChange(snapshot, change);
      } catch (error) {
        throw error instanceof InputError ? new Damage(['steps', step, 'changes', index], error.message) : error;
      }
    });
    checkSnapshot(snapshot, ['steps', step, 'changes']);
  });
}
