// The page server. It stays outside the heap, as in Diss §2.1.6, and its disk takes an image in one write.

import type { NodeView } from '../../../checker/index.js';
import { byKey, keyNames } from '../../shared/registers.js';
import { reportAccesses, TIME } from '../base/plurix/observations.js';
import { initialStation, isWaiting, StationRules } from '../base/plurix/station.js';
import type { Packet } from '../base/plurix/types.js';
import { reportFallback } from './history.js';
import type { Image, Params, Server, ServerDisk, ServerNode, ServerState } from './types.js';

export function outstanding({ state }: NodeView<Server>): string[] {
  return Object.keys(state.changed).filter((page) => state.changed[page] === null);
}

export class PageServer extends StationRules<ServerState, ServerDisk, Params> {
  /** The papers leave it implicit that a cluster starts with the token and all pages at the server. */
  initialState(): Server['state'] {
    return { ...initialStation(true), changed: {}, owned: new Set(keyNames(this.params.pages)) };
  }

  initialDisk(): ServerDisk {
    const pages = byKey(keyNames(this.params.pages), () => ({ value: 0, changedAt: 0 }));
    return { image: { time: 0, pages }, cluster: 0 };
  }

  /** Diss §2.2.4, §2.2.5. A node of an earlier cluster that asks for recovery gets the order again, with the present time. */
  override receive(node: ServerNode, packet: Packet, from: string): void {
    const isEarlier = packet.cluster < node.state.cluster && this.params.afterFallback === 'new-cluster-id';
    if (packet.type !== 'RECOVER_REQUEST') {
      if (!isEarlier || packet.type === 'ALIVE_REQUEST') super.receive(node, packet, from);
    } else if (isEarlier) {
      node.reach('order-repeated');
      this.send(node, from, { type: 'RECOVER_ORDER', repeated: true });
    } else this.fallBack(node);
  }

  protected override handle(node: ServerNode, packet: Packet, from: string): void {
    if (packet.type === 'SAVE') this.saveCommit(node, packet.values);
    else super.handle(node, packet, from);
  }

  /** Diss Table 2.2, FT §3.1. */
  protected override invalidate({ state }: ServerNode, pages: string[]): void {
    for (const page of pages) {
      state.changed[page] = null;
      state.owned.delete(page);
    }
  }

  /** Diss Table 2.2. */
  protected override serve(node: ServerNode, page: string, to: string): void {
    if (node.state.owned.has(page)) this.send(node, to, { type: 'PAGE_DATA', page, ...node.disk.image.pages[page] });
  }

  /** Diss §5.4.1. */
  prefetch(node: ServerNode): void {
    this.broadcast(node, { type: 'PAGE_REQUEST', page: node.choose(outstanding(node)) });
  }

  /** FT §3.1: a page that is overheard is as good as one that was asked for. */
  protected override install(node: ServerNode, { page, value, changedAt }: Packet<'PAGE_DATA'>): void {
    const { state } = node;
    if (state.changed[page] !== null) return;
    state.changed[page] = { value, changedAt };
    if (state.wants !== 'page') node.reach('collected-early');
    else if (outstanding(node).length === 0) this.seal(node);
  }

  mayBeginImage({ state, disk }: NodeView<Server>): boolean {
    return !isWaiting(state) && (this.params.idleImages || state.now > disk.image.time);
  }

  /** Diss §5.4.1. */
  beginImage(node: ServerNode): void {
    if (node.state.hasToken) this.useToken(node);
    else this.want(node, 'token');
  }

  protected override useToken(node: ServerNode): void {
    if (outstanding(node).length === 0) this.seal(node);
    else this.want(node, 'page');
  }

  /** Diss §5.4.1: several pages are asked for at once. */
  protected override request(node: ServerNode): void {
    for (const page of outstanding(node)) this.broadcast(node, { type: 'PAGE_REQUEST', page });
  }

  /** FT §3.1: nobody commits while an image is being finished. */
  protected override grant(node: ServerNode, id: string, boot: number): void {
    if (node.state.wants !== 'page') super.grant(node, id, boot);
  }

  protected override boot(): number {
    return 0;
  }

  /** FT §3.1. */
  protected seal(node: ServerNode): void {
    const { state } = node;
    const { pages } = node.disk.image;
    this.save(node, {
      time: state.now,
      pages: byKey(Object.keys(pages), (page) => state.changed[page] ?? pages[page]),
    });
    state.changed = {};
    this.want(node, null);
  }

  /** See `CoupledMember`. */
  private saveCommit(node: ServerNode, values: Record<string, number>): void {
    const [at, time, written] = [node.state.now, node.state.now + 1, Object.keys(values)];
    const versions = byKey(written, (page) => ({ value: values[page], changedAt: time }));
    this.save(node, { time, pages: { ...node.disk.image.pages, ...versions } });
    for (const page of written) node.state.owned.delete(page);
    this.publish(node, [{ at, next: time, pages: written, index: 0, last: true }]);
  }

  /** An image is reported as a transaction that reads every page, and the time. */
  private save(node: ServerNode, image: Image): void {
    node.reach(node.state.cluster > 0 ? 'image-after-fallback' : 'image');
    node.atomically(() => {
      node.store('image', image);
      const values = Object.entries({ ...valuesOf(image), [TIME]: image.time });
      reportAccesses(
        node,
        values.map(([key, value]) => ({ kind: 'read', key, value })),
      );
      node.observe({ kind: 'commit' });
    });
  }

  /** FT §4.3. */
  protected override giveUp(node: ServerNode): void {
    this.fallBack(node);
  }

  /** Diss §2.3.3, §4.2. A server that restarts does the same (FT §4.3). */
  fallBack(node: ServerNode): void {
    const { image } = node.disk;
    const cluster = node.disk.cluster + 1;
    const now = this.params.afterFallback === 'time-continued' ? node.state.now + 1 : image.time;
    if (image.time > 0) node.reach('fallback-to-image');
    node.atomically(() => {
      node.store('cluster', cluster);
      reportFallback(node, { cluster, time: image.time });
      if (this.params.acid) node.observe({ kind: 'stored', values: valuesOf(image) });
    });
    node.state = { ...this.initialState(), cluster, now, heard: now };
    this.broadcast(node, { type: 'RECOVER_ORDER', repeated: false });
  }
}

function valuesOf({ pages }: Image): Record<string, number> {
  return byKey(Object.keys(pages), (page) => pages[page].value);
}
