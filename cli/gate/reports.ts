// Saves the evidence against each check that did not pass.

import { join } from 'node:path';
import { renderHtml } from '../../counterexamples/render/html.js';
import { serialiseTrace } from '../../counterexamples/trace/serialise-trace.js';
import type { Trace } from '../../counterexamples/trace/trace.js';
import { withSource } from '../../catalogue/sources.js';
import { tryToWrite } from '../../support/write-file.js';
import type { GateCheck } from '../../gate/types.js';

const LONGEST_NAME = 120;

export class ReportFolder {
  /** In lower case, because some file systems ignore it. */
  private readonly taken = new Set<string>();

  constructor(private readonly folder = 'crashpoint-reports') {}

  /** Returns the files that could be written. */
  save({ id, model }: GateCheck, evidence: Trace): string[] {
    const stem = join(this.folder, this.freeName(id));
    const files = [
      [`${stem}.html`, renderHtml(withSource(evidence, model))],
      [`${stem}.json`, serialiseTrace(withSource(evidence, model, this.folder))],
    ];
    return files.filter(([path, text]) => tryToWrite(path, text)).map(([path]) => path);
  }

  /** An id is any text, so it must not choose the folder. `model/variant` gets the name that it has in the corpus. */
  private freeName(id: string): string {
    const safe = id.replaceAll('/', '.').replace(/[^\w.-]+/g, '-');
    const plain = safe.slice(0, LONGEST_NAME).replace(/^[.-]+|[.-]+$/g, '') || 'check';
    let name = plain;
    for (let count = 2; this.taken.has(name.toLowerCase()); count++) name = `${plain}-${count}`;
    this.taken.add(name.toLowerCase());
    return name;
  }
}
