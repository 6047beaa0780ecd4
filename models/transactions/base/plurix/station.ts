// What nodes and the page server do alike: validate packets, catch up on write sets, pass the token and time out.

import type { Identity, Node, NodeView } from '../../../../checker/index.js';
import type { Actions, Handlers } from '../../../../checker/kit/index.js';
import { HUB, type Body, type ClusterBody, type CoreParams, type Frame, type Packet, type Station } from './types.js';

export function initialStation(hasToken: boolean): Station['state'] {
  return { cluster: 0, now: 0, heard: 0, held: [], history: [], hasToken, grantee: null, wants: null, timeouts: 0 };
}

function lags({ now, heard, held }: Station['state']): boolean {
  return heard > now || held.length > 0;
}

export function isWaiting(state: Station['state']): boolean {
  return state.wants !== null || lags(state);
}

function otherStations({ others }: Identity): string[] {
  return others.filter((id) => id !== HUB);
}

export abstract class StationRules {
  constructor(protected readonly params: CoreParams) {}

  /** Another station's commit has outdated these pages. */
  protected abstract invalidate(node: Node<Station>, pages: string[]): void;
  protected abstract serve(node: Node<Station>, page: string, to: string): void;
  protected abstract install(node: Node<Station>, data: Packet<'PAGE_DATA'>): void;
  protected abstract useToken(node: Node<Station>): void;
  /** Sends the request that `wants` stands for. */
  protected abstract request(node: Node<Station>): void;
  /** FT §4.2 to §4.4: the retries are used up. */
  protected abstract giveUp(node: Node<Station>): void;
  /** What its token requests are marked with. */
  protected abstract boot(node: Node<Station>): number;

  /** Each handler is one step, because it runs in the interrupt routine (TCC §3.1). */
  handlers(): Handlers<Station, ClusterBody['type']> {
    return {
      PAGE_REQUEST: (node, packet) => this.validate(node, packet) && this.serve(node, packet.page, packet.from),
      PAGE_DATA: (node, packet) => this.validate(node, packet) && this.install(node, packet),
      TOKEN_REQUEST: (node, packet) => this.validate(node, packet) && this.grant(node, packet),
      TOKEN_GRANT: (node, packet) => this.validate(node, packet) && this.takeToken(node, packet),
      // Write sets and alive packets are how a station gets level, so they cannot be held to an equal time.
      WRITESET: this.advance,
      WRITESET_REQUEST: this.resend,
      ALIVE_REQUEST: (node, { from }) => this.send(node, from, { type: 'ALIVE_ACK' }),
      ALIVE_ACK: (node, { t }) => this.hear(node, t),
    };
  }

  actions(): Actions<Station> {
    return { 'time out': { idle: true, when: this.isDue, run: this.timeOut } };
  }

  /** TCC §3.1, §3.2. The text names no packet for telling a sender that it lags, so an alive acknowledge does. */
  validate(node: Node<Station>, { t, from }: Packet): boolean {
    if (t < node.state.now) this.send(node, from, { type: 'ALIVE_ACK' });
    else this.hear(node, t);
    return t === node.state.now && node.state.held.length === 0;
  }

  /** FT §4.2. */
  private hear(node: Node<Station>, time: number): void {
    const { state } = node;
    if (time <= state.heard) return;
    const wasLevel = state.heard === state.now;
    state.heard = time;
    this.forgetGrantee(state);
    if (!wasLevel) return;
    state.timeouts = 0;
    this.ask(node);
  }

  /** FT §4.2, TCC §3.2. */
  private resend(node: Node<Station>, { t, index, from }: Packet<'WRITESET_REQUEST'>): void {
    const frame = node.state.history.find((kept) => kept.at === t && kept.index === index);
    if (frame) this.send(node, from, { type: 'WRITESET', frame });
    this.hear(node, t);
  }

  /** TCC §3.2, Diss §2.2.2. A request under way bears the old time and will be refused, so it is made again. */
  private advance(node: Node<Station>, { frame, t }: Packet<'WRITESET'>): void {
    const { state } = node;
    if (frame.at !== state.now || frame.index !== state.held.length) return this.hear(node, t);
    if (state.heard > state.now) node.reach('caught-up');
    this.setTime(node, frame.next);
    state.heard = Math.max(state.heard, t);
    state.timeouts = 0;
    if (this.params.historyOf === 'all') this.remember(node, frame);
    state.held.push(...frame.pages);
    if (frame.last) this.invalidate(node, state.held.splice(0));
    if (state.heard > state.now || (frame.last && state.wants !== null)) this.ask(node);
  }

