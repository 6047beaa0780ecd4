// Puts the rules on processes, with threads that run critical sections.

import type { NodeView, Protocol, Role } from '../../../checker/index.js';
import { byKey, INITIAL_LOCK_APPLICATION, lockWorkload, memoryOf, nodeIds } from '../../../checker/kit/index.js';
import type { Actions, Handlers, ModelContext } from '../../../checker/kit/index.js';
import { checkpoint, collectGarbage } from './checkpoints.js';
import { newEntry } from './coherence.js';
import { claims } from './properties.js';
import type { VolatileLog } from './recovery.js';
import { processOf, threadsOf } from './threads.js';
import type { Coherence, Disom, Params, Process, Saved, State } from './types.js';

export function build(params: Params, context: ModelContext<typeof VolatileLog>): Protocol<Disom> {
  const { faults, place, programs } = context;
  const memory = memoryOf({ words: params.objects, locks: params.objects, pages: 1 });
  const rules = new context.rules(params, memory);
  const processes = nodeIds(params.processes);
  // Further threads tell P1 apart from the other processes.
  const ask = (question: string): string =>
    params.threads > 1 ? place.pick(question, processes) : place.node(question, processes);
  const owners = byKey(memory.locks, (object) => ask(`owner of ${object}`));
  const checkpointer = params.checkpoints > 0 && faults.crashes > 0 ? ask('process that checkpoints') : undefined;
  const threadsIn = (id: string): string[] => threadsOf(id, id === processes[0] ? params.threads : 1);
  const threads = processes.flatMap(threadsIn);
  const roleAt = (id: string): Role<Disom> =>
    processRole(rules, firstState(id, threadsIn(id), owners), id === checkpointer ? faults.crashes : 0);
  const kinds = ['read', 'increment', 'nested'] as const;
  return {
    nodes: byKey(threads, (id) => (processOf(id) === id ? roleAt(id) : FURTHER_THREAD)),
    cells: byKey(threads, () => ({ incarnation: 0, lt: 0 })),
    crashes: { overlap: params.overlap, when: ({ state }) => !state.aborted },
    workload: lockWorkload(memory, { size: params.sections, kinds, sharedReads: true, programs }),
    rollsBack: true,
    properties: claims(params, faults, memory),
  };
}

/** The creator of an object logs its first version. */
function firstState(id: string, threads: readonly string[], owners: Record<string, string>): Saved {
  const objects = Object.keys(owners);
  const unused = { data: 0, version: 0, holders: {}, copySet: [], epDep: null };
  const atStart = { application: INITIAL_LOCK_APPLICATION, lt: 0, waitObj: null, remoteDeps: [], localDeps: [] };
  return {
    objects: byKey(objects, (object) => ({ ...unused, probOwner: owners[object], valid: owners[object] === id })),
    threads: byKey(threads, () => atStart),
    log: objects.filter((object) => owners[object] === id).map((it) => newEntry(it, 0, 0, { thread: id, lt: 0 })),
    dummies: [],
  };
}

function startingFrom(saved: Saved): State {
  return { ...saved, queue: [], incarnations: {}, recovery: null, aborted: false };
}

/** `crashes` is the number of failures that this process's checkpoints can serve. */
function processRole(rules: VolatileLog, first: Saved, crashes: number): Role<Disom> {
  const actions: Actions<Disom> = {};
  for (const thread of Object.keys(first.threads))
    actions[`run ${thread}`] = { when: (node) => mayRun(node, thread), run: (node) => rules.step(node, thread) };
  actions.checkpoint = {
    optional: true,
    limit: rules.params.checkpoints,
    when: (node) => mayCheckpoint(node, rules.params, crashes),
    run: checkpoint,
  };
  /** A process that has aborted ignores the message. */
  function alive<Message>(handle: (node: Process, message: Message, from: string) => void): typeof handle {
    return (node, message, from) => (node.state.aborted ? undefined : handle(node, message, from));
  }
  const receive = alive<Coherence>((node, message, from) => rules.receive(node, message, from));
  return {
    state: startingFrom(first),
    disk: { incarnation: 0, checkpoint: { id: 0, ...first } },
    actions,
    on: {
      REQUEST: receive,
      GRANT: receive,
      INVALIDATE: receive,
      INVALIDATED: receive,
      CHECKPOINTED: collectGarbage,
      COLLECT: (node, collect, from) =>
        node.state.aborted ? node.send(from, { type: 'ABORT' }) : rules.onCollect(node, collect, from),
      REPLY: alive((node, reply, from) => rules.onReply(node, reply, from)),
      ABORT: (node) => (node.state.aborted = true),
    } satisfies Handlers<Disom>,
    restart: (node) => rules.restart(node),
    done: (node) =>
      node.state.aborted || (!node.state.recovery && !node.hasOperation(node.state.threads[node.id].application.next)),
  };
}

const FURTHER_THREAD: Role<Disom> = {
  state: startingFrom({ objects: {}, threads: {}, log: [], dummies: [] }),
  crashes: false,
  done(node) {
    const { aborted, threads } = node.peek(processOf(node.id)).state;
    return aborted || !node.hasOperation(threads[node.id].application.next);
  },
};

function mayRun(node: NodeView<Disom>, thread: string): boolean {
  const { aborted, recovery, threads } = node.state;
  if (aborted || threads[thread].waitObj) return false;
  if (recovery && (recovery.awaited.size > 0 || recovery.parked.has(thread))) return false;
  return thread !== node.id || node.hasOperation(threads[thread].application.next);
}

/** Not after the last failure, when nothing could come of it. */
function mayCheckpoint({ state }: NodeView<Disom>, params: Params, crashes: number): boolean {
  const failures = Object.values(state.incarnations).reduce((sum, count) => sum + count, 0);
  if (failures >= crashes || state.recovery || state.aborted) return false;
  return Object.values(state.threads).every(
    ({ waitObj }) => !waitObj || (params.checkpointWhileBlocked && !waitObj.awaited),
  );
}
