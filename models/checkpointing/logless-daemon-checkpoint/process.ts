// An application process: its library calls (§3.5, cases 1 and 2) and its recovery (§3.6).

import { match, P } from 'ts-pattern';
import { copy, type NodeView } from '../../../checker/index.js';
import { writtenValue, type Actions, type Handlers } from '../../../checker/kit/index.js';
import { observeWrite } from '../base/record.js';
import { ParticipantRules } from './participant.js';
import { MASTER } from './types.js';
import type { Call, ForProcesses, Process, ProcessMemory, ProcessNode, Received } from './types.js';

const LOCK = 'L';
const BARRIER = 'B';

export class ProcessRules extends ParticipantRules<ProcessMemory> {
  initialState(): Process['state'] {
    const memory = { next: 0, cache: new Map(), directory: this.layout.directory, call: null };
    return { cn: 0, recovering: false, memory, notices: [] };
  }

  actions(): Actions<Process> {
    return {
      run: {
        when: (node) => !node.state.recovering && !node.state.memory.call && node.hasOperation(node.state.memory.next),
        run: this.run,
      },
    };
  }

  handlers(): Handlers<Process, ForProcesses> {
    return {
      TAKE_CHKP: this.catchUp,
      COMMIT: this.commit,
      REPLY: this.reply,
      RESUME: this.resume,
      MAIL: (node, { message }) => node.observe({ kind: 'receive', message }),
    };
  }

  /** §3.5: a process that waits for a reply takes nothing else. */
  accepts({ state }: NodeView<Process>, { type }: Process['message']): boolean {
    return state.recovering ? type === 'RESUME' : type === 'REPLY' || !state.memory.call;
  }

  done(node: NodeView<Process>): boolean {
    return !node.state.recovering && !node.hasOperation(node.state.memory.next);
  }

  private run(node: ProcessNode): void {
    this.refreshCache(node);
    const { next } = node.state.memory;
    match(node.operation(next))
      .with({ kind: 'read' }, ({ key }) => this.read(node, key))
      .with({ kind: 'write' }, ({ kind, key }) =>
        this.invoke(node, { kind, key, value: writtenValue(node, next, node.disk.restarts) }),
      )
      .with({ kind: P.union('lock', 'unlock', 'barrier') }, ({ kind }) => {
        if (kind === 'unlock') node.observe({ kind: 'release', lock: LOCK });
        if (kind === 'barrier') node.observe({ kind: 'arrive', barrier: BARRIER });
        this.invoke(node, { kind });
      })
      .with({ kind: 'mail' }, () => this.mail(node))
      .exhaustive();
  }

  private read(node: ProcessNode, key: string): void {
    const value = node.state.memory.cache.get(key);
    if (value === undefined) return this.invoke(node, { kind: 'read', key });
    node.reach('cache-hit');
    node.observe({ kind: 'read', key, value });
    node.state.memory.next++;
  }

  /** Case 2. */
  private refreshCache(node: ProcessNode): void {
    const { cache } = node.state.memory;
    for (const { cn, key, value } of node.state.notices.splice(0)) {
      this.force(node, cn);
      if (value === null) cache.delete(key);
      else cache.set(key, value);
    }
  }

  private invoke(node: ProcessNode, call: Call): void {
    const { memory } = node.state;
    memory.call = call;
    const daemon = 'key' in call ? memory.directory[call.key].owner : this.layout.synchroniser;
    this.post(node, daemon, { type: 'CALL', call, caller: node.id, chain: new Set() });
  }

  /** Case 1.2. */
  private reply(node: ProcessNode, { cn, kind, value = 0, hint }: Received<'REPLY'>): void {
    this.force(node, cn);
    const { memory } = node.state;
    const { call } = memory;
    if (call?.kind !== kind) return;
    memory.call = null;
    memory.next++;
    if ('key' in call && hint) memory.directory[call.key] = copy(hint);
    if (call.kind === 'read' && this.params.replication !== 'single') memory.cache.set(call.key, value);
    if (call.kind === 'read') node.observe({ ...call, value });
    else if (call.kind === 'write') observeWrite(node, call.key, value, call.value);
    else if (call.kind === 'lock') node.observe({ kind: 'acquire', lock: LOCK });
    else if (call.kind === 'barrier') node.observe({ kind: 'depart', barrier: BARRIER });
  }

  /** §2.1 lets a program use MPI itself. Such a message has no checkpoint number. */
  private mail(node: ProcessNode): void {
    const { processes } = this.layout;
    const to = processes[(processes.indexOf(node.id) + 1) % processes.length];
    node.state.memory.next++;
    node.send(to, { type: 'MAIL', message: node.observeSend(to) });
  }

  restart(node: ProcessNode): void {
    if (!this.load(node)) return;
    this.cleanCache(node);
    this.post(node, MASTER, { type: 'READY', owned: {} });
  }

  /** §3.6 (iii). */
  cleanCache(node: ProcessNode): void {
    node.state.memory.cache.clear();
  }

  private resume(node: ProcessNode, { directory }: Received<'RESUME'>): void {
    const { memory } = node.state;
    node.state.recovering = false;
    memory.directory = copy(directory);
    if (memory.call) this.reissue(node, memory.call);
  }

  /** Figure 3. */
  reissue(node: ProcessNode, call: Call): void {
    node.reach('call-reissued');
    this.invoke(node, call);
  }
}
