// One client's session on one host: the processes, their snapshots and their channels (§2.4.2 to §2.4.4, §2.6.1).

import { copy, type Action, type Node, type Types } from '../../../checker/index.js';
import { byteAt, canRead, channel, contentOf, freeBelow, placeOf, read, write, writePosition } from './channel.js';
import type { Channel } from './channel.js';
import { bytesMoved, channelsOf, COIN, DOWN, UP, type Operation, type Service } from './service.js';

/** What a process knows of its client. */
export interface Local {
  position: number;
  memory: string;
  /** The name of something outside the host, such as a transaction. */
  handle?: string;
}

export interface Snapshot {
  local: Local;
  /** The paper's `lsr` for each input, and `lsw` for each output. */
  marks: Record<string, number>;
  /** The kind of the interval that it opens. */
  nondeterministic: boolean;
}

export interface Process {
  local: Local;
  /** The last snapshot; at first, the reproducible initial state of §2.4.1. */
  snapshot: Snapshot;
  /** An export that takes several steps, and is under way. */
  exporting?: { stage: number; nondeterministic: boolean };
  /** The buffer that it fills. */
  spare?: Snapshot;
  /** The marks are still those of the snapshot before (§2.7). */
  unrecorded?: true;
  /** The one buffer is being overwritten (§3.6.4). */
  changing?: true;
}

export interface Session {
  processes: Process[];
  channels: Record<string, Channel>;
}

/** The two ways to keep a nondeterministic call from the outside world (§2.6.1). */
export const RECIPES = ['held-output', 'value-in-snapshot'] as const;
export type Recipe = (typeof RECIPES)[number];

/** An action on a session. Each model says where the session lies, and when it may run. */
export interface SessionAction<T extends Types, S> extends Omit<Action<T>, 'when' | 'run'> {
  when(session: S): boolean;
  run(node: Node<T>, session: S): void;
  /** Whether it goes on with a call that has begun. */
  continues?: boolean;
}

const HAS_TO_EXPORT = 'has to export';
const GOES_ON_EXPORTING = 'goes on exporting';

function verbOf(operation: Operation): string {
  if (operation.kind === 'call') return `calls ${operation.name}`;
  return { read: 'reads', write: 'writes', toss: 'tosses', export: HAS_TO_EXPORT }[operation.kind];
}

export class Processes<T extends Types, S extends Session = Session> {
  constructor(
    readonly service: Service,
    readonly recipe: Recipe,
  ) {}

  /** §2.4.3: every channel is associated with the continuation before it is used. */
  start(): Session {
    const { scripts } = this.service;
    const used = scripts.map((script) => [...channelsOf(script, 'read'), ...channelsOf(script, 'write')]);
    const snapshots = used.map((names, index) => ({
      local: { position: 0, memory: '' },
      marks: Object.fromEntries([...(index === 0 ? [UP, DOWN] : []), ...names].map((name) => [name, 0])),
      nondeterministic: false,
    }));
    return this.resume(snapshots, Object.fromEntries([UP, DOWN, ...used.flat()].map((name) => [name, channel()])));
  }

  /** §2.4.3: each process imports its snapshot. It stays the last snapshot until the next export. */
  resume(snapshots: readonly Snapshot[], channels: Record<string, Channel>): Session {
    return { processes: snapshots.map((it) => ({ local: copy(it.local), snapshot: copy(it) })), channels };
  }

  /** The snapshots that a migration takes along. */
  lastSnapshots(session: S): Snapshot[] {
    return session.processes.map(({ snapshot }) => copy(snapshot));
  }

  isFinished(session: S): boolean {
    return session.processes.every((_, index) => !this.nextOperation(session, index));
  }

  actions(): Record<string, SessionAction<T, S>> {
    const actions: Record<string, SessionAction<T, S>> = {};
    for (const [index, script] of this.service.scripts.entries()) {
      const name = `P${index + 1}`;
      const run = (node: Node<T>, session: S): void => this.exportByChoice(node, session, index);
      for (const verb of new Set([...script.map(verbOf), HAS_TO_EXPORT, GOES_ON_EXPORTING]))
        actions[`${name} ${verb}`] = {
          when: (session) => this.canStep(session, index) && this.nextVerb(session, index) === verb,
          run: (node, session) => this.step(node, session, index),
          continues: verb === GOES_ON_EXPORTING,
        };
      if (!this.service.exportsFreely) continue;
      const may = (session: S): boolean => this.hasNewState(session, index) && !this.holdsExports?.(session);
      actions[`${name} exports`] = { optional: true, when: (it) => may(it) && !this.holdsOutput(it, index), run };
      actions[`${name} closes its interval`] = { when: (it) => may(it) && this.holdsOutput(it, index), run };
    }
    return actions;
  }

