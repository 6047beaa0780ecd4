// Who helps with a search: threads, earlier runs, or a queue's workers. Each is loaded only if it is asked for.

import { fileURLToPath } from 'node:url';
import { InputError } from '../../support/input-error.js';
import { printable } from '../../support/printable.js';
import type { Model } from '../model/model.js';
import type { Setup } from '../model/setup.js';
import type { Limits } from '../search/limits.js';
import type { Method } from '../search/searcher.js';
import type { Helpers, Ledger } from '../search/sweep.js';
import type { ModelForThreads } from './threads/same-model.js';

/** A model, or the path or `file:` URL of a file whose default export is one. */
export type ModelOrPath = Model | string | URL;

/** Each needs the model's path. */
export interface Means {
  /** The threads to use. By default, one. */
  workers?: number;
  /** A folder in which to save the scenarios that hold. Those that are there already are skipped. */
  resume?: string;
  /** The `redis://` or `rediss://` URL of a queue, whose workers then share the scenarios. */
  queue?: string;
}

export const MEANS = { workers: 'index', resume: 'string', queue: 'string' };

export interface Support {
  helpers?: (setup: Setup, limits: Limits, method: Method) => Helpers;
  ledger?: (setup: Setup, method: Method) => Ledger;
}

/** For whoever shows the search to a user. */
export interface Observer {
  /** The model has loaded, and the clock of its time limit starts. */
  onStart?: () => void;
  /** A helper thread has been at this `file:line` of the model for some seconds. */
  onStall?: (place: string) => void;
}

function isPath(model: ModelOrPath): model is string | URL {
  return typeof model === 'string' || Object.prototype.toString.call(model) === '[object URL]';
}

function pathOf(given: string | URL): string {
  if (typeof given === 'string' && !given.startsWith('file:')) return given;
  try {
    return fileURLToPath(String(given));
  } catch {
    throw new InputError(`${String(given)} is not the URL of a file. Give the model's path, or a file: URL.`);
  }
}

/** Loads the model, if it is given by its path. */
export async function modelFor(given: ModelOrPath, means: Means): Promise<{ model: Model; origin?: ModelForThreads }> {
  if (means.workers === 0) throw new InputError('"workers" must be at least 1.');
  if (isPath(given)) {
    const { loadForThreads } = await import('./threads/same-model.js');
    return loadForThreads(pathOf(given), { hashed: means.resume !== undefined || means.queue !== undefined });
  }
  const needy = (Object.keys(MEANS) as (keyof Means)[]).find((name) => means[name] !== undefined);
  if (needy === undefined) return { model: given };
  const why = needy === 'resume' ? 'progress is saved under a hash of its files' : 'each helper loads it for itself';
  throw new InputError(`"${needy}" needs the path of the model, because ${why}. Pass that in place of the model.`);
}

/** Runs the job with the support that was asked for, and lets go of that afterwards. */
export async function supported<Result>(
  origin: ModelForThreads | undefined,
  { workers = 1, resume, queue }: Means,
  { onStall }: Observer,
  job: (support: Support) => Promise<Result>,
): Promise<Result> {
  if (!origin) return job({});
  const ledger = resume === undefined ? undefined : (await import('./progress/progress-file.js')).ledgerIn(resume);
  if (queue !== undefined) {
    const { withWorkers } = await import('./queue/coordinator.js');
    return withWorkers(queue, origin.path, warn, (helpers) => job({ helpers, ledger }));
  }
  if (workers === 1) return job({ ledger });
  const { HelperThreads } = await import('./threads/helper-threads.js');
  return job({ ledger, helpers: (...search) => new HelperThreads({ origin, count: workers - 1, onStall }, ...search) });
}

function warn(message: string): void {
  process.stderr.write(`${printable(message)}\n`);
}
