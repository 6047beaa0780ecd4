// Each process takes checkpoints when it likes. One that restarts stops the others, asks what their states depend on,
// and tells each how far to go back. Nothing is logged, so the messages in transit across that line are lost.

import { copy, defineRole, type Node, type NodeView, type Role } from '../../../checker/index.js';
import { deliver, hasSend, INITIAL_SEND_APPLICATION } from '../../../checker/kit/index.js';
import { nextSend, restoreApplication } from '../../../checker/kit/index.js';
import type { Handlers, Send, SendApplication } from '../../../checker/kit/index.js';
import { recoveryLine, type Dependencies } from './recovery-line.js';

interface Checkpoint {
  application: SendApplication;
  dependencies: Dependencies;
}

export interface Process {
  state: Checkpoint & {
    /** A `stopped` process still has its state. One that is `wiped` has only its checkpoints. */
    phase: 'running' | 'stopped' | 'wiped';
    /** At the leader of a recovery: the states that each process could go on from, oldest first. */
    offers: Record<string, Dependencies[]>;
  };
  /** Checkpoint 0 is the initial state. The epoch names the latest recovery, and a higher one supersedes a lower. */
  disk: { checkpoints: Checkpoint[]; epoch: number };
  message: { epoch: number } & (
    | { type: 'DATA'; message: string }
    | { type: 'STOP' }
    | { type: 'OFFER'; states: Dependencies[] }
    | { type: 'RESUME'; from: number }
  );
  operation: Send;
}

const INITIAL: Checkpoint = { application: INITIAL_SEND_APPLICATION, dependencies: { sent: [], received: [] } };

const isRunning = ({ state }: NodeView<Process>): boolean => state.phase === 'running';

/** Of n processes, the ith has the epochs i, n + i, 2n + i and so on, so that two recoveries never share one. */
function isLeading({ state, disk, all, index }: NodeView<Process>): boolean {
  return state.phase === 'wiped' && (disk.epoch - 1) % all.length === index;
}

function hasSentSinceCheckpoint({ state, disk }: NodeView<Process>): boolean {
  return state.dependencies.sent.length > disk.checkpoints.at(-1)!.dependencies.sent.length;
}

function takeCheckpoint(node: Node<Process>): void {
  const { application, dependencies } = node.state;
  const id = node.disk.checkpoints.length;
  node.atomically(() => {
    node.store('checkpoints', [...node.disk.checkpoints, { application, dependencies }]);
    node.observe({ kind: 'checkpoint', id });
  });
}

function offer({ state, disk }: NodeView<Process>): Dependencies[] {
  const states = state.phase === 'wiped' ? disk.checkpoints : [...disk.checkpoints, state];
  return states.map(({ dependencies }) => copy(dependencies));
}

/** `index` counts along the process's offer. Past the last checkpoint is its present state. */
function resume(node: Node<Process>, index: number): void {
  const { checkpoints } = node.disk;
  if (index < checkpoints.length) {
    if (node.state.phase === 'stopped') node.reach('survivor-rolls-back');
    if (index < checkpoints.length - 1) node.store('checkpoints', checkpoints.slice(0, index + 1));
    restoreApplication(node, index === 0 ? null : index, checkpoints[index]);
    node.state.dependencies = copy(checkpoints[index].dependencies);
  }
  node.state.phase = 'running';
}

export function independentProcess(checkpoints: number, forced: boolean): Role<Process> {
  return defineRole<Process>({
    state: { ...INITIAL, phase: 'running', offers: {} },
    disk: { checkpoints: [INITIAL], epoch: 0 },
    actions: {
      send: {
        when: (node) => isRunning(node) && hasSend(node),
        run(node) {
          const { to, message } = nextSend(node);
          node.state.dependencies.sent.push(message);
          node.send(to, { type: 'DATA', message, epoch: node.disk.epoch });
        },
      },
      checkpoint: { optional: true, limit: checkpoints, when: isRunning, run: takeCheckpoint },
    },
    // A message from a process that has already resumed waits until this one has too.
    accepts: (node, { type, epoch }) => type !== 'DATA' || epoch < node.disk.epoch || isRunning(node),
    on: {
      DATA(node, { message, epoch }) {
        // The recovery since it was sent may have undone the send.
        if (epoch < node.disk.epoch) return;
        if (forced && hasSentSinceCheckpoint(node)) takeCheckpoint(node);
        node.state.dependencies.received.push(message);
        deliver(node, message);
      },
      STOP(node, { epoch }, leader) {
        // A rival with a lower epoch may have missed this leader's request while it was down.
        if (epoch < node.disk.epoch && isLeading(node)) node.send(leader, { type: 'STOP', epoch: node.disk.epoch });
        if (epoch <= node.disk.epoch) return;
        node.store('epoch', epoch);
        if (isRunning(node)) node.state.phase = 'stopped';
        node.state.offers = {};
        node.send(leader, { type: 'OFFER', states: offer(node), epoch });
      },
      OFFER(node, { states, epoch }, from) {
        if (epoch < node.disk.epoch) return;
        node.state.offers[from] = copy(states);
        if (Object.keys(node.state.offers).length < node.others.length) return;
        const line = recoveryLine({ ...node.state.offers, [node.id]: offer(node) });
        node.state.offers = {};
        for (const id of node.others) node.send(id, { type: 'RESUME', from: line[id], epoch });
        resume(node, line[node.id]);
      },
      RESUME(node, { from, epoch }) {
        if (epoch === node.disk.epoch) resume(node, from);
      },
    } satisfies Handlers<Process>,
    restart(node) {
      node.state.phase = 'wiped';
      const count = node.all.length;
      const epoch = Math.ceil(node.disk.epoch / count) * count + node.index + 1;
      node.store('epoch', epoch);
      node.broadcast({ type: 'STOP', epoch });
    },
    done: (node) => isRunning(node) && !hasSend(node),
  });
}
