// The paper's claims.

import { atEnd, consistency, terminates, type Faults, type Property, type World } from '../../../checker/index.js';
import { byKey, sometimesIf } from '../../../checker/kit/index.js';
import { count, everyLine, memoryFault, survivingWritesLeave, type Cut } from '../base/record.js';
import type { SavedLine } from './storage.js';
import type { Block, Cluster, Homes, Params } from './types.js';

/** A program with two sessions in a row. All programs of that size are too many. */
export const TWO_ROUNDS = 'w x, timer, w x | r x, r x, timer';
/** The smallest program with a session that has a member. */
export const ONE_ROUND = 'w x, timer | r x';

function lineFault(cut: Cut, { values, saved }: SavedLine): string | undefined {
  if (new Set(saved).size < saved.length) return 'was made by saving a block twice';
  return memoryFault(Object.values(cut).flat(), values);
}

/** What a request for the block would be served from. */
function masterCopy(world: World<Cluster>, homes: Homes, key: string): Block {
  const owner = world.node(homes[key]).state.migrated.get(key) ?? homes[key];
  const block = world.node(owner).state.blocks.get(key);
  return block?.owner === owner ? block : { value: world.cell(`block ${key}`), dsc: false, owner, readers: new Set() };
}

/** §IV.D. */
function directoryMatches(world: World<Cluster>, homes: Homes): true | string {
  for (const { id, state } of world.nodes) {
    for (const [key, block] of state.blocks) {
      const { owner, readers, value } = masterCopy(world, homes, key);
      if (id === owner) continue;
      if (block.owner === id) return `${id} owns ${key}, but its home names ${owner}.`;
      if (!readers.has(id)) return `${id} has a copy of ${key} that its owner ${owner} does not know of.`;
      if (block.value !== value) return `${id} has ${key}=${block.value}, but its owner ${owner} has ${value}.`;
    }
  }
  return true;
}

/** §IV.D: exactly the surviving writes are in memory. */
function memoryMatches(world: World<Cluster>, homes: Homes): true | string {
  const values = byKey(Object.keys(homes), (key) => masterCopy(world, homes, key).value);
  return survivingWritesLeave(values, world.history);
}

/** §IV.A: a node that neither uses nor relays a block that was ever written takes part in no session but its own. */
function cleanNodesStayOut({ history }: World<Cluster>, homes: Homes): true | string {
  const seen = Object.values(history.nodes).flat();
  const written = new Set(seen.flatMap((it) => (it.kind === 'write' ? [it.key] : [])));
  for (const [id, record] of Object.entries(history.nodes)) {
    if ([...written].some((key) => homes[key] === id) || record.some((it) => 'key' in it && written.has(it.key)))
      continue;
    const why = 'though it never had a dirty block';
    if (count(record, 'rollback') > count(record, 'crash')) return `${id} rolled back, ${why}.`;
    if (count(record, 'checkpoint') > count(record, 'timer')) return `${id} joined a session, ${why}.`;
  }
  return true;
}

export function claims({ size, programs }: Params, homes: Homes, { crashes }: Faults): Record<string, Property> {
  const atLeast = (operations: number): boolean => programs === '' && size >= operations;
  const hasSession = atLeast(3) || programs === ONE_ROUND || programs === TWO_ROUNDS;
  return {
    'committed-lines': everyLine(lineFault),
    'sequential-consistency': consistency('sequential', { uniqueValues: true }),
    'recovered-memory': atEnd<Cluster>((world) => memoryMatches(world, homes)),
    directory: atEnd<Cluster>((world) => directoryMatches(world, homes)),
    'clean-nodes-stay-out': atEnd<Cluster>((world) => cleanNodesStayOut(world, homes)),
    terminates: terminates(),
    ...sometimesIf({
      commit: hasSession,
      'second-commit': atLeast(6) || programs === TWO_ROUNDS,
      'sessions-merged': atLeast(4),
      'request-refused': atLeast(4),
      recovery: crashes > 0,
      'survivor-rolled-back': atLeast(2) && crashes > 0,
      'table-rebuilt': atLeast(1) && crashes > 0,
      'session-aborted': hasSession && crashes > 0,
      'commit-completed-by-recovery': hasSession && crashes > 0,
      'crash-during-recovery': (atLeast(2) || hasSession) && crashes > 1,
    }),
  };
}
