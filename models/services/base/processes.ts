// One client's session on one host: the processes and their channels (§2.4.2 to §2.4.4, §2.6.1).

import { match } from 'ts-pattern';
import { copy, type Action, type Node, type NodeView, type Types } from '../../../checker/index.js';
import { byKey, type Actions } from '../../../checker/kit/index.js';
import { byteAt, canRead, channel, contentOf, placeOf, read, write, type Channels } from './channel.js';
import type { SessionParams } from './programs.js';
import { bytesMoved, channelsOf, COIN, DOWN, UP, type Call, type Operation, type Service } from './service.js';
import { EAGER, type Export, type Local, type Process, type Snapshot, type Task } from './snapshots.js';

export interface Session {
  processes: Process[];
  channels: Channels;
}

/** An action on a session. Each model says where the session lies, and when it may run. */
export interface SessionAction<T extends Types, S> extends Omit<Action<T>, 'when' | 'run'> {
  when(session: S): boolean;
  run(node: Node<T>, session: S): void;
}

/** Makes a node's actions of those on its session. They are off while `sessionOf` gives null. */
export function actionsOn<T extends Types, S>(
  sessionOf: (node: NodeView<T>) => S | null,
  actions: Record<string, SessionAction<T, S>>,
  update = (node: Node<T>, change: (session: S) => void): void => change(sessionOf(node)!),
): Actions<T> {
  return byKey(Object.keys(actions), (name) => ({
    ...actions[name],
    when: (node) => sessionOf(node) !== null && actions[name].when(sessionOf(node)!),
    run: (node) => update(node, (session) => actions[name].run(node, session)),
  }));
}

/** §2.4.3: each process imports its snapshot. It stays the last snapshot until the next export. */
export function resume(snapshots: readonly Snapshot[], channels: Channels): Session {
  return { processes: snapshots.map((it) => ({ local: copy(it.local), snapshot: copy(it) })), channels };
}

const HAS_TO_EXPORT = 'has to export';
export const GOES_ON_EXPORTING = 'goes on exporting';

function verbOf(operation: Operation): string {
  if (operation.kind === 'call') return `calls ${operation.name}`;
  return { read: 'reads', write: 'writes', toss: 'tosses', export: HAS_TO_EXPORT }[operation.kind];
}

export const nextOperation = ({ script, process }: Task): Operation | undefined => script.at(process.local.position);

const tosses = ({ script }: Task, from: number, to?: number): boolean =>
  script.slice(from, to).some(({ kind }) => kind === 'toss');

export class Processes<T extends Types> {
  constructor(
    readonly service: Service,
    readonly recipe: SessionParams['recipe'],
    readonly stages: Export = EAGER,
  ) {}

  /** §2.4.3: every channel is associated with the continuation before it is used. */
  start(): Session {
    const used = this.service.scripts.map((script) => [...channelsOf(script, 'read'), ...channelsOf(script, 'write')]);
    used[0].push(UP, DOWN);
    const local = { position: 0, memory: '' };
    const snapshots = used.map((names) => ({ local, marks: byKey(names, () => 0), nondeterministic: false }));
    const channels = byKey(used.flat(), () => channel());
    return resume(snapshots, channels);
  }

  tasks({ processes, channels }: Session): Task[] {
    const { scripts } = this.service;
    return processes.map((process, index) => ({ name: `P${index + 1}`, script: scripts[index], process, channels }));
  }

  /** The snapshots that a migration takes along. */
  lastSnapshots(session: Session): Snapshot[] {
    return session.processes.map(({ snapshot }) => copy(snapshot));
  }

  isFinished(session: Session): boolean {
    return !this.tasks(session).some(nextOperation);
  }

