// A daemon: the objects, the lock and the barrier (§2.2), and ownership that moves (§3.5, case 3). The master also starts
// and commits each session (§3.5), and holds everybody back until all have recovered (§3.6).

import { copy, type Identity, type NodeView } from '../../../checker/index.js';
import { ask, type Actions, type Handlers } from '../../../checker/kit/index.js';
import { ParticipantRules } from './participant.js';
import { reportLine } from './properties.js';
import { MASTER } from './types.js';
import type { Call, Daemon, DaemonMemory, DaemonNode, ForDaemons, Process, Received, SharedObject } from './types.js';

/** The repair `keepTransfers`: no checkpoint until it is known on which side of the line each transfer arrived. */
function mayCheckpoint({ state }: NodeView<Daemon>): boolean {
  return [...state.leaving.values()].every(({ crossed }) => crossed);
}

export class DaemonRules extends ParticipantRules<DaemonMemory> {
  initialState({ id }: Identity): Daemon['state'] {
    const { directory } = this.layout;
    const owned = Object.keys(directory).filter((key) => directory[key].owner === id);
    const objects = new Map(owned.map((key) => [key, { value: 0, copyset: new Set<string>(), moves: 0 }]));
    const memory = { objects, directory, holder: null, lockWaiters: [], barrierWaiters: [] };
    return { cn: 0, recovering: false, memory, phase: 'idle', awaited: new Set(), leaving: new Map() };
  }

  /** The master's alone. */
  actions(): Actions<Daemon> {
    return {
      checkpoint: {
        optional: true,
        limit: this.params.sessions,
        when: (node) => this.done(node) && mayCheckpoint(node),
        run: this.beginSession,
      },
      'write status file': { when: ({ state }) => state.phase === 'announced', run: this.recordCommit },
    };
  }

  handlers(): Handlers<Daemon, ForDaemons> {
    return {
      TAKE_CHKP: this.catchUp,
      TOOK_CHKP: (node, _, from) => this.tookCheckpoint(node, from),
      COMMIT: this.commit,
      CALL: this.call,
      OWNER_UPDATE: this.ownerUpdate,
      TRANSFER: this.transferred,
      TRANSFER_ACK: this.transferAcknowledged,
      READY: this.ready,
      RESUME: this.resume,
    };
  }

  accepts(node: NodeView<Daemon>, message: Daemon['message']): boolean {
    if (node.state.recovering) return message.type === 'READY' || message.type === 'RESUME';
    const callsForCheckpoint = 'cn' in message && message.cn > node.state.cn && message.type !== 'TRANSFER_ACK';
    return !callsForCheckpoint || mayCheckpoint(node);
  }

  done({ state }: NodeView<Daemon>): boolean {
    return !state.recovering && state.phase === 'idle';
  }

  /** An object is saved by its owner at the time. A later owner has already checkpointed, so it needs no tag. */
  protected override takeCheckpoint(node: DaemonNode): void {
    const saved = copy(node.state.memory);
    for (const [key, { object }] of node.state.leaving) saved.objects.set(key, object);
    node.state.leaving.clear();
    super.takeCheckpoint(node, saved);
  }

  /** Cases 1.1 and 3.1. */
  private call(node: DaemonNode, { cn, call, caller, chain }: Received<'CALL'>): void {
    this.force(node, cn);
    if (!('key' in call)) return this.synchronise(node, call.kind, caller);
    const { objects, directory } = node.state.memory;
    if (objects.has(call.key)) return this.access(node, call, caller, chain);
    node.reach('call-forwarded');
    this.post(node, directory[call.key].owner, { type: 'CALL', call, caller, chain: new Set(chain).add(node.id) });
  }

  private access(node: DaemonNode, call: Extract<Call, { key: string }>, caller: string, chain: Set<string>): void {
    const { key, kind } = call;
    const object = node.state.memory.objects.get(key)!;
    const { value } = object;
    if (call.kind === 'write') this.write(node, key, object, call.value);
    else if (this.params.replication !== 'single') object.copyset.add(caller);
    if (this.params.ownership === 'static') return this.post(node, caller, { type: 'REPLY', kind, value });
    const { daemons, processes } = this.layout;
    const owner = kind === 'write' ? daemons[processes.indexOf(caller) % daemons.length] : node.id;
    if (owner !== node.id) this.transfer(node, key, object, owner);
    const hint = { owner, moves: object.moves };
    this.post(node, caller, { type: 'REPLY', kind, value, hint });
    for (const id of chain)
      if (id !== node.id && id !== owner) this.post(node, id, { type: 'OWNER_UPDATE', key, hint });
  }

  /** Case 2. Nobody waits for a notice, so each is taken to be in the holder's inbox as soon as it is sent. */
  private write(node: DaemonNode, key: string, object: SharedObject, value: number): void {
    const updates = this.params.replication === 'update';
    const notice = { cn: node.state.cn, key, value: updates ? value : null };
    object.value = value;
    for (const holder of object.copyset) node.at<unknown, Process>(holder, ({ state }) => state.notices.push(notice));
    if (!updates) object.copyset.clear();
  }

