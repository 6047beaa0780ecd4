// Page coherency in the distributed DataSafe store, with no disk and no failure. `../datasafe/types.ts` names the paper.

import { assertion, defineProtocol, type BuildContext, type Protocol, type Variant } from '../../../checker/index.js';
import { witnessesOf } from '../../shared/witnesses.js';
import { byKey } from '../../shared/registers.js';
import { ClientRules } from '../base/datasafe/client.js';
import { CORE_CHOICES, CORE_MINIMUMS, linksOf, workloadOf } from '../base/datasafe/machine.js';
import { MasterRules } from '../base/datasafe/master.js';
import { Layout } from '../base/datasafe/pages.js';
import { serverRole } from '../base/datasafe/server.js';
import { SERVER, type Client, type CoreParams } from '../base/datasafe/types.js';
import * as mutants from './mutants.js';
import { claims, reportTime } from './properties.js';

interface Rules {
  client?: typeof ClientRules;
  master?: typeof MasterRules;
}

function buildWith({ client = ClientRules, master = MasterRules }: Rules) {
  return (params: CoreParams, { faults }: BuildContext): Protocol<Client> => {
    if (faults.crashes > 0) throw new Error('This model has no disk. For crashes, check datasafe-delta-recovery.');
    const layout = new Layout(params);
    const { transactions, concurrent, nodes } = params;
    const several = params.programs === 'all' && transactions > 1;
    return {
      nodes: {
        ...byKey(layout.clients, () => new client(layout, params, reportTime).role()),
        ...byKey(layout.masters, () => new master(layout).role()),
        [SERVER]: serverRole(layout, params, reportTime),
      },
      links: linksOf(layout),
      workload: workloadOf(layout, params),
      history: true,
      properties: {
        ...claims(layout, concurrent),
        'own-deltas': assertion(),
        ...witnessesOf({
          invalidation: several,
          conflict: several && nodes * concurrent > 1 && params.isolation !== 'none',
          'workspace-patched': several && concurrent > 1,
        }),
      },
    };
  };
}

const REPAIRED: Partial<CoreParams> = { quoteLatestStart: true, isolation: 'writes-are-reads' };

function breaking(violates: string): Pick<Variant<CoreParams>, 'properties' | 'violates'> {
  return { properties: [violates], violates };
}

function mutant(rules: Rules, violates: string, description: string): Variant<CoreParams, Client> {
  return { kind: 'mutant', description, build: buildWith(rules), params: REPAIRED, ...breaking(violates) };
}

export default defineProtocol<CoreParams, Client>({
  name: 'datasafe-delta-coherency',
  description: 'Master pages take XOR deltas in the order of a vector of update counts; caches are checked at begin',
  params: {
    nodes: 2,
    objects: 2,
    pages: 1,
    masters: 1,
    transactions: 3,
    length: 1,
    programs: 'all',
    blindWrites: false,
    concurrent: 2,
    isolation: 'as-defined',
    quoteLatestStart: false,
  },
  choices: CORE_CHOICES,
  minimums: { ...CORE_MINIMUMS, concurrent: 1 },
  shrinks: ['nodes'],
  build: buildWith({}),
  variants: {
    published: { kind: 'published', ...breaking('global-time') },
    'lost-update': {
      kind: 'published',
      description: 'The stale page loses the update of another node, which no serial order explains',
      params: { programs: 'r y, r x w x | r x w x' },
      ...breaking('serializable'),
    },
    'one-at-a-time': {
      kind: 'published',
      description: 'A node runs one transaction at a time',
      params: { concurrent: 1 },
    },
    'blind-writes': {
      kind: 'published',
      description: 'A transaction may write an object that it has not read',
      params: { quoteLatestStart: true, blindWrites: true },
      ...breaking('masters-current'),
    },
    repaired: {
      kind: 'repaired',
      description: "A fault quotes the node's latest start, and isolation counts a write as a read",
      params: REPAIRED,
    },
    'repaired-blind-writes': {
      kind: 'repaired',
      description: 'Blind writes among the programs',
      params: { ...REPAIRED, blindWrites: true, transactions: 2 },
    },
    'repaired-two-masters': {
      kind: 'repaired',
      description: 'Transactions that span two pages with different masters',
      params: { ...REPAIRED, pages: 2, masters: 2, length: 2, transactions: 2 },
    },
    'no-invalidation': mutant({ client: mutants.NoInvalidation }, 'global-time', 'Stale pages stay valid'),
    'master-does-not-wait': mutant(
      { master: mutants.MasterDoesNotWait },
      'global-time',
      'A master answers whatever count is quoted',
    ),
    'ship-whole-page': mutant(
      { client: mutants.ShipsWholePage, master: mutants.OverwritesPage },
      'masters-current',
      'An update overwrites the master page',
    ),
    'no-workspace-patch': mutant(
      { client: mutants.NoWorkspacePatch },
      'own-deltas',
      'A fetched page replaces only the reference page',
    ),
    'apply-in-arrival-order': mutant(
      { master: mutants.ApplyInArrivalOrder },
      'global-time',
      'A master ignores the numbers of updates',
    ),
    'abort-keeps-writes': mutant(
      { client: mutants.AbortKeepsWrites },
      'serializable',
      'An aborted workspace becomes the reference page',
    ),
    'no-object-isolation': {
      kind: 'beyond-assumptions',
      description: 'Every transaction that asks to commit may',
      params: { ...REPAIRED, isolation: 'none', programs: 'r x w x | r x w x' },
      ...breaking('masters-current'),
    },
  },
});
