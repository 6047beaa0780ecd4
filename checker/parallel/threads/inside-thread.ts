// A `Thread`, as the code inside it sees it.

import { parentPort, workerData } from 'node:worker_threads';
import { pulse } from '../../model/outside-world.js';
import { MILLISECONDS_BETWEEN_BEATS, type ThreadData } from './thread.js';

interface Parent<Assignment, Report, Order> {
  assignment: Assignment;
  report(news: Report): void;
  onOrder(obey: (order: Order) => Promise<void>): void;
}

export function joinParent<Assignment, Report, Order = never>(): Parent<Assignment, Report, Order> {
  const { assignment, beats } = workerData as ThreadData<Assignment>;
  pulse.calls = beats;
  setInterval(() => Atomics.add(beats, 0, 1), MILLISECONDS_BETWEEN_BEATS).unref();
  return {
    assignment,
    report: (news) => parentPort?.postMessage(news),
    onOrder: (obey) => void parentPort?.on('message', obey),
  };
}
