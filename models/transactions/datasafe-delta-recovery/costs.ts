import { cost, type Property } from '../../../checker/index.js';
import type { Layout } from '../base/datasafe/pages.js';
import type { Logger } from './types.js';

/** §3.1: a commit takes one timestamp and one update for each master. There is no vote. */
export function commitCost(layout: Layout): Property {
  return cost<Logger>({
    messages: ({ type }) => type === 'STAMP_REPLY' || type === 'UPDATE',
    atMost({ history }) {
      let allowed = 0;
      let written: string[] = [];
      for (const seen of Object.values(history.nodes).flat()) {
        if (seen.kind === 'begin') written = [];
        if (seen.kind === 'write') written.push(layout.pageOf(seen.key));
        if (seen.kind === 'commit' && written.length > 0) allowed += 1 + layout.homesOf(written).length;
      }
      return allowed;
    },
  });
}
