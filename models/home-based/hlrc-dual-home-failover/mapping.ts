// The "predefined primary-backup mapping" of §3.3.2: a role of a failed node goes to the first live node that can have it.

import { byKey } from '../../../checker/kit/index.js';
import type { Homes, Placement } from '../base/genima/types.js';

/** With one node left, that node has no backup. */
export interface Mapping {
  live: string[];
  homesOf: Record<string, Homes>;
  backupOf: Record<string, string | undefined>;
  hostOf: Record<string, string | undefined>;
}

function without({ live: before, homesOf, backupOf, hostOf }: Mapping, failed: string): Mapping {
  const live = before.filter((id) => id !== failed);
  const besides = (taken: string | undefined): string | undefined => live.find((id) => id !== taken);
  return {
    live,
    homesOf: byKey(Object.keys(homesOf), (page) => {
      const { primary, secondary } = homesOf[page];
      if (primary !== failed) return { primary, secondary: secondary === failed ? besides(primary) : secondary };
      const successor = besides(secondary);
      return successor ? { primary: successor, secondary } : { primary: live[0], secondary: undefined };
    }),
    backupOf: byKey(Object.keys(backupOf), (id) => (backupOf[id] === failed ? besides(id) : backupOf[id])),
    hostOf: byKey(Object.keys(hostOf), (id) => (hostOf[id] === failed ? backupOf[failed] : hostOf[id])),
  };
}

export function mappingAfter({ ids, homesOf, backupOf, hostOf }: Placement, failed: readonly string[]): Mapping {
  return failed.reduce<Mapping>(without, { live: [...ids], homesOf, backupOf, hostOf });
}
