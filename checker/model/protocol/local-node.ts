// One node in the middle of a handler's run.

import { InputError } from '../../../support/input-error.js';
import type { Choose } from '../choices.js';
import { copy } from '../values/data.js';
import { isReadOnly } from '../values/places.js';
import { afterCrash, currentDisk, type Disk, type Remains, type Storage } from './disk.js';
import type { Becoming } from './effect.js';
import type { Layout, NodeLayout, NodeRecord } from './layout.js';

export class LocalNode {
  up: boolean;
  timers: readonly string[];
  sent: number;
  storage: Storage;
  /** Its volatile part, as far as the effects so far have told of it. */
  settled: Becoming;
  /** How many calls of `at` are acting as it. */
  actors = 0;

  /** The copy of its state that the handler changes. */
  private draft: { state: unknown } | undefined;
  /** The draft that a kill wiped, which the handler may still hold, and what it was then. */
  private wiped: { state: unknown; last: unknown } | undefined;

  constructor(
    private readonly layout: Layout,
    readonly node: NodeLayout,
    record: NodeRecord,
  ) {
    this.up = record.up;
    this.timers = record.timers;
    this.sent = record.sent;
    this.storage = record;
    this.settled = { kind: 'become', node: node.identity.id, state: record.state, timers: record.timers };
  }

  get changeableState(): unknown {
    return (this.draft ??= { state: copy(this.settled.state) }).state;
  }

  set changeableState(state: unknown) {
    this.draft = { state: isReadOnly(state) ? copy(state) : state };
  }

  /** Canonical. */
  get state(): unknown {
    const { draft, settled } = this;
    return draft ? this.layout.values.canonical(draft.state, 'state', settled.state) : settled.state;
  }

  /** Canonical, and with the buffered writes. */
  get disk(): Disk {
    return this.layout.values.canonical(currentDisk(this.storage));
  }

  /** What has become of its volatile part since it was settled, if anything. */
  change(): Becoming | undefined {
    const { state, timers, settled, wiped } = this;
    if (wiped && !Object.is(this.layout.values.canonical(wiped.state, 'state'), wiped.last))
      throw new InputError(`the state of ${settled.node} was changed after its kill, which wiped it. Stop there.`);
    const sameTimers =
      timers === settled.timers ||
      (timers.length === settled.timers.length && timers.every((name, i) => name === settled.timers[i]));
    if (Object.is(state, settled.state) && sameTimers) return undefined;
    this.requireUp('change its volatile state');
    return { kind: 'become', node: settled.node, state, timers };
  }

  requireSettled(): void {
    if (!this.change()) return;
    const { id } = this.node.identity;
    throw new InputError(`the state of ${id} was changed outside node.at, and that would be lost. Change it inside.`);
  }

  requireUp(deed: string): void {
    if (!this.up) throw new InputError(`${this.node.identity.id} is down, so it cannot ${deed}. Ask node.isUp first.`);
  }

  crash(choose: Choose): Remains {
    const { layout, node, draft } = this;
    const remains = afterCrash(this.storage, layout, node, choose);
    if (draft) this.wiped = { state: draft.state, last: this.state };
    this.up = false;
    this.draft = undefined;
    this.timers = node.start.timers;
    this.storage = { disk: remains.disk, unsynced: node.start.unsynced };
    this.settled = { kind: 'become', node: node.identity.id, state: node.start.state, timers: this.timers };
    return remains;
  }
}
