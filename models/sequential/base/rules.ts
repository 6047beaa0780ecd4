// Sequentially consistent memory by write-invalidation: what requesters, owners and readers do. Section numbers are
// those of Janssens and Fuchs. A recovery scheme extends this class.

import type { Identity } from '../../../checker/index.js';
import { byKey, dispatch, gather, writtenValue } from '../../../checker/kit/index.js';
import type { Access, Actions, Handlers } from '../../../checker/kit/index.js';
import { Manager, unknownEntry } from './manager.js';
import type { Appoint, CoherenceParams, Data, Fault, Forward, Invalidate, Invalidated, Layout } from './types.js';
import type { Member, MemberNode, MemberView, Message, Mode, Page, Pages, Query, State } from './types.js';

/** More than any run uses up between two restarts of a node. */
const NUMBERS_PER_INCARNATION = 100;

export abstract class WriteInvalidate<Own, Disk extends object, Params extends CoherenceParams> {
  private readonly manager: Manager<Own, Disk>;

  /** `budget` is the most crashes of all nodes together. */
  constructor(
    readonly params: Params,
    readonly layout: Layout,
    protected readonly budget: number,
  ) {
    this.manager = new Manager(params, (node, to, message) => this.post(node, to, message));
  }

  abstract initialOwn(): Own;
  abstract restart(node: MemberNode<Own, Disk>): void;

  /** Whether the node's pages are current, and not those of a replay. */
  abstract isLive(state: State<Own>): boolean;

  initialState({ id }: Identity): State<Own> {
    const homed = Object.keys(this.layout).filter((key) => this.layout[key].home === id);
    const home = byKey(homed, (key) => ({ ...unknownEntry(), owner: this.layout[key].owner }));
    return { position: 0, pages: this.initialPages(id), home, fault: null, number: 0, own: this.initialOwn() };
  }

  protected initialPages(id: string): Pages {
    return byKey(Object.keys(this.layout), (key): Page => {
      const owner = this.layout[key].owner === id;
      return { value: 0, right: owner ? 'write' : 'none', owner, copyset: owner ? [] : null, stamp: owner ? 1 : 0 };
    });
  }

  /** After a rollback a home knows no owners, and no request has a number that was used before (§4.2, §4.3). */
  protected startAfresh({ state }: MemberNode<Own, Disk>, incarnation: number): void {
    state.home = byKey(Object.keys(state.home), unknownEntry);
    state.fault = null;
    state.number = incarnation * NUMBERS_PER_INCARNATION;
  }

  actions(): Actions<Member<Own, Disk>> {
    return {
      access: { when: (node) => !node.state.fault && node.hasOperation(node.state.position), run: this.access },
    };
  }

  done(node: MemberView<Own, Disk>): boolean {
    return this.isLive(node.state) && !node.hasOperation(node.state.position);
  }

  // Messages

  accepts(node: MemberView<Own, Disk>, message: Message, from: string): boolean {
    return message.type !== 'REQUEST' || this.manager.admits(node, message, from);
  }

  handlers(): Handlers<Member<Own, Disk>> {
    return {
      ...this.manager.handlers(),
      FORWARD: this.onForward,
      DATA: this.onData,
      INVALIDATE: this.onInvalidate,
      INVALIDATED: this.onInvalidated,
      QUERY: this.onQuery,
      APPOINT: this.onAppoint,
    };
  }

  protected post(node: MemberNode<Own, Disk>, to: string, message: Message): void {
    if (to === node.id && this.accepts(node, message, to)) dispatch(this, node, message, to);
    else node.send(to, message);
  }

  tellHome(node: MemberNode<Own, Disk>, message: Message): void {
    this.post(node, this.layout[message.key].home, message);
  }

  // The requester (§4.1)

  access(node: MemberNode<Own, Disk>): void {
    const access = node.operation(node.state.position);
    const { right } = node.state.pages[access.key];
    if (right === 'write' || right === access.kind) this.perform(node, access);
    else this.miss(node, access);
  }

  protected perform(node: MemberNode<Own, Disk>, { kind, key }: Access): void {
    const page = node.state.pages[key];
    if (kind === 'write') page.value = writtenValue(node, node.state.position);
    node.observe({ kind, key, value: page.value });
    node.state.position++;
  }

  protected miss(node: MemberNode<Own, Disk>, { kind: mode, key }: Access): void {
    const { number } = node.state;
    node.state.fault = { key, mode, number, arrived: null };
    this.tellHome(node, { type: 'REQUEST', key, mode, number });
  }

  /** The access then misses again, under a new number. */
  protected abort({ state }: MemberNode<Own, Disk>): void {
    state.fault = null;
    state.number++;
  }

  /** §4.2: a reply that does not bear the number of the pending request is spurious. */
  protected isAwaited({ state: { fault } }: MemberNode<Own, Disk>, { key, mode, number }: Data): boolean {
    return fault?.key === key && fault.mode === mode && fault.number === number && !fault.arrived;
  }

