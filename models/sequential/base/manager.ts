// A page's home: Li and Hudak's fixed distributed manager, which admits one miss at a time, with the search for a lost
// owner of Janssens and Fuchs, §4.3. Suri, Janssens and Fuchs take that search over in their §3.3.

import { bound, gather, type Handlers } from '../../../checker/kit/index.js';
import type { CoherenceParams, Confirm, Entry, Forward, Miss, Reject, Request, Stamp } from './types.js';
import type { Member, MemberNode, MemberView, Message } from './types.js';

export function unknownEntry(): Entry {
  return { owner: null, serving: null, search: null };
}

export class Manager<Own, Disk extends object> {
  /** `post` may handle a message to the node itself at once, so a rule changes its state before it posts. */
  constructor(
    private readonly params: CoherenceParams,
    private readonly post: (node: MemberNode<Own, Disk>, to: string, message: Message) => void,
  ) {}

  handlers(): Handlers<Member<Own, Disk>, 'REQUEST' | 'CONFIRM' | 'REJECT' | 'STAMP'> {
    return bound(this, {
      REQUEST: this.onRequest,
      CONFIRM: this.onConfirm,
      REJECT: this.onReject,
      STAMP: this.onStamp,
    });
  }

  admits(node: MemberView<Own, Disk>, request: Request, from: string): boolean {
    const { serving, search } = node.state.home[request.key];
    return (!serving && !search) || request.resent === true || this.isSuperseded(node, request, from);
  }

  /** A node that answers a query asks again, so what it asked before its answer is void. */
  private isSuperseded(node: MemberView<Own, Disk>, { key, number }: Request, from: string): boolean {
    if (!this.params.queryAbortsMiss) return false;
    if (from === node.id) return number !== node.state.fault?.number;
    return node.state.home[key].search?.awaited.has(from) ?? false;
  }

  private onRequest(node: MemberNode<Own, Disk>, request: Request, from: string): void {
    const { key, mode, number, resent } = request;
    const entry = node.state.home[key];
    if (resent && entry.serving && this.isServing(entry, from, number))
      return this.post(node, entry.serving.to, entry.serving.request);
    if (!resent && this.isSuperseded(node, request, from)) return;
    // A resent request that finds the home busy shows that the miss or the search before it has stalled.
    if (entry.owner === null || entry.serving) return this.search(node, key, { requester: from, number });
    const forward: Forward = { type: 'FORWARD', key, mode, number, requester: from };
    entry.serving = { request: forward, to: entry.owner };
    if (mode === 'write') entry.owner = from;
    this.post(node, entry.serving.to, forward);
  }

  private onConfirm(node: MemberNode<Own, Disk>, { key, number }: Confirm, from: string): void {
    const entry = node.state.home[key];
    if (this.isServing(entry, from, number)) entry.serving = null;
  }

  private onReject(node: MemberNode<Own, Disk>, { key, number, requester }: Reject): void {
    if (this.isServing(node.state.home[key], requester, number)) this.search(node, key, { requester, number });
  }

  private isServing({ serving }: Entry, requester: string, number: number): boolean {
    return serving?.request.requester === requester && serving.request.number === number;
  }

  /** The miss that causes a search starts again after it. So do all others on the page, unless that is switched off. */
  private search(node: MemberNode<Own, Disk>, key: string, cause: Miss): void {
    const number = ++node.state.number;
    node.state.home[key] = { ...unknownEntry(), search: { number, awaited: new Set(node.all), best: null, stamp: -1 } };
    const aborts = this.params.queryAbortsMiss ? 'all' : cause;
    for (const id of [...node.others, node.id]) this.post(node, id, { type: 'QUERY', key, number, aborts });
  }

  /** The node with the largest timestamp is the owner. */
  private onStamp(node: MemberNode<Own, Disk>, { key, number, stamp }: Stamp, from: string): void {
    const entry = node.state.home[key];
    const { search } = entry;
    if (search?.number !== number) return;
    if (stamp > search.stamp) Object.assign(search, { best: from, stamp });
    if (!gather(search.awaited, from) || search.best === null) return;
    entry.owner = search.best;
    entry.search = null;
    this.post(node, search.best, { type: 'APPOINT', key, stamp: search.stamp });
    node.reach('owner-is-searched');
  }
}
