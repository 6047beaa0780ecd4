// The "predefined primary-backup mapping" of §3.3.2: a role of a failed node goes to the first live node that can have it.

import type { Placement } from '../base/types.js';

/** With one node left, a page has no secondary home and that node has no backup. */
export interface Mapping {
  live: string[];
  homesOf: Record<string, { primary: string; secondary: string | undefined }>;
  backupOf: Record<string, string | undefined>;
  hostOf: Record<string, string | undefined>;
}

function mapValues<Value>(
  record: Record<string, Value>,
  change: (value: Value, key: string) => Value,
): Record<string, Value> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value, key)]));
}

function without({ live: before, homesOf, backupOf, hostOf }: Mapping, failed: string): Mapping {
  const live = before.filter((id) => id !== failed);
  const besides = (taken: string | undefined): string | undefined => live.find((id) => id !== taken);
  return {
    live,
    homesOf: mapValues(homesOf, ({ primary, secondary }) => {
      if (primary !== failed) return { primary, secondary: secondary === failed ? besides(primary) : secondary };
      const successor = besides(secondary);
      return successor ? { primary: successor, secondary } : { primary: live[0], secondary: undefined };
    }),
    backupOf: mapValues(backupOf, (backup, id) => (backup === failed ? besides(id) : backup)),
    hostOf: mapValues(hostOf, (host) => (host === failed ? backupOf[failed] : host)),
  };
}

export function mappingAfter({ ids, homesOf, backupOf, hostOf }: Placement, failed: readonly string[]): Mapping {
  return failed.reduce<Mapping>(without, { live: [...ids], homesOf, backupOf, hostOf });
}

export function homesIn({ homesOf }: Mapping, page: string): string[] {
  return Object.values(homesOf[page]).filter((id) => id !== undefined);
}
