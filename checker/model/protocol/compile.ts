import { encode, type Json } from '../../../support/json-value.js';
import type { ProtocolSnapshot } from '../../../counterexamples/trace/trace.js';
import type { System } from '../system.js';
import { assumptionsOf } from './assumptions.js';
import { compileChecks } from './checks.js';
import type { Layout, NodeRecord } from './layout.js';
import type { Contents } from './links.js';
import { ProtocolMail } from './mail.js';
import { networkGroups, networkRules } from './network-groups.js';
import { nodeGroups, nodeRules } from './node-groups.js';
import { namesOf } from './renaming.js';
import { messagesIn } from './world.js';

export function compileProtocol(layout: Layout): System {
  const { values, slots } = layout;
  return {
    values,
    slots,
    groups: [...nodeGroups(layout), ...networkGroups(layout)],
    rules: [...nodeRules(layout), ...networkRules(layout)],
    nodes: [...layout.ids],
    ...compileChecks(layout),
    isSummarised: layout.keepsHistory && layout.summary !== undefined,
    imagines: layout.imagines,
    names: namesOf(layout),
    mail: new ProtocolMail(layout),
    oracles: layout.oracles,
    assumptions: (used) => assumptionsOf(layout, used),
    initial(program) {
      const state = slots.map(({ blank }) => blank);
      for (const [id, items] of program === undefined ? [] : layout.programs.load(program)) {
        state[layout.node(id).programSlot] = values.canonical(items);
      }
      return [state];
    },
    snapshot: (state) => snapshotOf(layout, state) as unknown as Json,
    inFlight: (state, from, to) => messagesIn(state[layout.link(from, to).slot]),
  };
}

function snapshotOf(layout: Layout, state: readonly unknown[]): ProtocolSnapshot {
  const nodes = layout.nodes.map(({ identity, slot }) => {
    const record = state[slot] as NodeRecord;
    const shown: ProtocolSnapshot['nodes'][string] = {
      status: record.up ? 'up' : 'down',
      volatile: encode(record.state),
      stable: encode(record.disk),
    };
    if (record.unsynced.length > 0) shown.unsynced = encode(record.unsynced);
    if (record.timers.length > 0) shown.timers = encode(record.timers);
    return [identity.id, shown] as const;
  });
  const links = layout.nodes
    .flatMap((node) => [...node.inbound, node.notices])
    .map((link) => [link.name, ((state[link.slot] as Contents) ?? []).map(encode)] as const)
    .filter(([, messages]) => messages.length > 0);
  return {
    nodes: Object.fromEntries(nodes),
    cells: Object.fromEntries([...layout.cells].map(([name, { slot }]) => [name, encode(state[slot])])),
    links: Object.fromEntries(links),
  };
}
