// Rewrites the tables of parameters and variants on the pages of these models, or of all. It runs no search.
//
//     npm run pages -- [ID...]

import { writeFileSync } from 'node:fs';
import { catalogue } from '../models/index.js';
import { InputError } from '../support/input-error.js';
import { unknownName } from '../support/unknown-name.js';
import { readModelPage, withTables } from './model-page.js';

const modules = catalogue();
const asked = process.argv.slice(2);

for (const id of asked.length > 0 ? asked : modules.keys()) {
  try {
    const module = modules.get(id);
    if (!module) throw unknownName('model', id, [...modules.keys()]);
    const { model, file, page } = await readModelPage(module);
    const fresh = await withTables(page, model);
    if (fresh === page) continue;
    writeFileSync(file, fresh);
    console.log(`Rewrote the page of ${id}.`);
  } catch (thrown) {
    if (!(thrown instanceof InputError)) throw thrown;
    console.error(`error: ${thrown.message}`);
    process.exitCode = 2;
  }
}
