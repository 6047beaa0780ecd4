// Saved progress: a file for each search, with a line for each scenario that holds. A line's checksum covers the
// search's hash and every line before it, and only the lines before the first bad one count.

import { createHash } from 'node:crypto';
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { codeHash } from '../../model/load/origin.js';
import type { Setup } from '../../model/setup.js';
import type { Method } from '../../search/searcher.js';
import { COVERED_NAMES, emptyCoverage, mergeCoverage } from '../../search/coverage.js';
import type { Held, Ledger } from '../../search/sweep.js';
import { noteFailedWrite } from '../../../support/failed-writes.js';
import { printable } from '../../../support/printable.js';
import { tryToWrite } from '../../../support/write-file.js';
import { searchHash } from './search-hash.js';
import { HELD, heldJson, parsed } from './held-json.js';

const SCHEMA = 1;
const CHECKSUM_LENGTH = 32;

/** For a model that was loaded as `hashed`. */
export function ledgerIn(folder: string): (setup: Setup, method: Method) => Ledger {
  return (setup, method) => new ProgressFile(folder, searchHash(codeHash(setup.model), setup, method));
}

export class ProgressFile implements Ledger {
  readonly saved: Held[] = [];
  private readonly path: string;
  private checksum: string;
  private isWritable = true;
  /** What the file has so far. */
  private readonly coverage = emptyCoverage();

  constructor(folder: string, hash: string) {
    this.path = join(folder, `${hash}.progress`);
    const header = JSON.stringify({ schema: SCHEMA, search: hash });
    this.checksum = checksumOf('', header);
    const text = this.read();
    const [first, ...lines] = text.split(/\r?\n/);
    const good = first === header ? lines.slice(0, this.load(lines)) : [];
    if (text !== '' && (first !== header || lines.slice(good.length).some(Boolean)))
      warn(
        `${this.path} is damaged at line ${first === header ? good.length + 2 : 1}. The scenarios from there on are searched again.`,
      );
    const kept = [header, ...good, ''].join('\n');
    if (kept !== text) this.isWritable = tryToWrite(this.path, kept);
  }

  save({ index, tally, coverage }: Held): void {
    if (!this.isWritable) return;
    const news = emptyCoverage();
    for (const part of COVERED_NAMES)
      news[part] = new Set([...coverage[part]].filter((name) => !this.coverage[part].has(name)));
    mergeCoverage(this.coverage, coverage);
    const json = JSON.stringify(heldJson({ index, tally, coverage: { ...news, costs: coverage.costs } }));
    this.checksum = checksumOf(this.checksum, json);
    try {
      appendFileSync(this.path, `${this.checksum} ${json}\n`);
    } catch (thrown) {
      this.isWritable = false;
      noteFailedWrite(
        `Cannot save progress to ${this.path} (${(thrown as NodeJS.ErrnoException).code}). The search goes on.`,
      );
    }
  }

  private read(): string {
    try {
      return readFileSync(this.path, 'utf8');
    } catch {
      return '';
    }
  }

  /** Returns how many lines are good. */
  private load(lines: string[]): number {
    for (const line of lines) {
      const json = line.slice(CHECKSUM_LENGTH + 1);
      const checksum = checksumOf(this.checksum, json);
      const held = line.startsWith(`${checksum} `) ? parsed(HELD, json) : undefined;
      if (!held) break;
      this.checksum = checksum;
      this.saved.push(held);
      mergeCoverage(this.coverage, held.coverage);
    }
    return this.saved.length;
  }
}

function checksumOf(previous: string, json: string): string {
  return createHash('sha256')
    .update(previous + json)
    .digest('hex')
    .slice(0, CHECKSUM_LENGTH);
}

function warn(message: string): void {
  process.stderr.write(`${printable(message)}\n`);
}
