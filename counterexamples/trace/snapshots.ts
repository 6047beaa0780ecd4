import { InputError } from '../../support/input-error.js';
import { type Change, isRecord, type Json, show } from '../../support/json-value.js';
import type { Trace } from './trace.js';

type Path = Change['path'];

/** The state before the first step, then the state after each step. They share the parts that did not change. */
export function snapshotsOf(trace: Pick<Trace, 'initial' | 'steps'>): Json[] {
  const snapshots = [trace.initial];
  for (const step of trace.steps) snapshots.push(step.changes.reduce(applyChange, snapshots[snapshots.length - 1]));
  return snapshots;
}

/** Leaves `snapshot` as it is. Throws an `InputError` if the change does not fit it. */
export function applyChange(snapshot: Json, { path, value }: Change): Json {
  const misfit = (length: number, problem: string): InputError =>
    new InputError(`${showPath(path.slice(0, length))} ${problem}`);

  function rebuild(part: Json | undefined, depth: number): Json {
    if (depth === path.length) {
      if (value === undefined) throw misfit(depth, 'is not a record key, so it cannot be deleted');
      return value;
    }
    if (part === undefined) throw misfit(depth, 'does not exist');
    const key = path[depth];
    if (typeof key === 'number') {
      if (!Array.isArray(part)) throw misfit(depth, 'is not a list');
      if (key > part.length) throw misfit(depth + 1, 'is beyond the end of its list');
      return part.toSpliced(key, 1, rebuild(part[key], depth + 1));
    }
    if (!isRecord(part)) throw misfit(depth, 'is not a record');
    if (/^#(?!#)/.test(key)) throw new InputError(`"${key}" is a tag, and a tagged value changes as a whole`);
    const child = valueAt(part, [key]);
    // A computed key defines an own property even when it is "__proto__"; an assignment would not.
    if (value !== undefined || depth + 1 < path.length) return { ...part, [key]: rebuild(child, depth + 1) };
    if (child === undefined) throw misfit(depth + 1, 'does not exist');
    return Object.fromEntries(Object.entries(part).filter(([other]) => other !== key));
  }
  return rebuild(snapshot, 0);
}

/** Follows own keys only, so that `constructor` is as absent as any other name. */
export function valueAt(json: Json | undefined, path: Path): Json | undefined {
  let part = json;
  for (const key of path) {
    if (typeof key === 'number') part = Array.isArray(part) ? part[key] : undefined;
    else part = isRecord(part) && Object.hasOwn(part, key) ? part[key] : undefined;
  }
  return part;
}

/** A node's part of a `ProtocolSnapshot`. */
export function nodeState(snapshot: Json | undefined, node: string): Json | undefined {
  return valueAt(snapshot, ['nodes', node.replace(/^#/, '##')]);
}

/** A record's key as the model wrote it. */
export function plainKey(key: string): string {
  return key.replace(/^##/, '#');
}

/** Such as `log[2].term`. */
export function showPath(path: Path): string {
  const parts = path.map((key) => {
    if (typeof key === 'number') return `[${key}]`;
    return /^[\p{L}\p{N}_$-]+$/u.test(key) ? `.${key}` : `[${show(plainKey(key))}]`;
  });
  return parts.join('').replace(/^\./, '') || 'state';
}