  private onData(node: MemberNode<Own, Disk>, data: Data): void {
    const { key, number, ownership } = data;
    const { fault } = node.state;
    if (!fault || !this.isAwaited(node, data))
      return this.tellHome(node, { type: 'REJECT', key, number, requester: node.id });
    const readers = ownership ? this.readers(node, ownership.copyset) : [];
    if (readers.length === 0) return this.finishMiss(node, data);
    fault.arrived = { data, awaited: new Set(readers) };
    this.invalidateReaders(node, fault);
  }

  /** §4.3: with an unknown copyset, all other nodes are invalidated. */
  readers(node: MemberNode<Own, Disk>, copyset: Page['copyset']): readonly string[] {
    return (copyset ?? node.all).filter((id) => id !== node.id);
  }

  protected invalidateReaders(node: MemberNode<Own, Disk>, { key, number, arrived }: Fault): void {
    for (const id of arrived?.awaited ?? []) this.post(node, id, { type: 'INVALIDATE', key, number });
  }

  private onInvalidated(node: MemberNode<Own, Disk>, { key, number }: Invalidated, from: string): void {
    const { fault } = node.state;
    if (fault?.key !== key || fault.number !== number || !fault.arrived) return;
    if (!gather(fault.arrived.awaited, from)) return;
    node.reach('copy-is-invalidated');
    this.finishMiss(node, fault.arrived.data);
  }

  /** The access is made in the same step, so that the page cannot be taken away before it. */
  protected finishMiss(node: MemberNode<Own, Disk>, data: Data): void {
    const { key, mode, number } = data;
    node.state.fault = null;
    this.install(node, { kind: mode, key }, data);
    this.tellHome(node, { type: 'CONFIRM', key, number });
  }

  protected install(
    node: MemberNode<Own, Disk>,
    access: Access,
    data: Pick<Data, 'value' | 'ownership' | 'name'>,
  ): void {
    const page = node.state.pages[access.key];
    page.value = data.value;
    page.right = access.kind;
    if (data.ownership) Object.assign(page, { owner: true, copyset: [], stamp: this.nextStamp(data.ownership.stamp) });
    node.atomically(() => {
      if (data.name) node.observe({ kind: 'receive', message: data.name });
      this.perform(node, access);
    });
  }

  /** §4.3: the new owner increments the timestamp that it receives. */
  nextStamp(received: number): number {
    return received + 1;
  }

  // The owner and the readers (§4.1)

  /** §4.3: a node rejects a request for a page that it is not certain to own. */
  private onForward(node: MemberNode<Own, Disk>, forward: Forward): void {
    const { key, mode, number, requester } = forward;
    const page = node.state.pages[key];
    if (!page.owner) return this.tellHome(node, { type: 'REJECT', key, number, requester });
    const data: Data = { type: 'DATA', key, mode, number, value: page.value };
    if (mode === 'write') data.ownership = { stamp: page.stamp, copyset: page.copyset };
    else if (page.copyset && requester !== node.id) page.copyset = [...new Set([...page.copyset, requester])].sort();
    this.giveUp(page, mode);
    this.supply(node, data, requester);
  }

  /** What is left to a node when another takes the page in this mode. */
  giveUp(page: Page, mode: Mode): void {
    if (mode === 'write') Object.assign(page, { right: 'none', owner: false, copyset: null });
    else if (page.right === 'write') page.right = 'read';
  }

  /** Sends the page. Its sending is reported to the checker, which can then tell if a rollback undoes it. */
  protected supply(node: MemberNode<Own, Disk>, data: Data, to: string): void {
    if (to === node.id) return this.post(node, to, data);
    node.atomically(() => this.post(node, to, { ...data, name: node.observeSend(to) }));
  }

  protected onInvalidate(node: MemberNode<Own, Disk>, { key, number }: Invalidate, from: string): void {
    node.state.pages[key].right = 'none';
    this.post(node, from, { type: 'INVALIDATED', key, number });
  }

  // The search for an owner (§4.3)

  private onQuery(node: MemberNode<Own, Disk>, { key, number, aborts }: Query, from: string): void {
    const { fault, pages } = node.state;
    const isMeant = aborts === 'all' || (aborts.requester === node.id && aborts.number === fault?.number);
    if (fault?.key === key && isMeant) this.abort(node);
    this.post(node, from, { type: 'STAMP', key, number, stamp: pages[key].stamp });
  }

  /** A node that has rolled back since it answered has another timestamp, and declines. */
  private onAppoint(node: MemberNode<Own, Disk>, { key, stamp }: Appoint): void {
    const page = node.state.pages[key];
    if (page.stamp === stamp && !page.owner) Object.assign(page, { owner: true, copyset: null });
  }
}
