// The application's threads. A process's first thread has the process's name. A further one, such as P1b, is a node that
// only holds a program and a record of observations: the process keeps its state, and takes its steps.

import type { Observation } from '../../../checker/index.js';
import { valueToWrite, type LockOperation, type Memory } from '../../../checker/kit/index.js';
import type { Point, Process } from './types.js';

export function processOf(thread: string): string {
  return thread.replace(/[a-z]$/, '');
}

export function threadsOf(process: string, count: number): string[] {
  return Array.from({ length: count }, (_, index) => process + (index > 0 ? String.fromCharCode(97 + index) : ''));
}

export function pointOf(node: Process, thread: string): Point {
  return { thread, lt: node.state.threads[thread].lt };
}

export function samePoint(a: Point, b: Point): boolean {
  return a.thread === b.thread && a.lt === b.lt;
}

export function otherProcesses(node: Process): string[] {
  return node.others.filter((id) => processOf(id) === id);
}

function asThread<Result>(node: Process, thread: string, run: (self: Process) => Result): Result {
  return thread === node.id ? run(node) : node.at(thread, run);
}

export function observeAs(node: Process, thread: string, observation: Observation): void {
  asThread(node, thread, (self) => self.observe(observation));
}

/** Undefined at the end of the program. */
export function dueOperation(node: Process, thread: string): LockOperation | undefined {
  const { next } = node.state.threads[thread].application;
  return asThread(node, thread, (self) => (self.hasOperation(next) ? self.operation(next) : undefined));
}

export function holdsAny({ state }: Process, thread: string): boolean {
  return Object.values(state.objects).some(({ holders }) => thread in holders);
}

/**
 * Completes an acquire or a release. No other thread can see the accesses between two synchronisations, so they are
 * part of the first one's step.
 */
export function runOn(node: Process, thread: string, synchronisation: Observation, { lockOf }: Memory): void {
  const { application } = node.state.threads[thread];
  node.atomically(() => {
    observeAs(node, thread, synchronisation);
    for (application.next++; holdsAny(node, thread); application.next++) {
      const operation = dueOperation(node, thread);
      if (operation?.kind !== 'read' && operation?.kind !== 'write') return;
      const object = node.state.objects[lockOf[operation.key]];
      if (operation.kind === 'read') application.register = object.data;
      else object.data = valueToWrite({ index: node.all.indexOf(thread) }, application, operation);
      observeAs(node, thread, { kind: operation.kind, key: operation.key, value: object.data });
    }
  });
}
