import { Lrc } from '../base/rules.js';
import type { NoExtension } from '../base/types.js';

/** Fig. 3.1 with nothing added. */
export class TreadMarks extends Lrc<NoExtension> {
  initialLog(): null {
    return null;
  }

  initialStable(): null {
    return null;
  }
}
