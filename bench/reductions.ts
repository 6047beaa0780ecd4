// Every variant of the catalogue with and without reduction, on one thread. The verdicts must agree. The ratios are over
// the variants that hold and have three nodes or more. Name models to run only those.

import { built, row, target } from './measure.js';

const { check } = await built('checker/check.js');
const { variantsOf } = await built('checker/model/model.js');
const { instancesOf } = await built('checker/model/scenarios.js');
const { resolveSetup } = await built('checker/model/setup.js');
const { loadSource } = await built('catalogue/sources.js');
const { catalogue } = await built('models/index.js');

const [TURNS, SHORT_SECONDS] = [3, 1];

async function timed(model: unknown, variant: string, reduction: boolean) {
  const before = process.cpuUsage();
  const result = await check(model, { variant, reduction });
  const { user, system } = process.cpuUsage(before);
  return { ...result, cpuSeconds: (user + system) / 1e6 };
}

const ratios: { states: number; transitions: number; time: number }[] = [];
let agreed = 0;
row('\nunreduced ÷ reduced', 'states', 'transitions', 'CPU time', 'reduced, s');
for (const id of process.argv.length > 2 ? process.argv.slice(2) : catalogue().keys()) {
  const model = await loadSource(id);
  for (const variant of Object.keys(variantsOf(model))) {
    const cold = await timed(model, variant, true);
    const full = await timed(model, variant, false);
    if (cold.verdict === full.verdict) agreed++;
    else {
      console.log(`DISAGREE ${id}/${variant}: ${cold.verdict} with reduction, ${full.verdict} without`);
      process.exitCode = 1;
    }
    const [{ system }] = instancesOf(resolveSetup(model, { variant }));
    if (full.verdict !== 'holds' || system.nodes.length < 3) continue;
    // The first search has warmed the compiler for both of the others.
    const reduced = await timed(model, variant, true);
    // One pause of the collector or the compiler can double a short search's time.
    for (let turn = 1; turn < TURNS && full.cpuSeconds < SHORT_SECONDS; turn++) {
      full.cpuSeconds = Math.min(full.cpuSeconds, (await timed(model, variant, false)).cpuSeconds);
      reduced.cpuSeconds = Math.min(reduced.cpuSeconds, (await timed(model, variant, true)).cpuSeconds);
    }
    const ratio = {
      states: full.states / reduced.states,
      transitions: full.transitions / reduced.transitions,
      time: full.cpuSeconds / reduced.cpuSeconds,
    };
    ratios.push(ratio);
    row(`${id}/${variant}`, ...[...Object.values(ratio), reduced.cpuSeconds].map((value) => value.toFixed(2)));
  }
}

const mean = (part: keyof (typeof ratios)[number]): number =>
  Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio[part]), 0) / ratios.length);
console.log(`${agreed} variants have the same verdict both ways. Geometric means over ${ratios.length}:`);
target('Fewer stored states', mean('states'), 'at least', 5);
console.log(`Fewer transitions: ${mean('transitions').toFixed(2)}`);
console.log(`More than 1.2 times as long: ${ratios.filter(({ time }) => time < 1 / 1.2).length} variants`);
target('Less time', mean('time'), 'at least', 2.5);
target('Worst slowdown', Math.max(...ratios.map(({ time }) => 1 / time)), 'at most', 1.2);