  /** By default an export never waits. */
  actions<S extends Session>(mayExport: (session: S) => boolean = () => true): Record<string, SessionAction<T, S>> {
    const actions: Record<string, SessionAction<T, S>> = {};
    for (const [index, script] of this.service.scripts.entries()) {
      const name = `P${index + 1}`;
      const task = (session: S): Task => this.tasks(session)[index];
      for (const verb of new Set([...script.map(verbOf), HAS_TO_EXPORT, GOES_ON_EXPORTING]))
        actions[`${name} ${verb}`] = {
          when: (session) => this.nextVerb(task(session)) === verb && (verb !== HAS_TO_EXPORT || mayExport(session)),
          run: (node, session) => this.step(node, task(session)),
        };
      if (!this.service.exportsFreely) continue;
      const run = (node: Node<T>, session: S): void => this.exportByChoice(node, task(session));
      const may = (session: S): boolean => hasNewState(task(session)) && mayExport(session);
      actions[`${name} exports`] = { optional: true, when: (it) => may(it) && !holdsOutput(task(it)), run };
      actions[`${name} closes its interval`] = { when: (it) => may(it) && holdsOutput(task(it)), run };
    }
    return actions;
  }

  /** Undefined if the process has ended, or waits for a byte. */
  private nextVerb(task: Task): string | undefined {
    const operation = nextOperation(task);
    if (task.process.exporting) return GOES_ON_EXPORTING;
    if (!operation || (operation.kind === 'read' && !canRead(task.channels[operation.channel]))) return undefined;
    return this.mustExportFirst(task) ? HAS_TO_EXPORT : verbOf(operation);
  }

  private step(node: Node<T>, task: Task): void {
    const operation = nextOperation(task)!;
    const { local, exporting } = task.process;
    if (exporting) return this.export(task, exporting.nondeterministic);
    if (this.mustExportFirst(task)) return this.export(task, operation.kind === 'toss');
    match(operation)
      .with({ kind: 'read' }, ({ channel }) => this.read(node, task, channel))
      .with({ kind: 'write' }, ({ channel }) => this.write(node, task, channel))
      .with({ kind: 'toss' }, () => (local.memory += node.choose(COIN)))
      .with({ kind: 'call' }, (call) => (local.memory += this.call(node, local, call)))
      // The snapshot is of the position after the call.
      .with({ kind: 'export' }, () => {})
      .exhaustive();
    local.position++;
    if (operation.kind === 'export') this.export(task, false);
  }

  /** §2.6.1: a toss needs an interval that is declared nondeterministic, or else a snapshot before the next write. */
  private mustExportFirst(task: Task): boolean {
    const { local, snapshot } = task.process;
    const next = nextOperation(task)?.kind;
    if (this.recipe === 'held-output') return next === 'toss' && !snapshot.nondeterministic;
    return next === 'write' && tosses(task, snapshot.local.position, local.position);
  }

  read(node: Node<T>, { name: reader, script, process, channels }: Task, name: string): void {
    const due = bytesMoved(script, name, process.local.position);
    const byte = read(channels[name]);
    const wrong = `${reader} at ${node.id} read byte ${placeOf(byte)} of "${name}" where byte ${due} was due.`;
    node.assert('server-streams-exact', placeOf(byte) === due, wrong);
    process.local.memory += contentOf(byte);
  }

  /** §2.4.4. */
  write(node: Node<T>, { script, process: { local, snapshot }, channels }: Task, name: string): void {
    if (channels[name].discard > 0) node.reach('write-discarded');
    write(channels[name], byteAt(bytesMoved(script, name, local.position), local.memory), snapshot.nondeterministic);
  }

  protected call(node: Node<T>, _local: Local, { results }: Call): string {
    return node.choose(results);
  }

  /** Begins an export, or takes its next stage. */
  private export(task: Task, nondeterministic: boolean): void {
    const exporting = (task.process.exporting ??= { stage: 0, nondeterministic });
    this.stages[exporting.stage++](task, nondeterministic);
    if (exporting.stage === this.stages.length) delete task.process.exporting;
  }

  private exportByChoice(node: Node<T>, task: Task): void {
    const mayDeclare = this.recipe === 'held-output' && tosses(task, task.process.local.position);
    this.export(task, mayDeclare && node.choose(['deterministic', 'nondeterministic']) !== 'deterministic');
  }
}

function hasNewState({ process: { local, snapshot, exporting } }: Task): boolean {
  return !exporting && local.position > snapshot.local.position;
}

function holdsOutput({ script, channels }: Task): boolean {
  return channelsOf(script, 'write').some((name) => channels[name].held > 0);
}
