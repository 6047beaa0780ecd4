// Puts a role on the nodes, and gives them their links, their programs and the claims that all share.

import type { BuildContext, Property, Protocol, Role } from '../../../checker/index.js';
import { bound, everyNode, lockWorkload, replicas, roleOf, type SectionKind } from '../../../checker/kit/index.js';
import { initialChains } from './durable-locks.js';
import { costMeters, MEMORY_CLAIMS, RECOVERY_CLAIMS, recoveryWitnesses } from './properties.js';
import type { Recovery } from './recovery.js';
import type { Lrc } from './rules.js';
import type { Extension, Host } from './types.js';

/** The state of a node is that of the failure-free `rules`. A recovery protocol takes over its steps and messages. */
export function lrcRole<E extends Extension>(rules: Lrc<E>, recovery: { handlers(): object } = rules): Role<Host<E>> {
  const { initialState, initialDisk, done } = rules;
  return roleOf<Host<E>>(Object.assign(Object.create(recovery), bound(rules, { initialState, initialDisk, done })));
}

/** Links are reliable and keep their order, but a request that has to wait holds up nothing behind it. */
export function lrcProtocol<E extends Extension>(
  { layout, params }: Lrc<E>,
  role: Role<Host<E>> | ((id: string) => Role<Host<E>>),
  properties: Record<string, Property>,
): Protocol<Host<E>> {
  const programs = params.programs.split(';').map((it) => (it.includes('|') ? it : everyNode(params.nodes, it)));
  const kinds: SectionKind[] = ['read', ...(params.blindWrites ? ['write' as const] : []), 'increment', 'nested'];
  return {
    nodes: replicas(layout.ids, role),
    links: { order: 'selective' },
    history: true,
    cells: params.lockState === 'durable' ? initialChains(layout) : {},
    workload: lockWorkload(layout, { size: params.sections, programs, kinds }),
    properties: { ...MEMORY_CLAIMS, ...costMeters(params), ...properties },
  };
}

/** The role for a node that does not crash, and so has no use for checkpoints. */
export function asSurvivor<E extends Extension>(role: Role<Host<E>>): Role<Host<E>> {
  const actions = Object.entries(role.actions ?? {}).filter(([name]) => name !== 'checkpoint');
  return { ...role, actions: Object.fromEntries(actions), crashes: false };
}

/** A checkpoint matters only to the node that takes it. With one crash the victim is then a placement. */
export function recoverableProtocol<E extends Extension>(
  recovery: Recovery<E, Lrc<E>>,
  { faults, place }: BuildContext,
  properties: Record<string, Property>,
): Protocol<Host<E>> {
  const { rules } = recovery;
  const narrowed = faults.crashes === 1 && rules.params.checkpoints > 0;
  const mayCrash = narrowed ? [place.pick('the node that may crash', rules.layout.ids)] : rules.layout.ids;
  const role = lrcRole(rules, recovery);
  const survivor = asSurvivor(role);
  const claims = { ...RECOVERY_CLAIMS, ...properties, ...(faults.crashes > 0 && recoveryWitnesses(rules.params)) };
  return { ...lrcProtocol(rules, (id) => (mayCrash.includes(id) ? role : survivor), claims), rollsBack: true };
}
