// A master with a store: write-back (§3.3) and recovery (§3.4). Crashes fall between steps, so each write to the disk
// that a crash could part from the next has a step of its own.

import type { NodeView, Role } from '../../../checker/index.js';
import { byKey } from '../../shared/registers.js';
import { MasterRules } from '../base/datasafe/master.js';
import type { Layout, Page } from '../base/datasafe/pages.js';
import type { Keeper, KeeperNode, Message, Params, Sent, WriteBack } from './types.js';

export class KeeperRules extends MasterRules {
  constructor(
    layout: Layout,
    private readonly params: Params,
  ) {
    super(layout);
  }

  keeperRole(id: string): Role<Keeper> {
    const base = this.role();
    const pages = this.layout.pages.filter((page) => this.layout.masterOf(page) === id);
    const updated = ({ state }: NodeView<Keeper>): string[] => (state.writing ? [] : Object.keys(state.sources));
    const after = (step: WriteBack['after']) => (node: NodeView<Keeper>) => node.state.writing?.after === step;
    return {
      state: { ...this.initial(), phase: 'open', sequence: {}, sources: {}, writing: null, redone: {} },
      disk: { array: {}, ...Object.fromEntries(pages.map((page) => [`store:${page}`, this.layout.blank(page)])) },
      accepts: (node, message, from) => this.admits(node, message, from),
      on: {
        ...base.on,
        UPDATE: (node, update, from) => this.receiveFrom(node, update, from),
        FLUSH: (node, { page, number }) => {
          if ((node.disk.array[page] ?? 0) < number && page in node.state.sources) this.makeShadow(node, page);
        },
        REDO: (node, redo, from) => this.redo(node, redo, from),
        ALL_SENT: (node, _, from) => this.passBarrier(node, from),
        CLOSE: (node) => (node.state.phase = 'draining'),
        REOPEN: (node) => this.reopen(node),
      },
      actions: {
        ...(this.params.writeBacks > 0 && {
          'write back': {
            optional: true,
            limit: this.params.writeBacks,
            when: (node) => node.state.phase === 'open' && updated(node).length > 0,
            run: (node) => this.makeShadow(node, node.choose(updated(node))),
          },
        }),
        drain: {
          when: (node) => this.mayDrain(node) && updated(node).length > 0,
          run: (node) => this.makeShadow(node, updated(node)[0]),
        },
        overwrite: { when: after('shadow'), run: (node) => this.overwrite(node, node.state.writing!) },
        'set entry': { when: after('overwrite'), run: (node) => this.setEntry(node, node.state.writing!) },
        'remove shadow': { when: after('entry'), run: (node) => this.complete(node, node.state.writing!) },
        'finish restoring': {
          when: ({ state }) => state.phase === 'restoring',
          run: (node) => this.startReceiving(node),
        },
      },
      restart: (node) => this.restore(node),
    };
  }

  private admits(node: NodeView<Keeper>, message: Message, from: string): boolean {
    const { phase, writing, received, redone } = node.state;
    switch (message.type) {
      case 'REDO':
        return phase === 'receiving';
      case 'ALL_SENT':
        return phase === 'receiving' && redone[from] === message.count;
      case 'REOPEN':
        return phase === 'draining' && !writing;
      case 'CLOSE':
        return true;
      // A request can overtake the update that it is about.
      case 'FLUSH':
        return !writing && message.number <= received;
      case 'FETCH':
      case 'UPDATE':
        return phase === 'open' && this.accepts(node, message);
      default:
        return false;
    }
  }

  /** §2.5: "reading it in from disk if necessary". */
  protected override copyOf(node: KeeperNode, page: string): Page {
    return node.state.copies[page] ?? node.disk[`store:${page}`];
  }

  /** §3.2, "Receive update". */
  private receiveFrom(node: KeeperNode, update: Sent<'UPDATE'>, from: string): void {
    this.receive(node, update);
    for (const page of Object.keys(update.deltas)) {
      (node.state.sources[page] ??= new Set()).add(from);
      node.state.sequence[page] = update.number;
    }
  }

