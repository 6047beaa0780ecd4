import type { Identity } from '../../../checker/index.js';
import { byKey, INITIAL_LOCK_APPLICATION, wordsOn, zeroVector } from '../../../checker/kit/index.js';
import type { Layout, LrcParams } from './params.js';
import type { Extension, Page, State, Words } from './types.js';

export function zeros(layout: Layout, page: string): Words {
  return byKey(wordsOn(layout, page), () => 0);
}

export function initialState<E extends Extension>(
  { id }: Identity,
  params: LrcParams,
  layout: Layout,
  log: E['log'],
): State<E> {
  const clock = zeroVector(layout.ids.length);
  return {
    application: { ...INITIAL_LOCK_APPLICATION },
    waiting: null,
    unanswered: {},
    clock,
    intervals: [],
    diffs: [],
    dirty: new Set(),
    pages: byKey(layout.pages, (page): Page => {
      const owned = params.firstTouch === 'manager-copy' && layout.managerOf[page] === id;
      const data = owned ? zeros(layout, page) : null;
      return { status: owned ? 'writable' : 'invalid', data, twin: null, applied: clock, copyset: new Set() };
    }),
    locks: byKey(layout.locks, (lock) => {
      const token = params.lockState === 'volatile' && layout.managerOf[lock] === id;
      return { held: false, covered: false, token, next: null, last: null };
    }),
    crossed: 0,
    announced: 0,
    arrivals: {},
    crossings: [],
    collection: 'ahead',
    collectors: new Set(),
    mode: 'live',
    unheard: new Set(),
    repeating: false,
    log,
  };
}
