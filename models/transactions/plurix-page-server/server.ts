// The page server. It stays outside the heap, as in Diss §2.1.6, and its disk takes an image in one write.

import type { Node, NodeView } from '../../../checker/index.js';
import { byKey, dispatch, keyNames, type Actions, type Handlers } from '../../../checker/kit/index.js';
import { initialStation, isWaiting, StationRules } from '../base/plurix/station.js';
import { TIME, type Packet } from '../base/plurix/types.js';
import { reportAccesses } from '../base/transactions.js';
import { reportMoment } from './history.js';
import type { Image, Params, Server } from './types.js';

function outstanding({ state }: NodeView<Server>): string[] {
  return Object.keys(state.changed).filter((page) => state.changed[page] === null);
}

export class PageServer extends StationRules {
  declare protected readonly params: Params;

  /** The papers leave it implicit that a cluster starts with the token and all pages at the server. */
  initialState(): Server['state'] {
    return { ...initialStation(true), changed: {}, owned: new Set(keyNames(this.params.pages)) };
  }

  initialDisk(): Server['disk'] {
    const pages = byKey(keyNames(this.params.pages), () => ({ value: 0, changedAt: 0 }));
    return { image: { time: 0, pages }, cluster: 0 };
  }

  override handlers(): ReturnType<StationRules['handlers']> & Handlers<Server, 'RECOVER_REQUEST'> {
    const coupled: Handlers<Server, 'SAVE'> = {
      SAVE: (node, packet) => this.validate(node, packet) && this.saveCommit(node, packet.values),
    };
    return { ...super.handlers(), RECOVER_REQUEST: this.fallBack, ...(this.params.coupled && coupled) };
  }

  /** Diss §2.2.4, §2.2.5. A node of an earlier cluster that asks for recovery gets the order again, with the present time. */
  receive(node: Node<Server>, packet: Packet): void {
    const isEarlier = packet.cluster < node.state.cluster && this.params.afterFallback === 'new-cluster-id';
    if (!isEarlier || packet.type === 'ALIVE_REQUEST') return dispatch(this, node, packet, packet.from);
    if (packet.type !== 'RECOVER_REQUEST') return;
    node.reach('order-repeated');
    this.send(node, packet.from, { type: 'RECOVER_ORDER', repeated: true });
  }

  override actions(): Actions<Server> {
    const { images, idleImages, prefetches, falseAlarms } = this.params;
    return {
      // Diss §5.4.1, for these two.
      'begin an image': {
        optional: true,
        limit: images,
        when: ({ state, disk }) => !isWaiting(state) && (idleImages || state.now > disk.image.time),
        run: (node) => (node.state.hasToken ? this.useToken(node) : this.want(node, 'token')),
      },
      prefetch: {
        optional: true,
        limit: prefetches,
        when: (node) => node.state.wants !== 'page' && outstanding(node).length > 0,
        run: (node) => this.broadcast(node, { type: 'PAGE_REQUEST', page: node.choose(outstanding(node)) }),
      },
      // Diss §2.2.7: a node is late for an alive request, or has asked for recovery without need.
      'raise a false alarm': { optional: true, limit: falseAlarms, run: this.fallBack },
      ...super.actions(),
    };
  }

  done({ state }: NodeView<Server>): boolean {
    return !isWaiting(state);
  }

  /** FT §4.3. */
  restart(node: Node<Server>): void {
    this.fallBack(node);
  }

  /** Diss Table 2.2, FT §3.1. */
  override invalidate({ state }: Node<Server>, pages: string[]): void {
    for (const page of pages) {
      state.changed[page] = null;
      state.owned.delete(page);
    }
  }

  /** Diss Table 2.2. */
  protected override serve(node: Node<Server>, page: string, to: string): void {
    if (node.state.owned.has(page)) this.send(node, to, { type: 'PAGE_DATA', page, ...node.disk.image.pages[page] });
  }

  /** FT §3.1: a page that is overheard is as good as one that was asked for. */
  protected override install(node: Node<Server>, { page, value, changedAt }: Packet<'PAGE_DATA'>): void {
    const { state } = node;
    if (state.changed[page] !== null) return;
    state.changed[page] = { value, changedAt };
    if (state.wants !== 'page') node.reach('collected-early');
    else if (outstanding(node).length === 0) this.seal(node);
  }

  protected override useToken(node: Node<Server>): void {
    if (outstanding(node).length === 0) this.seal(node);
    else this.want(node, 'page');
  }

  /** Diss §5.4.1: several pages are asked for at once. */
  protected override request(node: Node<Server>): void {
    for (const page of outstanding(node)) this.broadcast(node, { type: 'PAGE_REQUEST', page });
  }

  /** FT §3.1: nobody commits while an image is being finished. */
  protected override grant(node: Node<Server>, request: Packet<'TOKEN_REQUEST'>): void {
    if (node.state.wants !== 'page') super.grant(node, request);
  }

  protected override boot(): number {
    return 0;
  }

  /** FT §3.1. */
  seal(node: Node<Server>): void {
    const { state } = node;
    const saved = node.disk.image.pages;
    const pages = byKey(Object.keys(saved), (page) => state.changed[page] ?? saved[page]);
    this.save(node, { time: state.now, pages });
    state.changed = {};
    this.want(node, null);
  }

  /** For a coupled commit: see `ServedMember`. */
  private saveCommit(node: Node<Server>, values: Record<string, number>): void {
    const [at, time, written] = [node.state.now, node.state.now + 1, Object.keys(values)];
    const versions = byKey(written, (page) => ({ value: values[page], changedAt: time }));
    this.save(node, { time, pages: { ...node.disk.image.pages, ...versions } });
    for (const page of written) node.state.owned.delete(page);
    this.publish(node, [{ at, next: time, pages: written, index: 0, last: true }]);
  }

  /** An image is reported as a transaction that reads every page, and the time. */
  private save(node: Node<Server>, image: Image): void {
    node.reach(node.state.cluster > 0 ? 'image-after-fallback' : 'image');
    node.atomically(() => {
      node.store('image', image);
      const values = Object.entries({ ...valuesOf(image), [TIME]: image.time });
      const reads = values.map(([key, value]) => ({ kind: 'read' as const, key, value }));
      reportAccesses(node, reads);
      node.observe({ kind: 'commit' });
    });
  }

  /** FT §4.3. */
  override giveUp(node: Node<Server>): void {
    this.fallBack(node);
  }

  /** Diss §2.3.3, §4.2. */
  fallBack(node: Node<Server>): void {
    const { image } = node.disk;
    const cluster = node.disk.cluster + 1;
    const now = this.params.afterFallback === 'time-continued' ? node.state.now + 1 : image.time;
    if (image.time > 0) node.reach('fallback-to-image');
    node.atomically(() => {
      node.store('cluster', cluster);
      reportMoment(node, 'fallback', { cluster, time: image.time });
      if (this.params.acid) node.observe({ kind: 'stored', values: valuesOf(image) });
    });
    node.state = { ...this.initialState(), cluster, now, heard: now };
    this.broadcast(node, { type: 'RECOVER_ORDER', repeated: false });
  }
}

function valuesOf({ pages }: Image): Record<string, number> {
  return byKey(Object.keys(pages), (page) => pages[page].value);
}
