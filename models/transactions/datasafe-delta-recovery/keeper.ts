// A master with a store: write-back (§3.3) and recovery (§3.4). Crashes fall between steps, so each write to the disk
// that a crash could part from the next has a step of its own.

import { match } from 'ts-pattern';
import type { Identity, Node, NodeView } from '../../../checker/index.js';
import { byKey, type Actions, type Handlers } from '../../../checker/kit/index.js';
import { MasterRules } from '../base/datasafe/master.js';
import type { Layout, Page } from '../base/datasafe/pages.js';
import type { ToMaster } from '../base/datasafe/types.js';
import type { Keeper, MapEntry, Params, ToKeeper, WriteBack } from './types.js';

export class KeeperRules extends MasterRules {
  constructor(
    layout: Layout,
    private readonly params: Params,
  ) {
    super(layout);
  }

  override initialState(): Keeper['state'] {
    return { ...super.initialState(), phase: 'open', sequence: {}, sources: {}, writing: null, redone: {} };
  }

  initialDisk({ id }: Identity): Keeper['disk'] {
    const pages = this.layout.pages.filter((page) => this.layout.masterOf(page) === id);
    return { array: {}, ...Object.fromEntries(pages.map((page) => [`store:${page}`, this.layout.blank(page)])) };
  }

  override accepts(node: NodeView<Keeper>, message: ToMaster | ToKeeper): boolean {
    const { phase, writing, received } = node.state;
    // A request to flush can overtake the update that it is about.
    return match(message)
      .with({ type: 'FETCH' }, { type: 'UPDATE' }, (request) => phase === 'open' && super.accepts(node, request))
      .with({ type: 'FLUSH' }, ({ number }) => !writing && number <= received)
      .with({ type: 'REDO' }, { type: 'ALL_SENT' }, () => phase === 'receiving')
      .with({ type: 'REOPEN' }, () => phase === 'draining' && !writing)
      .with({ type: 'CLOSE' }, () => true)
      .exhaustive();
  }

  override handlers(): Handlers<Keeper, (ToMaster | ToKeeper)['type']> {
    return {
      ...super.handlers(),
      // §3.2, "Receive update".
      UPDATE: (node, update, from) => {
        this.update(node, update);
        for (const page of Object.keys(update.deltas)) {
          (node.state.sources[page] ??= new Set()).add(from);
          node.state.sequence[page] = update.number;
        }
      },
      FLUSH: (node, { page, number }) => {
        if ((node.disk.array[page] ?? 0) < number && page in node.state.sources) this.makeShadow(node, page);
      },
      REDO: this.redo,
      ALL_SENT(node, { count }, from) {
        const { redone } = node.state;
        if (redone[from] !== count) node.wait();
        delete redone[from];
        if (Object.keys(redone).length === 0) node.state.phase = 'draining';
      },
      CLOSE: (node) => (node.state.phase = 'draining'),
      REOPEN: (node) => {
        this.reinitialiseShadowFile(node);
        Object.assign(node.state, { phase: 'open', sequence: {}, copies: {} });
      },
    };
  }

  actions(): Actions<Keeper> {
    const updated = ({ state }: NodeView<Keeper>): string[] => (state.writing ? [] : Object.keys(state.sources));
    const after = (step: WriteBack['after']) => (node: NodeView<Keeper>) => node.state.writing?.after === step;
    return {
      'write back': {
        optional: true,
        limit: this.params.writeBacks,
        when: (node) => node.state.phase === 'open' && updated(node).length > 0,
        run: (node) => this.makeShadow(node, node.choose(updated(node))),
      },
      drain: {
        when: (node) => this.mayDrain(node) && updated(node).length > 0,
        run: (node) => this.makeShadow(node, updated(node)[0]),
      },
      overwrite: { when: after('shadow'), run: (node) => this.overwrite(node, node.state.writing!) },
      'set entry': { when: after('overwrite'), run: (node) => this.setEntry(node, node.state.writing!) },
      'remove shadow': { when: after('entry'), run: (node) => this.complete(node, node.state.writing!) },
      'finish restoring': { when: ({ state }) => state.phase === 'restoring', run: this.startReceiving },
    };
  }