  /** §3.4: no write-back until every delta has been received. */
  protected mayDrain({ state }: NodeView<Keeper>): boolean {
    return state.phase === 'draining';
  }

  /** §3.3, "Make shadow". */
  private makeShadow(node: KeeperNode, page: string): void {
    this.saveShadow(node, page);
    node.state.writing = { page, after: 'shadow', number: 0, sources: [] };
  }

  protected saveShadow(node: KeeperNode, page: string): void {
    node.store('shadow', { page, contents: node.disk[`store:${page}`], entry: node.disk.array[page] ?? 0 });
  }

  /** §3.3, "Write update". U is emptied here, so that an update which arrives from now on stays in it. */
  protected overwrite(node: KeeperNode, writing: WriteBack): void {
    const { page } = writing;
    const { sequence, sources } = node.state;
    node.buffer(`store:${page}`, this.copyOf(node, page));
    Object.assign(writing, { after: 'overwrite', number: sequence[page], sources: [...sources[page]].sort() });
    delete sources[page];
  }

  private setEntry(node: KeeperNode, writing: WriteBack): void {
    node.sync();
    node.store('array', { ...node.disk.array, [writing.page]: writing.number });
    writing.after = 'entry';
    if (this.params.shadow === 'removed-with-entry') this.complete(node, writing);
  }

  /** §3.3, the end of "Write update", and "Notify clients". */
  protected complete(node: KeeperNode, writing: WriteBack): void {
    node.store('shadow', undefined);
    this.notify(node, writing);
    node.state.writing = null;
  }

  protected notify(node: KeeperNode, { page, number, sources }: WriteBack): void {
    node.broadcast({ type: 'WRITTEN', page, number }, sources);
  }

  /** §3.4 does not say what becomes of a shadow. Copying it back is a page write like any other, and can tear. */
  private restore(node: KeeperNode): void {
    const { shadow, array } = node.disk;
    if (!shadow || (this.params.shadow === 'tagged' && (array[shadow.page] ?? 0) !== shadow.entry))
      return this.startReceiving(node);
    node.reach('shadow-restored');
    node.buffer(`store:${shadow.page}`, shadow.contents);
    node.state.phase = 'restoring';
  }

  /** §3.4, the start of "Receive updates". */
  private startReceiving(node: KeeperNode): void {
    node.sync();
    if (node.disk.shadow) node.store('shadow', undefined);
    node.state.sequence = { ...node.disk.array };
    node.state.redone = byKey(this.layout.clients, () => 0);
    node.state.phase = 'receiving';
  }

  /** §3.4, "Receive updates". */
  private redo(node: KeeperNode, { page, number, delta }: Sent<'REDO'>, from: string): void {
    const { sources, sequence, redone } = node.state;
    redone[from]++;
    (sources[page] ??= new Set()).add(from);
    if (!this.isNew(node, page, number)) return node.reach('delta-skipped');
    node.reach('delta-redone');
    this.apply(node, page, delta);
    sequence[page] = Math.max(sequence[page] ?? 0, number);
  }

  protected isNew({ state, disk }: KeeperNode, page: string, number: number): boolean {
    return number > ((this.params.compareWithArray ? disk.array : state.sequence)[page] ?? 0);
  }

  private passBarrier({ state }: KeeperNode, from: string): void {
    delete state.redone[from];
    if (Object.keys(state.redone).length === 0) state.phase = 'draining';
  }

  private reopen(node: KeeperNode): void {
    this.reinitialiseShadowFile(node);
    Object.assign(node.state, { phase: 'open', sequence: {}, copies: {} });
  }

  /** §3.4. The counts of the new run start from zero. */
  protected reinitialiseShadowFile(node: KeeperNode): void {
    node.store('array', {});
  }
}
