// The claims of §3.5 and §3.6 for one tier.

import { assertion, atEnd, cost, type Faults, type Property } from '../../../checker/index.js';
import { sometimesIf } from '../../../checker/kit/index.js';
import { CLIENT, SESSION_CLAIMS } from '../base/client.js';
import { programsOf } from '../base/programs.js';
import { isExporting } from './fence.js';
import type { Client, Params, Server } from './types.js';

export function claims(params: Params, { crashes, suspicions }: Faults, first: string): Record<string, Property> {
  const fails = crashes + suspicions > 0;
  const [reads, writes] = ['r', 'w'].map((letter) => fails && programsOf(params).join().includes(letter));
  const freezes = suspicions > 0 && params.fence !== 'ideal';
  const drops = params.exports === 'mark-and-drop';
  return {
    ...SESSION_CLAIMS,
    'snapshot-atomic': assertion(),
    fenced: assertion(),
    // §3.6.4: two buffers lose no client, and one buffer only the client whose export was cut short.
    'clients-kept': atEnd<Server>((world) => {
      const isCutShort = world.nodes.some(({ id, up, disk }) => id !== CLIENT && !up && isExporting(disk));
      return (drops && isCutShort) || !world.node<Client>(CLIENT).state.reset || 'The client lost its session.';
    }),
    // §3.5.2: until a failure, no other server sends, receives or stores anything of the session.
    'silent-until-failure': cost<Server>({
      messages: (_, from, to) => from !== first && to !== first,
      stableWrites: (key, node) => key === 'box' && node !== first,
      atMost: ({ faults }) => (faults.crashes + faults.suspicions > 0 ? Infinity : 0),
    }),
    ...sometimesIf({
      failover: fails,
      'second-failover': crashes + suspicions > 1 && params.servers > 2,
      'served-after-failover': writes,
      'send-log': writes,
      'write-discarded': writes,
      'receive-log': reads,
      'hang-inside-export': crashes > 0,
      'box-dropped': crashes > 0 && drops,
      'live-target-frozen': freezes,
      'call-finished-after-request': freezes,
    }),
  };
}
