// Remote OS locking (§3.5.1, §3.9.1). Most kernel calls are one step that includes the test of the lock. Two kinds can
// straddle a request: an export, and the call of the entrant, a thread that takes the steps of its entry one by one.

import type { Node, NodeView } from '../../../checker/index.js';
import type { Actions } from '../../../checker/kit/index.js';
import type { Lock, Params, Server } from './types.js';

type Memory = Server['disk'];

export const UNLOCKED: Lock = { requested: false, granted: false, entrant: null, believedHeld: false };

export function isExporting({ box }: Memory): boolean {
  return box?.processes.some(({ exporting }) => exporting !== undefined) ?? false;
}

/** The counter of `drain`, or the giant lock. A thread that has only tested the flag does not show. */
function isOccupied(memory: Memory): boolean {
  return memory.lock.entrant === 'counted' || memory.lock.entrant === 'inside' || isExporting(memory);
}

function change(node: Node<Server>, words: Partial<Lock>): void {
  node.store('lock', { ...node.disk.lock, ...words });
}

export class Fence {
  constructor(
    readonly params: Params,
    readonly maySuspectFalsely: boolean,
  ) {}

  /** The target: whether a new call may run. */
  admits(memory: Memory): boolean {
    if (this.params.fence === 'giant-lock' && isExporting(memory)) return false;
    return !memory.lock.requested || memory.lock.entrant === 'inside';
  }

  /** The target, as it runs kernel code. */
  pass(node: Node<Server>, continues = false): void {
    const { believedHeld, requested } = node.disk.lock;
    node.assert('fenced', !believedHeld, `${node.id} runs kernel code while a monitor holds its lock.`);
    if (!requested) return;
    node.reach('call-finished-after-request');
    if (!continues) change(node, { entrant: null });
  }

  /** The target's side of the handshake. Only a live target has a use for an entrant. */
  actions(): Actions<Server> {
    const { fence, countFirst } = this.params;
    if (fence === 'ideal') return {};
    const first = fence === 'giant-lock' ? 'inside' : countFirst ? 'counted' : 'tested';
    const isHalfway = ({ entrant }: Lock): boolean => entrant === 'counted' || entrant === 'tested';
    const isFree = ({ requested, entrant }: Lock): boolean => !requested && !entrant;
    return {
      'begin to enter the kernel': {
        optional: true,
        when: ({ disk }) => this.maySuspectFalsely && isFree(disk.lock) && this.admits(disk),
        run: (node) => change(node, { entrant: first }),
      },
      'finish entering': {
        when: ({ disk }) => isHalfway(disk.lock),
        run(node) {
          const { entrant, requested } = node.disk.lock;
          change(node, { entrant: entrant === 'counted' && requested ? null : 'inside' });
        },
      },
      'leave the kernel': {
        when: ({ disk }) => disk.lock.requested && disk.lock.entrant === 'inside',
        run: (node) => change(node, { entrant: null }),
      },
      'grant the lock': {
        when: ({ disk }) => fence === 'giant-lock' && disk.lock.requested && !disk.lock.granted && !isOccupied(disk),
        run: (node) => change(node, { granted: true }),
      },
    };
  }

  /** The monitor: a remote write. */
  request(node: Node<Server>, target: string): void {
    if (this.params.fence === 'ideal') node.kill(target);
    else node.at(target, (remote) => change(remote, { requested: true }));
  }

  /** The monitor: a remote read, or a timeout. */
  isAcquired(node: NodeView<Server>, target: string): boolean {
    const { up, disk } = node.peek(target);
    if (!up || this.params.earlyTimeout) return true;
    return this.params.fence === 'giant-lock' ? disk.lock.granted : !isOccupied(disk);
  }

  acquire(node: Node<Server>, target: string): void {
    if (!this.isAcquired(node, target)) node.wait();
    if (!node.isUp(target)) return;
    node.reach('live-target-frozen');
    node.at(target, (remote) => change(remote, { believedHeld: true }));
  }
}