  /** FT §2.2, §4.1. */
  protected publish(node: Node<Station>, frames: Frame[]): void {
    for (const frame of frames) {
      this.setTime(node, frame.next);
      this.remember(node, frame);
      this.broadcast(node, { type: 'WRITESET', frame });
    }
  }

  private setTime({ state }: Node<Station>, time: number): void {
    state.now = time;
    state.heard = Math.max(state.heard, time);
    this.forgetGrantee(state);
  }

  /** A later time shows that the grantee got the token. The papers do not say when it is forgotten. */
  private forgetGrantee(state: Station['state']): void {
    if (this.params.forgetGrantee) state.grantee = null;
  }

  /** Diss §2.2.5: a ring that overwrites without asking. */
  private remember({ state }: Node<Station>, frame: Frame): void {
    state.history.push(frame);
    if (state.history.length > this.params.history) state.history.shift();
  }

  /** TCC §3.2. */
  protected grant(node: Node<Station>, { from: id, boot }: Packet<'TOKEN_REQUEST'>): void {
    const { state } = node;
    if (!state.hasToken && !this.isGrantee(node, id, boot)) return;
    if (!state.hasToken) node.reach('grant-repeated');
    state.hasToken = false;
    state.grantee = { id, boot };
    this.send(node, id, { type: 'TOKEN_GRANT', boot });
  }

  isGrantee({ state }: Node<Station>, id: string, boot: number): boolean {
    return state.grantee?.id === id && state.grantee.boot === boot;
  }

  /** Diss §2.2.1. A grant that nobody waits for is a repeat, and is dropped. */
  private takeToken(node: Node<Station>, { boot }: Packet<'TOKEN_GRANT'>): void {
    const { state } = node;
    if (state.wants !== 'token' || boot !== this.boot(node) || lags(state)) return;
    state.hasToken = true;
    state.grantee = null;
    this.want(node, null);
    this.useToken(node);
  }

  protected want(node: Node<Station>, what: Station['state']['wants']): void {
    node.state.wants = what;
    node.state.timeouts = 0;
    if (what !== null && !lags(node.state)) this.ask(node);
  }

  private ask(node: Node<Station>): void {
    const { state } = node;
    if (lags(state)) this.broadcast(node, { type: 'WRITESET_REQUEST', index: state.held.length });
    else if (state.wants === 'token') this.broadcast(node, { type: 'TOKEN_REQUEST', boot: this.boot(node) });
    else this.request(node);
  }

  /** All timers are equally long, so no station uses up its retries while another that waits has not had its turn. */
  protected isDue(node: NodeView<Station>): boolean {
    const isBehind = (id: string): boolean => {
      const { up, state } = node.peek(id);
      return up && isWaiting(state) && state.timeouts < node.state.timeouts;
    };
    return isWaiting(node.state) && !otherStations(node).some(isBehind);
  }

  /** TCC §3.2, FT §4.3. */
  private timeOut(node: Node<Station>): void {
    node.state.timeouts = Math.min(node.state.timeouts, this.params.retries) + 1;
    if (this.hasGivenUp(node)) this.giveUp(node);
    else this.ask(node);
  }

  protected hasGivenUp({ state }: NodeView<Station>): boolean {
    return state.timeouts > this.params.retries;
  }

  protected send(node: Node<Station>, to: string, body: Body): void {
    this.transmit(node, [to], body);
  }

  protected broadcast(node: Node<Station>, body: Body): void {
    this.transmit(node, otherStations(node), body);
  }

  /** One Ethernet frame, so a crash cannot cut a broadcast short. Each station may still miss it. */
  protected transmit(node: Node<Station>, to: string[], body: Body): void {
    const packet = { ...body, from: node.id, cluster: node.state.cluster, t: node.state.now };
    if (this.params.links === 'hub') node.at(HUB, (hub) => hub.broadcast(packet, to));
    else node.atomically(() => node.broadcast(packet, to));
  }
}
