// What properties see of a state.

import { refuseExtra } from '../../../support/extra-arguments.js';
import { InputError } from '../../../support/input-error.js';
import type { History, Observed } from '../../../properties/observed/observation.js';
import { attempt, expectBoolean } from '../errors.js';
import type { Message } from '../step-event.js';
import { FAULT_KINDS, type Faults } from '../model.js';
import { FAULT_COUNTS, refuseUnknownMembers, strictCopy } from '../slips.js';
import { recall, type Reader } from '../system.js';
import { currentDisk } from './disk.js';
import type { Layout, NodeLayout, NodeRecord } from './layout.js';
import { isNotice, type Contents } from './links.js';
import { isCut } from './network-groups.js';
import { stateOf, viewOf, type Erased } from './node-context.js';
import type { World } from './properties.js';
import type { NodeState, Types } from './types.js';

/** Properties are asked in turn about one history, and can share their work on it if it is the same object. */
let latest: History | undefined;

export function historyOf(layout: Layout, reader: Reader, ended: boolean): History {
  const nodes: Record<string, readonly Observed[]> = {};
  let same = latest?.ended === ended;
  for (const { identity, historySlot } of layout.nodes) {
    nodes[identity.id] = reader.read(historySlot) as Observed[];
    // Canonical values belong to one layout, so equal records imply the same protocol.
    same &&= latest?.nodes[identity.id] === nodes[identity.id];
  }
  if (!latest || !same)
    latest = Object.freeze({ nodes: Object.freeze(nodes), ended, mayRollBack: layout.protocol.rollsBack === true });
  return latest;
}

let latestShown: { history: History; shown: History } | undefined;

/** For a model's own code: no observation stands in it twice. */
export function shownHistory(layout: Layout, history: History): History {
  if (latestShown?.history === history) return latestShown.shown;
  const records = layout.nodes.map(({ identity: { id }, places }) => [id, places.history.show(history.nodes[id])]);
  const { ended, mayRollBack } = history;
  latestShown = {
    history,
    shown: Object.freeze({ nodes: Object.freeze(Object.fromEntries(records)), ended, mayRollBack }),
  };
  return latestShown.shown;
}

export function shownNode(layout: Layout, node: NodeLayout, record: NodeRecord): NodeState<Erased> {
  return stateOf(
    node,
    record.up,
    record.state,
    record.unsynced.length === 0 ? record.disk : layout.values.canonical(currentDisk(record)),
  );
}

export function messagesIn(contents: unknown): readonly Message[] {
  return (contents as Contents)?.filter((message) => !isNotice(message)) ?? [];
}

/** Whether a run may end here. */
export function isFinished(layout: Layout, reader: Reader): boolean {
  const { done } = layout.protocol;
  if (!done) return isFinishedByDefault(layout, reader);
  const world = new WorldView(layout, reader, false, { isInsideDone: true });
  return attempt('"done"', done, () => expectBoolean(done(world)));
}

/** For a state that is not finished. */
export function whyUnfinished(layout: Layout, reader: Reader): string {
  if (layout.protocol.done) return 'the protocol is not done';
  const reasons: string[] = [];
  for (const node of layout.nodes) isAtRest(layout, reader, node, reasons);
  return reasons.join(', and ');
}

function isFinishedByDefault(layout: Layout, reader: Reader): boolean {
  return layout.nodes.every((node) => isAtRest(layout, reader, node));
}

/** With `reasons`, it looks at everything, and adds all that stands in the way. */
function isAtRest(layout: Layout, reader: Reader, node: NodeLayout, reasons?: string[]): boolean {
  const { id } = node.identity;
  if (!(reader.read(node.slot) as NodeRecord).up) {
    if (node.crashes.recovery !== 'never') reasons?.push(`${id} has not restarted`);
    return node.crashes.recovery === 'never';
  }
  let rests = isDone(layout, reader, node);
  if (!rests) reasons?.push(`${id} is not done`);
  for (const link of node.inbound) {
    if (!rests && !reasons) break;
    const contents = reader.read(link.slot) as Contents;
    const waiting = contents?.length ? contents.find((message) => !isNotice(message)) : undefined;
    if (!waiting || isCut(layout, reader, link)) continue;
    rests = false;
    reasons?.push(`${waiting.type} from ${link.from} waits for ${id}`);
  }
  return rests;
}

function isDone(layout: Layout, reader: Reader, node: NodeLayout): boolean {
  const { done } = node.role;
  if (!done) return true;
  return recall(node, 'done', reader, (own) =>
    attempt('"done"', done, () => expectBoolean(done(viewOf(layout, own, node)))),
  );
}

interface Viewing {
  /** Inside the protocol's own `done`, `world.done` gives the default. */
  isInsideDone?: boolean;
  show?: (node: NodeLayout) => NodeState<Erased>;
  /** It only looks for an example, so a search that hides some states from it can make up for that afterwards. */
  isWitness?: boolean;
}

export class WorldView implements World {
  readonly #layout: Layout;
  readonly #reader: Reader;
  readonly #ended: boolean;
  readonly #viewing: Viewing;

  constructor(layout: Layout, reader: Reader, ended: boolean, viewing: Viewing = {}) {
    this.#layout = layout;
    this.#reader = reader;
    this.#ended = ended;
    this.#viewing = viewing;
  }

  get nodes(): readonly NodeState<Erased>[] {
    return this.#layout.ids.map((id) => this.node(id));
  }

  node<Other extends Types = Erased>(id: string, ...extra: unknown[]): NodeState<Other> {
    refuseExtra('world.node(id)', extra);
    const node = this.#layout.node(id);
    const shown =
      this.#viewing.show?.(node) ?? shownNode(this.#layout, node, this.#reader.read(node.slot) as NodeRecord);
    return shown as NodeState<Other>;
  }

  cell(name: string, ...extra: unknown[]): never {
    refuseExtra('world.cell(name)', extra);
    const { slot, place } = this.#layout.cell(name);
    return place.show(this.#reader.read(slot)) as never;
  }

  inFlight(from: string, to: string, ...extra: unknown[]): readonly Message[] {
    refuseExtra('world.inFlight(from, to)', extra);
    const { slot, place } = this.#layout.link(from, to);
    this.#seeNetwork();
    return messagesIn(place.show(this.#reader.read(slot)));
  }

  get history(): History {
    const layout = this.#layout;
    if (!layout.protocol.history) throw new InputError('world.history needs history: true in the protocol.');
    return shownHistory(layout, historyOf(layout, this.#reader, this.#ended));
  }

  get faults(): Faults {
    const { faults, budgets, hasNetworkFaults } = this.#layout;
    if (hasNetworkFaults) this.#seeNetwork();
    const spent = { ...faults };
    for (const kind of FAULT_KINDS) if (faults[kind] > 0) spent[kind] -= this.#reader.read(budgets[kind]) as number;
    return strictCopy(spent, FAULT_COUNTS);
  }

  get done(): boolean {
    return (this.#viewing.isInsideDone ? isFinishedByDefault : isFinished)(this.#layout, this.#reader);
  }

  #seeNetwork(): void {
    if (!this.#viewing.isWitness) this.#layout.isNetworkSeen = true;
  }
}

refuseUnknownMembers(WorldView, 'world', '');
