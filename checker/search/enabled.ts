// The enabled steps of one state, as the leaves of its groups.

import { followShortcuts } from './cache/decision-tree.js';
import {
  EDIT_COUNT,
  LEAF_FLAGS,
  REQUIRED,
  SLOW,
  STEP_COUNT,
  STEP_FLAGS,
  STEP_HEADER,
  URGENT,
  type StepCache,
} from './cache/step-cache.js';
import { ABSENT } from './tables.js';

/** The groups that run, or those that are idle, less those whose link has never held anything. */
export class GroupList {
  private readonly all: number[];
  readonly triggers: Int32Array;
  private groups = new Int32Array(0);
  private version = -1;

  constructor(
    private readonly cache: StepCache,
    idle: boolean,
  ) {
    const { groups } = cache.system;
    this.all = groups.flatMap((group, index) => ((group.idle ?? false) === idle ? [index] : []));
    this.triggers = Int32Array.from(groups, ({ trigger }) => trigger ?? -1);
  }

  /** Valid for the states that exist now. */
  get live(): Int32Array {
    const { slots } = this.cache;
    if (this.version !== slots.varying.length) {
      this.version = slots.varying.length;
      this.groups = Int32Array.from(
        this.all.filter((group) => this.triggers[group] < 0 || slots.values[this.triggers[group]].length > 1),
      );
    }
    return this.groups;
  }
}

export class Enabled {
  readonly state: Int32Array;
  /** The state, packed. It is kept only for a reduction, and only if `hasKey`. */
  key: Int32Array = new Int32Array(0);
  hasKey = false;
  /** The first `count` entries: each group whose link is not blank, and its leaf. */
  readonly groups: Int32Array;
  readonly leaves: Int32Array;
  count = 0;
  /** The union of the leaves' flags. */
  flags = 0;
  /** Some step must happen, and it is neither an idle nor a slow one. */
  isBusy = false;
  /** No step that must happen would change the state. */
  mayEnd = false;
  private readonly active: GroupList;
  private readonly idle: GroupList;

  constructor(private readonly cache: StepCache) {
    this.active = new GroupList(cache, false);
    this.idle = new GroupList(cache, true);
    this.state = new Int32Array(cache.system.slots.length);
    this.groups = new Int32Array(cache.system.groups.length);
    this.leaves = new Int32Array(cache.system.groups.length);
  }

  /** Finds the steps of `state`. */
  collect(): void {
    this.count = this.flags = 0;
    this.add(this.active);
    this.isBusy = (this.flags & URGENT) !== 0 || this.mustChange(SLOW);
    if (!this.isBusy) this.add(this.idle);
    this.mayEnd = !this.isBusy && !this.mustChange(0);
  }

  /** Whether a required step that has none of these flags would change the state. */
  private mustChange(unless: number): boolean {
    const { cache, leaves, state } = this;
    if (!(this.flags & REQUIRED)) return false;
    const code = cache.code.items;
    for (let at = 0; at < this.count; at++) {
      for (let step = leaves[at] + cache.firstStep, left = code[leaves[at] + STEP_COUNT]; left > 0; left--) {
        const flags = code[step + STEP_FLAGS];
        if (flags & URGENT || (flags & REQUIRED && !(flags & unless) && cache.changes(step, state))) return true;
        step += STEP_HEADER + 2 * code[step + EDIT_COUNT];
      }
    }
    return false;
  }

  private add(list: GroupList): void {
    const { cache, state, groups, leaves } = this;
    const { live, triggers } = list;
    const roots = cache.trees.roots.items;
    let forks = cache.trees.forks.items;
    let code = cache.code.items;
    let { count, flags } = this;
    for (let at = 0; at < live.length; at++) {
      const group = live[at];
      const trigger = triggers[group];
      if (trigger >= 0 && state[trigger] === 0) continue;
      let leaf = ~followShortcuts(forks, roots[group], state);
      if (leaf === ~0 || leaf === ~ABSENT) {
        leaf = cache.leaf(group, state);
        forks = cache.trees.forks.items;
        code = cache.code.items;
      }
      groups[count] = group;
      leaves[count++] = leaf;
      flags |= code[leaf + LEAF_FLAGS];
    }
    this.count = count;
    this.flags = flags;
  }
}
