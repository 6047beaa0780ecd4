// Write-invalidate with default owners (§III), with the dsc bits of §IV.A and the routing and refusals of §IV.B.

import { ask, dispatch, writtenValue, type Access, type Handlers } from '../../../checker/kit/index.js';
import { observeWrite } from '../base/record.js';
import type { Block, Cluster, CoherenceMessage, Data, Homes, Nack, Params, Request, Site, SiteView } from './types.js';

/** §IV.C: no transaction is started or served from the first message of a session to its end. */
export function isSuspended({ state }: SiteView): boolean {
  return state.session !== null || state.offers.size > 0 || state.repairs.size > 0;
}

function requestOf({ kind, key, requester, epoch }: Request): Request {
  return { kind, key, requester, epoch };
}

export class Coherence {
  constructor(
    readonly params: Params,
    readonly homes: Homes,
  ) {}

  handlers(): Handlers<Cluster, CoherenceMessage['type']> {
    return {
      REQUEST: (node, request) => this.request(node, requestOf(request)),
      FORWARD: (node, request) => this.serve(node, requestOf(request)),
      DATA: this.answer,
      NACK: this.answer,
      INVALIDATE: this.invalidate,
      INVALIDATED: this.invalidated,
    };
  }

  /** A miss leaves the program where it is, so a refused access is tried again. */
  access(node: Site, { kind, key }: Access): void {
    const { state } = node;
    const block = state.blocks.get(key);
    if (state.invalidating.has(key)) node.wait();
    if (block && (kind === 'read' || block.owner === node.id)) return this.perform(node, { kind, key }, block);
    state.blocks.delete(key);
    state.miss = { kind, key, overtaken: false };
    this.post(node, this.homes[key], { type: 'REQUEST', kind, key, requester: node.id, epoch: node.disk.restores });
  }

  private perform(node: Site, { kind, key }: Access, block: Block): void {
    if (kind === 'write' && block.readers.size > 0) return this.invalidateReaders(node, key, block, null);
    const position = node.state.next++;
    if (kind === 'read') return node.observe({ kind, key, value: block.value });
    const value = writtenValue(node, position, node.disk.restores);
    observeWrite(node, key, block.value, value);
    Object.assign(block, { value, dsc: true });
  }

  /** The home serves one transaction of a block at a time. */
  private request(node: Site, request: Request): void {
    const { key } = request;
    const { relaying, migrated } = node.state;
    if (isSuspended(node)) return this.reply(node, { type: 'NACK', ...request });
    const queue = relaying.get(key) ?? [];
    relaying.set(key, [...queue, request]);
    if (queue.length === 0) this.post(node, migrated.get(key) ?? node.id, { type: 'FORWARD', ...request });
  }

  /** §IV.D: an owner that lacks the block restores it from the last checkpoint. */
  private serve(node: Site, request: Request): void {
    const { key, kind, requester } = request;
    const { blocks, invalidating } = node.state;
    if (isSuspended(node) || invalidating.has(key)) return this.refuse(node, request);
    if (blocks.get(key)?.owner !== node.id) blocks.set(key, this.load(node, key));
    const block = blocks.get(key)!;
    if (kind === 'write') block.readers.delete(requester);
    if (kind === 'write' && block.readers.size > 0 && this.params.invalidator === 'old-owner')
      this.invalidateReaders(node, key, block, request);
    else this.supply(node, request, block);
  }

  load(node: Site, key: string): Block {
    return { value: node.cell(`block ${key}`), dsc: false, owner: node.id, readers: new Set() };
  }

  private refuse(node: Site, request: Request): void {
    node.reach('request-refused');
    this.post(node, this.homes[request.key], { type: 'NACK', ...request });
  }

  private supply(node: Site, request: Request, { value, dsc, readers }: Block): void {
    const { key, kind, requester } = request;
    const keeps = kind === 'read' && requester !== node.id;
    if (keeps) readers.add(requester);
    else node.state.blocks.delete(key);
    const block = { value, dsc, readers: keeps ? new Set<string>() : readers };
    this.post(node, this.homes[key], { type: 'DATA', ...request, ...block, supplier: node.id });
  }

