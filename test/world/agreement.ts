// Holds `check` to the reference on drawn protocols. The work is in two halves, so that it runs on two cores.
//
//   WORLD_PROTOCOLS=100000 WORLD_SEED=1000000 npx ava --timeout=3h 'test/world/*.test.ts'
//
// A failure names its seed, and that as WORLD_SEED draws the same protocol first. WORLD_STATES admits larger protocols.

import { compare } from './compare.js';
import { drawScript } from './generator/draw.js';

const PROTOCOLS = Number(process.env.WORLD_PROTOCOLS ?? 2000);
const SEED = Number(process.env.WORLD_SEED ?? 0);

const each = (prefix, endings) => endings.map((ending) => prefix + ending);

/** What must really happen, in a reachable step, in at least one protocol of 500. */
const FEATURES = [
  ...each('clone of a ', ['state', 'message', 'disk', 'cell']),
  ...each('crash ', ['between steps', 'inside a step', 'refused by when', 'refused by overlap']),
  ...each('recovery ', ['restart', 'instant', 'never']),
  ...each('kill, recovery ', ['restart', 'instant', 'never']),
  ...each('inbound ', ['lost', 'kept']),
  ...each('outbound ', ['lost', 'kept', 'any']),
  ...['kept', 'lost', 'torn'].flatMap((fate) => each(`write ${fate}, unsynced `, ['any', 'suffix'])),
  ...each('notice ', ['at any time', 'after messages']),
  ...each('overtaking, ', ['unordered', 'selective']),
  ...['together', 'recovered', 'kill of itself', 'sync that leaves a write', 'wait', 'timer', 'full link'],
  ...['atomically', 'joint step', 'joint step with a node that is down', 'end with a step that changes nothing'],
  ...['losses', 'duplicates', 'corruptions', 'suspicions', 'partitions', 'healing', 'drop at a partition'],
  ...['timeout', 'timeout under a partition', 'look at a node that was just killed'],
  ...[
    'invariant',
    'asserted',
    'atEnd',
    'deadlock',
    'reached',
    'sometimesAtEnd',
    'terminates',
    'eventually',
    'leadsTo',
  ].flatMap((name) => each(name, [' holds', ' is violated'])),
];

export async function agreeOnHalf(t, half) {
  const wanted = Math.ceil(PROTOCOLS / 2);
  const met = new Map();
  let compared = 0;
  for (let seed = SEED + half; compared < wanted; seed += 2) {
    const script = drawScript(seed);
    const outcome = await compare(script, Math.floor(seed / 2));
    if (!outcome) continue;
    compared++;
    t.deepEqual(outcome.disagreements, [], `Protocol ${compared}, seed ${seed}: ${JSON.stringify(script)}`);
    for (const feature of outcome.features) met.set(feature, (met.get(feature) ?? 0) + 1);
  }
  const rare = FEATURES.filter((feature) => (met.get(feature) ?? 0) < Math.floor(compared / 500));
  t.deepEqual(rare, [], 'The generator hardly reaches these features.');
  t.log(`${compared} protocols agree`);
}
