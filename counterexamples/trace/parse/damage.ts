import { showPath } from '../snapshots.js';

export type FieldPath = (string | number)[];

const LONGEST_PATH = 10;

/** What is wrong with a saved trace, and where. */
export class Damage extends Error {
  /** Counts steps from 1, as the reports do, next to the field's path in the file. */
  readonly place: string;

  constructor(path: FieldPath, problem: string) {
    super(problem);
    const field = showPath(path.slice(0, LONGEST_PATH)) + (path.length > LONGEST_PATH ? '…' : '');
    if (path.length === 0) this.place = 'its top level';
    else this.place = path[0] === 'steps' && typeof path[1] === 'number' ? `step ${path[1] + 1} (${field})` : field;
  }
}
