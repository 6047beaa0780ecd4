// A client and a line of servers, each the monitor of the one before it, with the claims of §3.5 and §3.6.

import { assertion, atEnd, cost } from '../../../checker/index.js';
import { witnessesOf } from '../../shared/witnesses.js';
import type { BuildContext, Faults, Property, Protocol } from '../../../checker/index.js';
import { CLIENT, sessionClaims } from '../base/client.js';
import { parseProgram, programsOf } from '../base/programs.js';
import type { ConnectedSession } from '../base/tcp.js';
import { TwoBuffers } from '../base/two-buffers.js';
import { clientRole } from './client.js';
import { MarkAndDrop } from './exports.js';
import { Fence, isExporting } from './fence.js';
import { Monitor } from './monitor.js';
import { serverRole } from './server.js';
import type { Client, Params, Server } from './types.js';

export interface Rules {
  exports?: typeof TwoBuffers<Server, ConnectedSession>;
  fence?: typeof Fence;
  monitor?: typeof Monitor;
}

function claims({ exports }: Params, first: string): Record<string, Property> {
  return {
    ...sessionClaims(),
    'snapshot-atomic': assertion(),
    fenced: assertion(),
    // §3.6.4: two buffers lose no client, and one buffer only the client whose export was cut short.
    'clients-kept': atEnd<Server>((world) => {
      const isCutShort = world.nodes.some(({ id, up, disk }) => id !== CLIENT && !up && isExporting(disk));
      const isExcused = exports === 'mark-and-drop' && isCutShort;
      return isExcused || !world.node<Client>(CLIENT).state.reset || 'The client lost its session.';
    }),
    // §3.5.2: until a failure, no other server sends, receives or stores anything of the session.
    'silent-until-failure': cost<Server>({
      messages: (_, from, to) => from !== first && to !== first,
      stableWrites: (key, node) => key === 'box' && node !== first,
      atMost: ({ faults }) => (faults.crashes + faults.suspicions > 0 ? Infinity : 0),
    }),
  };
}

function witnesses(params: Params, { crashes, suspicions }: Faults): Record<string, Property> {
  const fails = crashes + suspicions > 0;
  const [reads, writes] = ['r', 'w'].map((letter) => fails && programsOf(params).some((it) => it.includes(letter)));
  const freezes = suspicions > 0 && params.fence !== 'ideal';
  const possible = {
    failover: fails,
    'second-failover': crashes + suspicions > 1 && params.servers > 2,
    'served-after-failover': writes,
    'send-log': writes,
    'write-discarded': writes,
    'receive-log': reads,
    'hang-inside-export': crashes > 0,
    'box-dropped': crashes > 0 && params.exports === 'mark-and-drop',
    'live-target-frozen': freezes,
    'call-finished-after-request': freezes,
  };
  return witnessesOf(possible);
}

export function singleTier(params: Params, { faults, place }: BuildContext, rules: Rules): Protocol<Server> {
  const service = parseProgram(place.pick('program', programsOf(params)));
  const servers = Array.from({ length: params.servers }, (_, index) => `S${index + 1}`);
  const Exports =
    rules.exports ?? (params.exports === 'two-buffer' ? TwoBuffers<Server, ConnectedSession> : MarkAndDrop);
  const fence = new (rules.fence ?? Fence)(params);
  const monitor = new (rules.monitor ?? Monitor)(params, new Exports(service, params.recipe), fence, servers);
  return {
    nodes: {
      [CLIENT]: clientRole(service, servers[0]),
      ...Object.fromEntries(servers.map((id) => [id, serverRole(monitor, id, faults.suspicions > 0)])),
    },
    cells: { address: servers[0] },
    links: { order: params.reorder ? 'unordered' : 'fifo', faulty: ({ type }) => type === 'SEGMENT' },
    crashes: { recovery: 'never', points: params.tcpUpdate === 'atomic' ? 'steps' : 'effects' },
    properties: { ...claims(params, servers[0]), ...witnesses(params, faults) },
  };
}
