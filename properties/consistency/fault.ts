/** The shapes of violation that several checkers share, and the justification of each kind of edge. */
import type { Violation } from '../verdict.js';
import type { Access, History, Operation } from './operation.js';
import { shorten, type Edge, type Order } from './order.js';
import type { Node, Read } from './table.js';
import { brief, type Wording } from './wording.js';

/** A violation that is put into words only if it is reported, since a search discards most of those it meets. */
export type Fault = (words: Wording, history: History) => Violation;

export type Link = NonNullable<Violation['chain']>[number];

const MOST_SUPPORTING_EDGES = 24;
/** Longer justifications are left to the chain. */
const LONGEST_CLAUSE = 240;

export function link(from: Node, to: Node, why: string): Link {
  return { from: from.operation.id, to: to.operation.id, why };
}

export function violation(reason: string, nodes: readonly { operation: Operation }[], chain: Link[] = []): Violation {
  const named = [...nodes.map(({ operation }) => operation.id), ...chain.flatMap(({ from, to }) => [from, to])];
  return { reason, culprits: [...new Set(named)], chain };
}

export function returnedBefore(words: Wording, from: Node, to: Node): string {
  return `${words.owned(from)} returned before ${words.owned(to)} was called`;
}

function justify(words: Wording, { from, to, cause, read, source }: Edge): string {
  const [first, second] = [words.owned(from), words.owned(to)];
  switch (cause) {
    case 'program':
      return `${from.operation.process} ran ${words.label(from)} before ${words.label(to)}`;
    case 'real-time':
      return returnedBefore(words, from, to);
    case 'lock':
      return `${second} began a later tenure than the one that ${first} ended`;
    case 'barrier':
      return `${second} had to wait for ${first}`;
    case 'reads-from':
      return `${words.reading(read!)} from ${first}`;
    case 'overwritten':
      return `${words.reading(read!)} after ${first}, so ${second} is the later write`;
    case 'unseen':
      return source
        ? `${words.reading(read!)}, so it came before ${second}, which follows ${words.label(source)}`
        : `${words.reading(read!)}, the initial value, so it came before ${second}`;
    case 'listed-first':
      return `${words.reading(read!)}, which puts ${first} before ${second}`;
    case 'unlisted':
      return `${words.reading(read!)}, without what ${second} appended`;
  }
}

/** The path that an inferred edge rests on. */
function premise(order: Order, { from, to, cause, read, source, number }: Edge): Edge[] {
  if (cause === 'overwritten') return order.path(from, read!.node, number);
  return cause === 'unseen' && source ? order.path(source, to, number) : [];
}

/** Justifies the edges, and then the edges that those were inferred from. */
export function linksOf(words: Wording, order: Order, edges: readonly Edge[]): Link[] {
  const listed = [...edges];
  for (const edge of listed) {
    if (listed.length >= edges.length + MOST_SUPPORTING_EDGES) break;
    for (const support of shorten(premise(order, edge))) {
      if (!listed.some(({ from, to }) => from === support.from && to === support.to)) listed.push(support);
    }
  }
  return listed.map((edge) => link(edge.from, edge.to, justify(words, edge)));
}

export function arrows(words: Wording, nodes: readonly Node[]): string {
  return nodes.map((node) => words.label(node)).join(' → ');
}

export function cycleFault(order: Order, through: Edge, opening: string): Fault {
  return (words) => {
    const cycle = order.cycleThrough(through);
    const nodes = cycle.map(({ from }) => from);
    const reasons = cycle.filter(({ cause }) => cause !== 'program').map((edge) => justify(words, edge));
    const clause = reasons.join('; and ');
    const because = clause.length <= LONGEST_CLAUSE ? `, because ${clause}` : '';
    const reason = `${opening}: ${arrows(words, [...nodes, nodes[0]])} is a cycle${because}.`;
    return violation(reason, nodes, linksOf(words, order, cycle));
  };
}

/** `newer` precedes the read and follows its source, so the read returned a value that had been replaced. */
export function staleFault(order: Order, read: Read, newer: Node): Fault {
  const { source, node } = read;
  return (words) => {
    const edges = [...(source ? shorten(order.path(source, newer)) : []), ...shorten(order.path(newer, node))];
    const past = edges.map(({ from }) => from);
    const reason = `${words.reading(read)}, but ${arrows(words, past)} precedes that read.`;
    return violation(reason, [node], linksOf(words, order, edges));
  };
}

export function accessesOf({ body }: Operation): readonly Operation['body'][] {
  return body.kind === 'transaction' ? body.accesses : [body];
}

export function thinAirFault(read: Read): Fault {
  const { key, value } = read.version;
  const stores = (step: Operation['body']): boolean =>
    step.kind === 'cas'
      ? step.key === key.name && step.to === value
      : (step.kind === 'write' || step.kind === 'releasing-write') && step.key === key.name && step.value === value;
  return (words, history) => {
    const operation = history.find((candidate) => accessesOf(candidate).some(stores));
    if (!operation) return violation(`${words.reading(read)}, but no operation wrote that value.`, [read.node]);
    const fate = operation.outcome === 'failed' ? 'failed' : 'replaced it before it committed';
    const reason = `${words.reading(read)}, but ${words.owned({ operation })}, which wrote that value, ${fate}.`;
    return violation(reason, [read.node, { operation }]);
  };
}

export function contradictionFault(node: Node, access: Access): Fault {
  return (words) =>
    violation(`In ${words.owned(node)}, ${brief(access)} contradicts the transaction's own earlier steps.`, [node]);
}
