// An application process: its library calls (§3.5, cases 1 and 2) and its recovery (§3.6).

import { copy } from '../../../checker/index.js';
import { writtenValue } from '../../shared/registers.js';
import { noteOverwrite } from '../base/recorded-lines/accesses.js';
import { ParticipantRules } from './participant.js';
import {
  MASTER,
  type Call,
  type Directory,
  type Process,
  type ProcessMemory,
  type ProcessNode,
  type Tagged,
} from './types.js';

const LOCK = 'L';
const BARRIER = 'B';

export class ProcessRules extends ParticipantRules<Process> {
  /** Figure 3: the file has the invocation, so the checkpoint lies just before its send. */
  protected snapshot(node: ProcessNode): ProcessMemory {
    return copy(node.state.memory);
  }

  run(node: ProcessNode): void {
    this.refreshCache(node);
    const { memory } = node.state;
    const operation = node.operation(memory.next);
    const cached = operation.kind === 'read' ? memory.cache.get(operation.key) : undefined;
    if (operation.kind === 'read' && cached !== undefined) {
      node.reach('cache-hit');
      node.observe({ kind: 'read', key: operation.key, value: cached });
      memory.next++;
    } else if (operation.kind === 'mail') this.mail(node);
    else {
      if (operation.kind === 'unlock') node.observe({ kind: 'release', lock: LOCK });
      if (operation.kind === 'barrier') node.observe({ kind: 'arrive', barrier: BARRIER });
      const value = writtenValue(node, memory.next) + 100 * node.disk.restarts;
      this.invoke(node, (operation.kind === 'write' ? { ...operation, value } : operation) as Call);
    }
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
  reply(node: ProcessNode, { cn, kind, value = 0, hint }: Extract<Tagged, { type: 'REPLY' }>): void {
    this.force(node, cn);
    const { memory } = node.state;
    const { call } = memory;
    if (call?.kind !== kind) return;
    memory.call = null;
    memory.next++;
    if ('key' in call && hint) memory.directory[call.key] = copy(hint);
    if (call.kind === 'read' && this.params.replication !== 'single') memory.cache.set(call.key, value);
    node.atomically(() => {
      if (call.kind === 'read') node.observe({ ...call, value });
      else if (call.kind === 'write') {
        noteOverwrite(node, { key: call.key, before: value, after: call.value });
        node.observe(call);
      } else if (call.kind === 'lock') node.observe({ kind: 'acquire', lock: LOCK });
      else if (call.kind === 'barrier') node.observe({ kind: 'depart', barrier: BARRIER });
    });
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
  protected cleanCache(node: ProcessNode): void {
    node.state.memory.cache.clear();
  }

  resume(node: ProcessNode, directory: Directory): void {
    const { memory } = node.state;
    node.state.recovering = false;
    memory.directory = copy(directory);
    if (memory.call) this.reissue(node, memory.call);
  }

  /** Figure 3. */
  protected reissue(node: ProcessNode, call: Call): void {
    node.reach('call-reissued');
    this.invoke(node, call);
  }
}
