import { InputError } from '../../../support/input-error.js';
import { unknownName } from '../../../support/unknown-name.js';
import { checkKind, checkShape, listOf, type Shape } from '../../../support/shape.js';
import { refuseInherited } from '../slips.js';
import type { Protocol, Role, Types } from './types.js';

/** Sets of nodes are bit masks in the reduction. */
const MAX_NODES = 30;

const PROTOCOL: Shape = {
  nodes: '!record',
  links: 'record|function',
  crashes: 'record',
  partitions: 'record',
  cells: 'record',
  workload: 'record',
  symmetry: listOf(listOf('string')),
  history: 'boolean',
  rollsBack: 'boolean',
  done: 'function',
  properties: 'record',
};

const ROLE: Shape = {
  state: '!any',
  disk: 'record|function',
  on: 'record',
  accepts: 'function',
  actions: 'record',
  timers: 'record',
  restart: 'function',
  notice: 'function',
  done: 'function',
  crashes: 'boolean|record',
};

const ACTION: Shape = {
  when: 'function',
  run: '!function',
  optional: 'boolean',
  idle: 'boolean',
  limit: 'count',
  fairness: ['weak', 'strong'],
};

const CRASHES: Shape = {
  recovery: ['restart', 'instant', 'never'],
  points: ['effects', 'steps'],
  inbound: ['lost', 'kept'],
  outbound: ['kept', 'lost', 'any'],
  unsynced: ['any', 'suffix'],
  tear: 'function',
  when: 'function',
};

const ALL_CRASHES: Shape = { ...CRASHES, together: 'array', notices: ['any', 'after-messages'], overlap: 'boolean' };
const PARTITIONS: Shape = { sides: 'array', messages: ['held', 'dropped'], heals: 'boolean' };

const WORKLOAD: Shape = {
  operations: '!record|function',
  fixed: 'record',
  size: '!count',
  nodes: 'array',
  programs: listOf('string'),
  interchangeable: 'boolean',
};

export const LINK: Shape = {
  order: ['fifo', 'unordered', 'selective'],
  faulty: 'function',
  corrupt: 'function',
  capacity: 'count',
};

export function validateProtocol(protocol: Protocol): void {
  checkShape('what "build" returns', protocol, PROTOCOL);
  refuseInherited({ nodes: protocol.nodes, properties: protocol.properties });
  const ids = Object.keys(protocol.nodes);
  if (ids.length === 0 || ids.length > MAX_NODES) {
    throw new InputError(`A protocol needs from 1 to ${MAX_NODES} nodes, but this one has ${ids.length}.`);
  }
  for (const id of ids) validateRole(id, protocol.nodes[id] as Role<Types>);
  const { crashes, partitions, workload } = protocol;
  if (crashes) checkShape('"crashes"', crashes, ALL_CRASHES);
  if (partitions) checkShape('"partitions"', partitions, PARTITIONS);
  if (workload) checkShape('"workload"', workload, WORKLOAD);
  for (const set of [...(crashes?.together ?? []), ...(partitions?.sides ?? []), workload?.nodes ?? []]) {
    checkKind('A set of nodes', set, 'array');
    for (const id of set) if (!ids.includes(id)) throw unknownName('node', String(id), ids);
  }
}

function validateRole(id: string, role: Role<Types>): void {
  checkShape(`the role of ${id}`, role, ROLE);
  refuseInherited({ actions: role.actions, timers: role.timers });
  for (const [type, handler] of Object.entries(role.on ?? {})) checkKind(`The handler of ${type}`, handler, 'function');
  for (const [name, action] of [...Object.entries(role.actions ?? {}), ...Object.entries(role.timers ?? {})]) {
    checkShape(`the action "${name}"`, action, ACTION);
  }
  for (const name of Object.keys(role.timers ?? {})) {
    if (Object.hasOwn(role.actions ?? {}, name))
      throw new InputError(`"${name}" is both an action and a timer. Rename one.`);
  }
  if (typeof role.crashes === 'object') checkShape(`"crashes" in the role of ${id}`, role.crashes, CRASHES);
}
