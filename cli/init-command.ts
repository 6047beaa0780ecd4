// The `init` command: a starter model and a gate config in the working folder.

import { lstatSync } from 'node:fs';
import { InputError } from '../support/input-error.js';
import { DEFAULT_CONFIG } from '../gate/config.js';
import { print } from './terminal.js';
import { writeAtomically } from '../support/write-file.js';
import { STARTER_CONFIG, STARTER_MODEL } from './starter.js';

const FILES = { 'model.ts': STARTER_MODEL, [DEFAULT_CONFIG]: STARTER_CONFIG };

export function initCommand(): number {
  // The config names the model, so one of them beside a file of the user's would be wrong. A broken link counts too.
  const present = Object.keys(FILES).filter((name) => lstatSync(name, { throwIfNoEntry: false }));
  if (present.length > 0) {
    const fix = `Move ${present.length > 1 ? 'them' : 'it'}, or run init in another folder.`;
    throw new InputError(`This folder already has ${present.join(' and ')}, so nothing was written. ${fix}`);
  }
  for (const [name, text] of Object.entries(FILES)) writeAtomically(name, text);
  print(`Wrote ${Object.keys(FILES).join(' and ')}. Next:

  npx crashpoint check model.ts   explores every run of the model
  npx crashpoint gate             runs the checks of the config, as CI would

Then delete the line that model.ts marks, and run them again.`);
  return 0;
}