  private answer(node: Site, answer: Data | Nack, from: string): void {
    if (answer.type === 'DATA') this.received(node, answer, from);
    if (node.id === this.homes[answer.key]) this.relay(node, answer);
    else this.answered(node, answer);
  }

  /** §IV.B: the answer goes back through the home, which therefore knows whom it waits for. */
  private relay(node: Site, answer: Data | Nack): void {
    const { key, requester } = answer;
    const { relaying, migrated } = node.state;
    const [, ...waiting] = relaying.get(key)!;
    relaying.delete(key);
    if (answer.type === 'DATA' && answer.kind === 'write') {
      if (requester === node.id) migrated.delete(key);
      else migrated.set(key, requester);
    }
    this.reply(node, answer);
    for (const request of waiting) this.request(node, request);
  }

  private reply(node: Site, answer: Data | Nack): void {
    if (answer.requester === node.id) this.answered(node, answer);
    else this.post(node, answer.requester, answer);
  }

  private answered(node: Site, answer: Data | Nack): void {
    const { state } = node;
    const { miss } = state;
    if (!miss || answer.epoch !== node.disk.restores) return;
    state.miss = null;
    if (answer.type === 'NACK') return;
    const { key, kind, value, dsc, supplier } = answer;
    const owner = kind === 'write' ? node.id : supplier;
    if (owner !== node.id && miss.overtaken) return;
    const block = { value, dsc, owner, readers: new Set(answer.readers) };
    state.blocks.set(key, block);
    if (!isSuspended(node)) this.perform(node, { kind, key }, block);
  }

  private invalidateReaders(node: Site, key: string, { readers }: Block, request: Request | null): void {
    node.state.invalidating.set(key, { awaited: ask(node, { type: 'INVALIDATE', key }, readers), request });
  }

  private invalidate(node: Site, { key }: { key: string }, from: string): void {
    const { blocks, miss } = node.state;
    const done = !isSuspended(node);
    if (done) blocks.delete(key);
    if (done && miss?.key === key) miss.overtaken = true;
    node.send(from, { type: 'INVALIDATED', key, done });
  }

  private invalidated(node: Site, { key, done }: { key: string; done: boolean }, from: string): void {
    const { invalidating, blocks } = node.state;
    const invalidation = invalidating.get(key);
    if (!invalidation?.awaited.delete(from)) return;
    const block = blocks.get(key)!;
    if (done) block.readers.delete(from);
    if (invalidation.awaited.size > 0) return;
    invalidating.delete(key);
    const { request } = invalidation;
    if (request && block.readers.size > 0) this.refuse(node, request);
    else if (request) this.supply(node, request, block);
    else if (block.readers.size === 0 && !isSuspended(node)) this.perform(node, { kind: 'write', key }, block);
  }

  /** §IV.B: ends the transactions that wait for a failed node. The node must already be suspended. */
  abandon(node: Site, failed: string): void {
    const { state } = node;
    if (state.miss && this.homes[state.miss.key] === failed) state.miss = null;
    for (const [key, [request]] of [...state.relaying])
      if (state.migrated.get(key) === failed) this.relay(node, { type: 'NACK', ...request });
    for (const key of [...state.invalidating.keys()]) this.invalidated(node, { key, done: false }, failed);
  }

  /** §IV.A, the sending side. */
  sent(node: Site, data: Data, to: string): void {
    if (this.params.dependencies === 'hops') this.link(node, data, to);
    else if (data.supplier === node.id) this.link(node, data, data.requester);
  }

  /** §IV.A, the receiving side. */
  protected received(node: Site, data: Data, from: string): void {
    if (this.params.dependencies === 'hops') this.link(node, data, from);
    else if (data.requester === node.id) this.link(node, data, data.supplier);
  }

  link(node: Site, { dsc }: Data, other: string): void {
    if (dsc && other !== node.id) node.state.partners.add(other);
  }

  /** A node that has several roles in a transaction sends itself nothing. */
  private post(node: Site, to: string, message: CoherenceMessage): void {
    if (message.type === 'DATA') this.sent(node, message, to);
    if (to === node.id) dispatch(this, node, message, to);
    else node.send(to, message);
  }
}
