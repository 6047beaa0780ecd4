// The storage server, with the merge utility and recovery (§3.4) and log trimming (§3.5). Crashes fall between steps.

import type { Action, Node, NodeView } from '../../../checker/index.js';
import { byKey, type Actions } from '../../../checker/kit/index.js';
import { checkQuietClients } from './properties.js';
import { stopped, type Segments } from './segments.js';
import type { Client, LogRecord, Logs, Params, Storage } from './types.js';

type Job<Step> = Extract<Storage['state']['job'], { step: Step }>;

function mustPrecede(first: LogRecord, second: LogRecord): boolean {
  return Object.keys(first.locks).some((lock) => lock in second.locks && first.locks[lock] < second.locks[lock]);
}

export class StorageRules {
  constructor(
    readonly segments: Segments,
    private readonly params: Params,
  ) {}

  initialState(): Storage['state'] {
    return { offline: false, job: null };
  }

  initialDisk(): Storage['disk'] {
    const { clients, keys } = this.segments;
    return Object.fromEntries([...keys.map((key) => [`db:${key}`, 0]), ...clients.map((id) => [`log:${id}`, []])]);
  }

  actions(): Actions<Storage> {
    const during = <Step extends string>(
      step: Step,
      run: (node: Node<Storage>, job: Job<Step>) => void,
    ): Action<Storage> => ({
      when: ({ state }) => state.job?.step === step,
      run: (node) => run.call(this, node, node.state.job as Job<Step>),
    });
    return {
      // The prototype's trimming. It comes when the clients have finished, or can do no more.
      'trim offline': { idle: true, when: this.needsRecovery, run: this.stopClients },
      'trim online': {
        optional: true,
        limit: this.params.trim === 'online' ? 1 : 0,
        when: (node) => !node.state.offline && this.hasRecords(node),
        run: (node) => (node.state.job = { step: 'scan', read: {} }),
      },
      merge: during('scan', this.scan),
      'advance heads': during('advance', this.advance),
      ...(this.params.trim === 'page' && { 'drop records': during('drop', this.drop) }),
    };
  }

  restart(node: Node<Storage>): void {
    node.state = { offline: true, job: { step: 'scan', read: {} } };
  }

  private hasRecords({ disk }: NodeView<Storage>): boolean {
    return this.segments.clients.some((id) => disk[`log:${id}`].length > 0);
  }

  private needsRecovery(node: NodeView<Storage>): boolean {
    const isStuck = ({ running, transaction }: Client['state']): boolean => !running || transaction !== null;
    return this.hasRecords(node) || this.segments.clients.some((id) => isStuck(node.peek<Client>(id).state));
  }

  private stopClients(node: Node<Storage>): void {
    checkQuietClients(node, this.segments, this.params);
    for (const id of this.segments.clients) node.at<unknown, Client>(id, (client) => (client.state = stopped()));
    this.restart(node);
  }

  /** Reads the logs, and once it has them all, replays them. The writes reach the disk in any order, and may tear. */
  private scan(node: Node<Storage>, job: Job<'scan'>): void {
    const unread = this.segments.clients.filter((id) => !(id in job.read));
    const reading = this.params.scanAtOnce || node.state.offline ? unread : unread.slice(0, 1);
    for (const id of reading) job.read[id] = node.disk[`log:${id}`];
    if (reading.length < unread.length) return;
    const logs = this.logsToReplay(node, job.read);
    for (const { writes } of this.merge(node, logs))
      for (const [key, value] of Object.entries(writes)) node.buffer(`db:${key}`, value);
    const used = Object.keys(logs).filter((id) => logs[id].length > 0);
    node.state.job = { step: 'advance', covered: byKey(used, (id) => logs[id].length) };
  }

  /** §3.5: "log records from all nodes must first be merged". */
  logsToReplay(_node: Node<Storage>, logs: Logs): Logs {
    return logs;
  }

  /** §3.4: each log from head to tail, and under one lock the earlier number first. Every such order is tried. */
  merge(node: Node<Storage>, logs: Logs): LogRecord[] {
    const rest = { ...logs };
    const merged: LogRecord[] = [];
    for (let left = Object.values(rest).flat(); left.length > 0; left = Object.values(rest).flat()) {
      const ready = Object.keys(rest).filter(
        (id) => rest[id].length > 0 && !left.some((other) => mustPrecede(other, rest[id][0])),
      );
      node.assert('merge-exists', ready.length > 0, 'The head of each log must follow some other record.');
      if (ready.length === 0) break;
      const id = ready.length > 1 ? node.choose(ready) : ready[0];
      merged.push(rest[id][0]);
      rest[id] = rest[id].slice(1);
    }
    return merged;
  }

  private advance(node: Node<Storage>, job: Job<'advance'>): void {
    const { offline } = node.state;
    const { headsAtOnce, trim } = this.params;
    node.sync();
    const logs = Object.keys(job.covered);
    // With online trimming, the switch is about that alone.
    const oneByOne = offline && !headsAtOnce && trim === 'offline';
    for (const id of oneByOne ? logs.slice(0, 1) : logs) {
      if (offline || headsAtOnce) node.store(`log:${id}`, node.disk[`log:${id}`].slice(job.covered[id]));
      else node.send(id, { type: 'NEW_HEAD', trimmed: job.covered[id] });
      delete job.covered[id];
    }
    if (Object.keys(job.covered).length > 0) return;
    node.state.job = null;
    if (offline) this.startClients(node);
    else node.reach('trimmed');
  }

  private startClients(node: Node<Storage>): void {
    const { segments } = this;
    const database = byKey(segments.keys, (key) => node.disk[`db:${key}`]);
    node.observe({ kind: 'stored', values: database });
    node.state.offline = false;
    for (const id of segments.clients) {
      node.at<void, Client>(id, (client) => {
        client.state = segments.started(id, database);
        if (client.hasOperation(client.disk.position)) node.reach('work-after-recovery');
      });
    }
  }

  /** §3.5: "Log records for updates made to a page before it was checkpointed can be discarded." */
  private drop(node: Node<Storage>, job: Job<'drop'>): void {
    const without = ({ locks, writes }: LogRecord): LogRecord => ({
      locks,
      writes: Object.fromEntries(Object.entries(writes).filter(([key]) => !job.keys.includes(key))),
    });
    node.sync();
    for (const [id, count] of Object.entries(job.covered)) {
      const log = node.disk[`log:${id}`].map((record, index) => (index < count ? without(record) : record));
      node.store(`log:${id}`, log);
    }
    node.state.job = null;
    node.reach('trimmed');
  }
}