  nextOperation(session: S, index: number): Operation | undefined {
    return this.service.scripts[index].at(session.processes[index].local.position);
  }

  protected canStep(session: S, index: number): boolean {
    const operation = this.nextOperation(session, index);
    if (!operation) return false;
    if (operation.kind === 'export' || this.mustExportFirst(session, index)) return !this.holdsExports?.(session);
    return operation.kind !== 'read' || canRead(session.channels[operation.channel]);
  }

  protected step(node: Node<T>, session: S, index: number): void {
    const operation = this.nextOperation(session, index)!;
    const { local } = session.processes[index];
    if (this.mustExportFirst(session, index)) return this.export(session, index, operation.kind === 'toss');
    if (operation.kind === 'read') this.read(node, session, index, operation.channel);
    if (operation.kind === 'write') this.write(node, session, index, operation.channel);
    if (operation.kind === 'toss') local.memory += node.choose(COIN);
    if (operation.kind === 'call') local.memory += this.call(node, local, operation);
    local.position++;
    if (operation.kind === 'export') this.export(session, index, false);
  }

  /** §2.6.1: a toss needs an interval that is declared nondeterministic, or else a snapshot before the next write. */
  protected mustExportFirst(session: S, index: number): boolean {
    const { local, snapshot } = session.processes[index];
    const next = this.nextOperation(session, index)?.kind;
    if (this.recipe === 'held-output') return next === 'toss' && !snapshot.nondeterministic;
    return next === 'write' && this.tosses(index, snapshot.local.position, local.position);
  }

  protected read(node: Node<T>, session: S, index: number, name: string): void {
    const { local } = session.processes[index];
    const due = bytesMoved(this.service.scripts[index], name, local.position);
    const byte = read(session.channels[name]);
    node.assert(
      'server-streams-exact',
      placeOf(byte) === due,
      `P${index + 1} at ${node.id} read byte ${placeOf(byte)} of "${name}" where byte ${due} was due.`,
    );
    local.memory += contentOf(byte);
  }

  /** §2.4.4. */
  protected write(node: Node<T>, session: S, index: number, name: string): void {
    const { local, snapshot } = session.processes[index];
    const place = bytesMoved(this.service.scripts[index], name, local.position);
    if (session.channels[name].discard > 0) node.reach('write-discarded');
    write(session.channels[name], byteAt(place, local.memory), this.holdsWritesAfter(snapshot));
  }

  protected holdsWritesAfter(snapshot: Snapshot): boolean {
    return snapshot.nondeterministic;
  }

  protected call(node: Node<T>, _local: Local, { results }: Operation & { kind: 'call' }): string {
    return node.choose(results);
  }

  /** By default an export never waits. */
  protected holdsExports?(session: S): boolean;

  /** §2.4.3, §2.7: the eager export. No other process takes part. */
  protected export(session: S, index: number, nondeterministic: boolean): void {
    const process = session.processes[index];
    process.snapshot = { local: copy(process.local), marks: this.positions(session, index), nondeterministic };
    this.settleChannels(session, index);
  }

  protected positions(session: S, index: number): Record<string, number> {
    const script = this.service.scripts[index];
    const marks = { ...session.processes[index].snapshot.marks };
    for (const name of channelsOf(script, 'read')) marks[name] = session.channels[name].read;
    for (const name of channelsOf(script, 'write')) marks[name] = writePosition(session.channels[name]);
    return marks;
  }

  /** §2.4.4: a new snapshot frees what the process has read, and lets out what it has written. */
  protected settleChannels(session: S, index: number): void {
    const script = this.service.scripts[index];
    const { marks } = session.processes[index].snapshot;
    for (const name of channelsOf(script, 'read')) freeBelow(session.channels[name], marks[name]);
    for (const name of channelsOf(script, 'write')) session.channels[name].held = 0;
  }

  private nextVerb(session: S, index: number): string {
    if (session.processes[index].exporting) return GOES_ON_EXPORTING;
    return this.mustExportFirst(session, index) ? HAS_TO_EXPORT : verbOf(this.nextOperation(session, index)!);
  }

  private exportByChoice(node: Node<T>, session: S, index: number): void {
    const mayDeclare = this.recipe === 'held-output' && this.tosses(index, session.processes[index].local.position);
    this.export(session, index, mayDeclare && node.choose(['deterministic', 'nondeterministic']) !== 'deterministic');
  }

  private hasNewState(session: S, index: number): boolean {
    const { local, snapshot, exporting } = session.processes[index];
    return !exporting && local.position > snapshot.local.position;
  }

  private holdsOutput(session: S, index: number): boolean {
    return channelsOf(this.service.scripts[index], 'write').some((name) => session.channels[name].held > 0);
  }

  private tosses(index: number, from: number, to?: number): boolean {
    return this.service.scripts[index].slice(from, to).some(({ kind }) => kind === 'toss');
  }
}