  /** Case 3.3. */
  private transfer(node: DaemonNode, key: string, object: SharedObject, owner: string): void {
    const { memory, leaving } = node.state;
    node.reach('object-moved');
    memory.objects.delete(key);
    memory.directory[key] = { owner, moves: ++object.moves };
    if (this.params.keepTransfers) leaving.set(key, { object, crossed: false });
    this.post(node, owner, { type: 'TRANSFER', key, object });
  }

  private transferred(node: DaemonNode, { cn, key, object }: Received<'TRANSFER'>, from: string): void {
    this.force(node, cn);
    const { memory, leaving } = node.state;
    const { moves } = object;
    memory.objects.set(key, copy(object));
    memory.directory[key] = { owner: node.id, moves };
    leaving.delete(key);
    if (this.params.keepTransfers) this.post(node, from, { type: 'TRANSFER_ACK', key, moves });
  }

  /** A higher number says that the new owner's checkpoint lacks the object, so this daemon's will have it. */
  private transferAcknowledged(node: DaemonNode, { cn, key, moves }: Received<'TRANSFER_ACK'>): void {
    const { leaving } = node.state;
    const sent = leaving.get(key);
    if (sent?.object.moves !== moves) return;
    if (cn > node.state.cn) sent.crossed = true;
    else leaving.delete(key);
  }

  /** Case 3.2. An older hint could close a cycle of probable owners. */
  private ownerUpdate(node: DaemonNode, { cn, key, hint }: Received<'OWNER_UPDATE'>): void {
    this.force(node, cn);
    const { directory } = node.state.memory;
    if (hint.moves > directory[key].moves) directory[key] = copy(hint);
  }

  private synchronise(node: DaemonNode, kind: 'lock' | 'unlock' | 'barrier', caller: string): void {
    const { memory } = node.state;
    if (kind === 'barrier') {
      if (memory.barrierWaiters.push(caller) < this.layout.processes.length) return;
      for (const id of memory.barrierWaiters.splice(0)) this.post(node, id, { type: 'REPLY', kind });
      return;
    }
    if (kind === 'lock') memory.lockWaiters.push(caller);
    else {
      memory.holder = null;
      this.post(node, caller, { type: 'REPLY', kind });
    }
    if (memory.holder !== null || memory.lockWaiters.length === 0) return;
    memory.holder = memory.lockWaiters.shift()!;
    this.post(node, memory.holder, { type: 'REPLY', kind: 'lock' });
  }

  private beginSession(node: DaemonNode): void {
    this.takeCheckpoint(node);
    node.state.phase = 'collecting';
    node.state.awaited = ask(node, { type: 'TAKE_CHKP', cn: node.state.cn });
  }

  private tookCheckpoint(node: DaemonNode, from: string): void {
    const { state } = node;
    state.awaited.delete(from);
    if (state.phase !== 'collecting' || !this.hasAllAnswers(node)) return;
    state.phase = 'announced';
    if (this.params.statusFirst) this.recordCommit(node);
    node.broadcast({ type: 'COMMIT', cn: state.cn });
  }

  hasAllAnswers(node: DaemonNode): boolean {
    return node.state.awaited.size === 0;
  }

  private recordCommit(node: DaemonNode): void {
    const { cn } = node.state;
    node.state.phase = 'idle';
    node.reach(cn === 1 ? 'commit' : 'second-commit');
    node.atomically(() => {
      node.setCell('status', cn);
      reportLine(node, this.layout);
    });
    this.commit(node, { cn });
  }

  /** §3.6 (i) and (ii). The master gathers each daemon's part of the directory. */
  restart(node: DaemonNode): void {
    if (!this.load(node)) return;
    const { memory } = node.state;
    for (const { copyset } of memory.objects.values()) copyset.clear();
    if (this.params.dropWaiters) Object.assign(memory, { lockWaiters: [], barrierWaiters: [] });
    const owned = Object.fromEntries([...memory.objects].map(([key, { moves }]) => [key, { owner: node.id, moves }]));
    if (node.id !== MASTER) return this.post(node, MASTER, { type: 'READY', owned });
    Object.assign(memory.directory, owned);
    node.state.awaited = new Set(node.others);
  }

  private ready(node: DaemonNode, { owned }: Received<'READY'>, from: string): void {
    const { state } = node;
    Object.assign(state.memory.directory, copy(owned));
    state.awaited.delete(from);
    if (state.awaited.size > 0) return;
    node.reach('recovery');
    state.recovering = false;
    node.broadcast({ type: 'RESUME', cn: state.cn, directory: state.memory.directory });
  }

  private resume({ state }: DaemonNode, { directory }: Received<'RESUME'>): void {
    state.recovering = false;
    state.memory.directory = copy(directory);
  }
}
