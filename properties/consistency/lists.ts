/**
 * Serial orders of appends with unique elements, in polynomial time, after Kingsbury and Alvaro, "Elle: Inferring
 * Isolation Anomalies from Experimental Observations", 2020. The longest read of a list fixes the order of the appends
 * that it shows, and the others follow all reads. So a legal order exists exactly when these edges form no cycle.
 */
import type { Budget } from './budget.js';
import { accessesOf, violation, type Fault } from './fault.js';
import type { Order } from './order.js';
import { literal } from '../notation.js';
import { elementsOf, readsOf, SEPARATOR, type Append, type Key, type Read, type Table } from './table.js';
import { abridge } from './wording.js';

/** Adds the edges to `order`, unless some read is one that no order of appends could give. */
export function addListOrder(table: Table, order: Order, budget: Budget): Fault | undefined {
  const readsByKey = table.keys.map((): Read[] => []);
  for (const read of readsOf(table)) readsByKey[read.version.key.index].push(read);
  for (const key of table.keys) {
    const reads = readsByKey[key.index];
    const fault = reads.length > 0 ? orderOneList(key, reads, order, budget) : undefined;
    if (fault) return fault;
  }
  return undefined;
}

function textOf(read: Read): string {
  return String(read.version.value);
}

function startsWithElements(list: string, part: string, offset = 0): boolean {
  const end = offset + part.length;
  return list.startsWith(part, offset) && (end === list.length || list[end] === SEPARATOR);
}

function orderOneList(key: Key, reads: readonly Read[], order: Order, budget: Budget): Fault | undefined {
  const longest = reads.reduce((best, read) => (textOf(read).length > textOf(best).length ? read : best));
  const list = textOf(longest);
  const appenders = new Map(
    key.appends.flatMap((append) => elementsOf(append.text).map((element) => [element, append])),
  );

  const shown: Append[] = [];
  const hidden = new Set(key.appends);
  // For each length of text at which an append ends, the number of appends so far.
  const boundaries = new Map([[0, 0]]);
  let offset = 0;
  let elementOffset = 0;
  for (const element of elementsOf(list)) {
    if (elementOffset === offset) {
      const append = appenders.get(element);
      if (!append) return unknownElementFault(longest, element);
      if (!hidden.delete(append)) return duplicateFault(longest, element, append);
      if (!startsWithElements(list, append.text, offset)) return partialFault(longest, append);
      offset += append.text.length;
      boundaries.set(offset, shown.push(append));
    }
    elementOffset += SEPARATOR.length + element.length;
  }

  // The shortest read that shows an order is the easiest to check.
  const witnesses: Read[] = [];
  for (const read of reads) {
    const text = textOf(read);
    if (!startsWithElements(list, text)) return forkFault(read, longest);
    const count = boundaries.get(text.length);
    if (count === undefined) return partialFault(read, appenders.get(elementsOf(text).at(-1)!)!);
    witnesses[count] ??= read;
    if (count > 0) order.add(shown[count - 1].node, read.node, 'reads-from', read);
    if (count === shown.length) budget.spend(4 * hidden.size);
    for (const { node } of count < shown.length ? [shown[count]] : hidden) {
      if (node !== read.node) order.add(read.node, node, 'unlisted', read);
    }
  }
  let witness = longest;
  for (let at = shown.length - 1; at > 0; at--) {
    witness = witnesses[at + 1] ?? witness;
    order.add(shown[at - 1].node, shown[at].node, 'listed-first', witness);
  }
  return undefined;
}

function unknownElementFault(read: Read, element: string): Fault {
  return (words, history) => {
    const { name } = read.version.key;
    const operation = history.find((candidate) =>
      accessesOf(candidate).some(
        (step) => step.kind === 'append' && step.key === name && literal(step.value) === element,
      ),
    );
    const opening = `${words.reading(read)}, but`;
    return operation
      ? violation(`${opening} ${words.owned({ operation })}, which appended ${abridge(element)}, failed.`, [
          read.node,
          { operation },
        ])
      : violation(`${opening} no operation appended ${abridge(element)}.`, [read.node]);
  };
}

function duplicateFault(read: Read, element: string, { node }: Append): Fault {
  return (words) =>
    violation(`${words.reading(read)}, with ${abridge(element)} twice, but only ${words.owned(node)} appended it.`, [
      read.node,
      node,
    ]);
}

function partialFault(read: Read, { node }: Append): Fault {
  return (words) =>
    violation(`${words.reading(read)}, which does not show the appends of ${words.owned(node)} whole and in order.`, [
      read.node,
      node,
    ]);
}

function forkFault(a: Read, b: Read): Fault {
  return (words) =>
    violation(`${words.reading(a)} and ${words.reading(b)}, but neither list is the start of the other.`, [
      a.node,
      b.node,
    ]);
}
