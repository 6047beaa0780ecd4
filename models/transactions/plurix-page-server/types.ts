// The page server's state. `../plurix/types.ts` names the sources.

import type { Node } from '../../../checker/index.js';
import type { CoreParams, Station, Version } from '../base/plurix/types.js';

export const SERVER = 'S';

export interface Image {
  time: number;
  pages: Record<string, Version>;
}

export interface ServerState {
  /** The pages that have changed since the image. Null stands for one whose present version is still outstanding. */
  changed: Record<string, Version | null>;
  /** The pages that nobody has written since the last fallback, which the server has to serve. */
  owned: Set<string>;
}

export interface ServerDisk {
  image: Image;
  /** The id of the present cluster: the number of fallbacks so far. */
  cluster: number;
}

export type Server = Station<ServerState, ServerDisk>;
export type ServerNode = Node<Server>;

export interface Params extends CoreParams {
  images: number;
  prefetches: number;
  snoop: boolean;
  /** Fallbacks that nothing calls for, as after a timeout that came too early. */
  falseAlarms: number;
  /** Whether the server takes the token for an image although no commit has happened since the last. */
  idleImages: boolean;
  /** How packets from before a fallback differ from those after it. With the last two, the cluster id is ignored. */
  afterFallback: 'new-cluster-id' | 'time-rewound' | 'time-continued';
  /** Which pages a node drops at a fallback (Diss §4.2). */
  drop: 'all' | 'changed' | 'changed-if-level';
  coupled: boolean;
  restarts: 'all' | 'only-server' | 'only-nodes';
  /** Whether images are also judged as a database's storage, for which every commit is a promise. */
  acid: boolean;
}
