/**
 * Times the consistency checkers: `npx tsx bench/histories.ts`. Set CRASHPOINT_HISTORIES to add the published histories.
 * Each large history is judged in a process of its own, so that its peak memory can be read.
 */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { judgeText, toQuestion } from '../properties/recorded/judge.js';
import { readText } from '../support/read-text.js';
import { judgeConsistency } from '../properties/consistency/index.js';
import { LEVELS, type Level } from '../properties/consistency/operation.js';
import { folder, recordedHistories } from '../test/cli/history/recorded.js';
import { randomFrom } from '../test/properties/consistency/generate.js';
import { parse } from '../test/properties/consistency/notation.js';

const PROCESSES = 10;
const KEYS = 100;
const SIZES = [10_000, 100_000];
const MOST_LAG = 50;

interface Measurement {
  verdict: string;
  seconds: number;
  megabytes: number;
}

/** Processor time, which other work on the machine disturbs less than it does the clock. */
function timed<T>(work: () => T): [result: T, seconds: number] {
  const before = process.cpuUsage();
  const result = work();
  const { user, system } = process.cpuUsage(before);
  return [result, (user + system) / 1e6];
}

function printTable(title: string, header: string[], rows: string[][]): void {
  const widths = header.map((_, column) => Math.max(...[header, ...rows].map((row) => row[column].length)));
  const lines = [header, ...rows].map((row) => row.map((cell, column) => cell.padEnd(widths[column])).join('  '));
  console.log(`\n${title}\n${lines.map((line) => line.trimEnd()).join('\n')}`);
}

/**
 * Replicas that each apply one log of writes, up to `lag` writes late, and catch up when they write. That is
 * sequentially consistent, and linearizable when nothing lags. All processes' calls overlap.
 */
function simulate(size: number, lag: number): string {
  const { below, chance } = randomFrom(1);
  const log: [key: number, value: number][] = [];
  const replicas = Array.from({ length: PROCESSES }, () => ({
    applied: 0,
    values: new Map<number, number>(),
    reply: '',
  }));
  const events: string[] = [];
  for (let count = 0; count < size; count++) {
    const client = below(PROCESSES);
    const replica = replicas[client];
    const [key, writes] = [below(KEYS), chance(0.3)];
    if (writes) log.push([key, count]);
    const target = log.length - (writes ? 0 : below(lag + 1));
    while (replica.applied < target) replica.values.set(...log[replica.applied++]);
    const event = (type: string, value: number | string): string =>
      `{:type :${type}, :process ${client}, :f :txn, :value [[${writes ? ':w' : ':r'} ${key} ${value}]]}\n`;
    events.push(replica.reply, event('invoke', writes ? count : 'nil'));
    replica.reply = event('ok', replica.values.get(key) ?? 'nil');
  }
  return [...events, ...replicas.map(({ reply }) => reply)].join('');
}

function measureHere(file: string, level: string): Measurement {
  const before = process.resourceUsage().maxRSS;
  const [{ judgement }, seconds] = timed(() => judgeText(readText(file), toQuestion({ consistency: level })));
  return { verdict: judgement.verdict, seconds, megabytes: (process.resourceUsage().maxRSS - before) / 1024 };
}

function measureApart(file: string, level: Level): Measurement {
  const command = [...process.execArgv, fileURLToPath(import.meta.url), file, level];
  return JSON.parse(execFileSync(process.execPath, command, { encoding: 'utf8' })) as Measurement;
}

function scaling(): void {
  const scratch = mkdtempSync(join(tmpdir(), 'crashpoint-bench-'));
  try {
    const levels: Level[] = ['causal', 'causal-memory', 'causal-convergence', 'pram', 'linearizable'];
    const rows = levels.map((level) => {
      const [small, large] = SIZES.map((size) => {
        const file = join(scratch, 'history.edn');
        writeFileSync(file, simulate(size, level === 'linearizable' ? 0 : MOST_LAG));
        return measureApart(file, level);
      });
      const figures = (field: 'seconds' | 'megabytes', digits: number): string[] => [
        small[field].toFixed(digits),
        large[field].toFixed(digits),
        (large[field] / small[field]).toFixed(1),
      ];
      return [
        level,
        [...new Set([small.verdict, large.verdict])].join('/'),
        ...figures('seconds', 2),
        ...figures('megabytes', 0),
      ];
    });
    const title = `Reading and judging ${SIZES.join(' and ')} operations of ${PROCESSES} processes on ${KEYS} keys`;
    printTable(title, ['level', 'verdict', 's small', 's large', 'ratio', 'MB small', 'MB large', 'ratio'], rows);
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

function tiny(): void {
  const plain = 'w(x,1)@1..2 w(y,1)@3..4 / r(x)=1@3..5 w(x,2)@6..7 r(y)=1@8..9 / r(y)=0@1..3 r(y)=1@5..6 r(x)=2@8..9';
  const locked = 'acq(x)#1 w(x,1) release(x) / acq(x)#2 r(x)=1 w(x,2) release(x) / acq(x)#3 r(x)=2 release(x)';
  const calls = 100_000;
  const rows = LEVELS.map((level) => {
    const history = parse(level === 'release' || level === 'entry' ? locked : plain);
    const options = { level, initial: 0, ended: true };
    const batch = (): void => {
      for (let call = 0; call < calls; call++) judgeConsistency(history, options);
    };
    batch();
    const microseconds = (timed(batch)[1] * 1e6) / calls;
    return [level, String(history.length), judgeConsistency(history, options).verdict, microseconds.toFixed(1)];
  });
  printTable('One small history, as a search would judge it', ['level', 'operations', 'verdict', 'µs'], rows);
}

function recorded(): void {
  if (folder === undefined) return console.log('\nSet CRASHPOINT_HISTORIES to time the published histories too.');
  const rows = recordedHistories().map(({ file, text, flags, stated }) => {
    const [{ judgement, operations }, seconds] = timed(() => judgeText(text, toQuestion(flags)));
    return [file, String(operations), stated, judgement.verdict, seconds.toFixed(3)];
  });
  printTable('Published histories', ['file', 'operations', 'stated', 'verdict', 's'], rows);
}

const [file, level] = process.argv.slice(2);
if (file !== undefined) console.log(JSON.stringify(measureHere(file, level)));
else {
  console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}. Times are processor time.`);
  recorded();
  scaling();
  tiny();
}
