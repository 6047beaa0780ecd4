// The page server's parameters and state. `base/plurix/types.ts` names the sources.

import { param, type ParamsOf } from '../../../checker/kit/index.js';
import { CORE_PARAMS, type Station, type Version } from '../base/plurix/types.js';

export const SERVER = 'S';

export const PARAMS = {
  ...CORE_PARAMS,
  images: param(1, 'The most images that the server begins'),
  prefetches: param(0, 'How often the server may fetch a changed page ahead of an image'),
  snoop: param(false, 'The server overhears the pages that nodes send one another'),
  falseAlarms: param(0, 'Fallbacks that nothing calls for, as after a timeout that came too early'),
  idleImages: param(false, 'The server takes the token for an image although no commit has happened since the last'),
  afterFallback: param(
    'new-cluster-id',
    'How packets from before a fallback differ from those after it. With the last two, the cluster id is ignored',
    ['new-cluster-id', 'time-rewound', 'time-continued'],
  ),
  drop: param('all', 'Which pages a node drops at a fallback (Diss §4.2)', ['all', 'changed', 'changed-if-level']),
  coupled: param(false, 'A commit counts only once the server has saved it (Diss §2.1.6)'),
  restarts: param('all', 'Which machines start again after a crash', ['all', 'only-server', 'only-nodes']),
  acid: param(false, "Images are also judged as a database's storage, for which every commit is a promise"),
};
export type Params = ParamsOf<typeof PARAMS>;

export type Image = { time: number; pages: Record<string, Version> };

export interface Server extends Station {
  state: Station['state'] & {
    /** The pages that have changed since the image. Null stands for one whose present version is still outstanding. */
    changed: Record<string, Version | null>;
    /** The pages that nobody has written since the last fallback, which the server has to serve. */
    owned: Set<string>;
  };
  /** `cluster` is the id of the present cluster: the number of fallbacks so far. */
  disk: { image: Image; cluster: number };
}