  /** §2.5: "reading it in from disk if necessary". */
  protected override copyOf(node: Node<Keeper>, page: string): Page {
    return node.state.copies[page] ?? node.disk[`store:${page}`];
  }

  /** §3.4: no write-back until every delta has been received. */
  mayDrain({ state }: NodeView<Keeper>): boolean {
    return state.phase === 'draining';
  }

  /** §3.3, "Make shadow". */
  private makeShadow(node: Node<Keeper>, page: string): void {
    this.saveShadow(node, page);
    node.state.writing = { page, after: 'shadow', number: 0, sources: [] };
  }

  saveShadow(node: Node<Keeper>, page: string): void {
    node.store('shadow', { page, contents: node.disk[`store:${page}`], entry: node.disk.array[page] ?? 0 });
  }

  /** §3.3, "Write update". U is emptied here, so that an update which arrives from now on stays in it. */
  overwrite(node: Node<Keeper>, writing: WriteBack): void {
    const { page } = writing;
    const { sequence, sources } = node.state;
    node.buffer(`store:${page}`, this.copyOf(node, page));
    Object.assign(writing, { after: 'overwrite', number: sequence[page], sources: [...sources[page]].sort() });
    delete sources[page];
  }

  private setEntry(node: Node<Keeper>, writing: WriteBack): void {
    node.sync();
    node.store('array', { ...node.disk.array, [writing.page]: writing.number });
    writing.after = 'entry';
    if (this.params.shadow === 'removed-with-entry') this.complete(node, writing);
  }

  /** §3.3, the end of "Write update", and "Notify clients". */
  complete(node: Node<Keeper>, writing: WriteBack): void {
    node.store('shadow', undefined);
    this.notify(node, writing);
    node.state.writing = null;
  }

  notify(node: Node<Keeper>, { page, number, sources }: WriteBack): void {
    node.broadcast({ type: 'WRITTEN', page, number }, sources);
  }

  /** §3.4 does not say what becomes of a shadow. Copying it back is a page write like any other, and can tear. */
  restart(node: Node<Keeper>): void {
    const { shadow, array } = node.disk;
    if (!shadow || (this.params.shadow === 'tagged' && (array[shadow.page] ?? 0) !== shadow.entry))
      return this.startReceiving(node);
    node.reach('shadow-restored');
    node.buffer(`store:${shadow.page}`, shadow.contents);
    node.state.phase = 'restoring';
  }

  /** §3.4, the start of "Receive updates". */
  private startReceiving(node: Node<Keeper>): void {
    node.sync();
    if (node.disk.shadow) node.store('shadow', undefined);
    node.state.sequence = { ...node.disk.array };
    node.state.redone = byKey(this.layout.clients, () => 0);
    node.state.phase = 'receiving';
  }

  /** §3.4, "Receive updates". */
  private redo(node: Node<Keeper>, { page, number, delta }: MapEntry & { delta: Page }, from: string): void {
    const { sources, sequence, redone } = node.state;
    redone[from]++;
    (sources[page] ??= new Set()).add(from);
    if (!this.isNew(node, page, number)) return node.reach('delta-skipped');
    node.reach('delta-redone');
    this.apply(node, page, delta);
    sequence[page] = Math.max(sequence[page] ?? 0, number);
  }

  isNew({ state, disk }: Node<Keeper>, page: string, number: number): boolean {
    return number > ((this.params.compareWithArray ? disk.array : state.sequence)[page] ?? 0);
  }

  /** §3.4. The counts of the new run start from zero. */
  reinitialiseShadowFile(node: Node<Keeper>): void {
    node.store('array', {});
  }
}
