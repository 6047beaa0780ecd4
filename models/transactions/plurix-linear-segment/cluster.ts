// The cluster, as far as the store can tell: it commits, and learns later whether a commit was saved. Until then the
// transaction is in doubt (§2.1.6).

import type { Node } from '../../../checker/index.js';
import { writtenValue } from '../../../checker/kit/index.js';
import { transactionName } from '../base/transactions.js';
import type { Store } from './types.js';

/** §3.3.2 gives no rule for the invalid bit. Here it marks a page that is outdated before its segment is written. */
export function commit(node: Node<Store>): void {
  const { state } = node;
  const position = node.cell('position');
  const transaction = transactionName(node, position);
  state.now++;
  state.unsaved.push(transaction);
  node.atomically(() => {
    node.setCell('position', position + 1);
    node.observe({ kind: 'begin', transaction });
    for (const { kind, key } of node.operation(position).accesses) {
      if (kind === 'write') {
        state.heap[key] = writtenValue(node, position);
        state.outstanding[key] = state.now;
        for (const entry of state.buffer) entry.invalid ||= entry.page === key;
      }
      node.observe({ kind, key, value: state.heap[key] });
    }
    node.observe({ kind: 'start-commit' });
  });
}

export function settle(node: Node<Store>, kind: 'commit' | 'abort'): void {
  node.atomically(() => {
    for (const transaction of node.state.unsaved.splice(0)) node.observe({ kind, transaction });
  });
}
