// State and messages. Nothing is on stable storage.

import type { Node } from '../../../checker/index.js';
import { param, programParam, type Access, type ParamsOf } from '../../../checker/kit/index.js';

const CARRIERS = ['none', 'any', 'buddy', 'every-update'] as const;

export const PARAMS = {
  nodes: param(3, 'Nodes', { min: 2 }),
  pages: param(1, 'Shared pages, each with a lock of its own', { min: 1 }),
  limit: param(1, 'The updates without a local access after which a copy goes', { min: 1 }),
  size: param(3, 'The critical sections of all programs together'),
  programs: programParam(),
  recoverable: param(true, 'Off, the protocol of §2, which has no back-up'),
  privateState: param('none', 'Where non-shared data goes for a restart (§3). `every-update` is a repair', CARRIERS),
  backupAmongHolders: param(false, 'Repair: the back-up is picked among the nodes that still hold the page'),
  recheckBackup: param(false, 'Repair: recovery changes the back-up whenever it is not a holder'),
  costClaim: param('published', "§3's claim, or a weaker one. It changes no rule", ['published', 'corrected']),
};
export type Params = ParamsOf<typeof PARAMS>;

export interface Contents {
  value: number;
  version: number;
  lastUpdater: string;
}

/** §2, "Information Structure". */
export interface Page extends Contents {
  counter: number;
  /** The other nodes that are thought to hold it. */
  copyset: Set<string>;
  backup: string | null;
}

/** A node's non-shared data at a release (§3), and the version that the release made. */
export interface Image {
  next: number;
  key: string;
  version: number;
}

/** The critical section that a node is in. */
export interface Section extends Access {
  phase: 'fetching' | 'accessed' | 'updating';
  /** What it has written and not yet released. */
  draft: number | null;
  /** Those that have been sent the update, and one entry for each answer that is due. */
  reached: Set<string>;
  awaited: string[];
  /** The candidates for back-up, and their update-counters. */
  counters: Map<string, number>;
}

/** How recovery leaves a page. */
export interface Plan extends Contents {
  holders: Set<string>;
  /** Whether the last-updater is newly named. */
  renamed: boolean;
  /** The back-up that the last-updater has to take, if its own will not do. */
  backup: string | null;
}

export interface Recovery {
  phase: 'finishing' | 'quiet' | 'reported';
  /** The survivors that may still send an update. */
  active: Set<string>;
  /** Only the node that leads the recovery gets any. */
  reports: Map<string, Map<string, Page>>;
}

/** An `epoch` counts the recoveries that the sender has been through. */
export type Message =
  | { type: 'FETCH'; key: string; requester: string; epoch: number }
  | { type: 'PAGE'; key: string; contents: Contents; copyset: Set<string>; epoch: number }
  | { type: 'UPDATE'; key: string; value: number; marker: boolean; image: Image | null; epoch: number }
  | { type: 'STATE'; image: Image; epoch: number }
  /** `counter` is null from a node that had no copy. */
  | { type: 'ACK'; counter: number | null; holds: boolean; copyset: Set<string> }
  | { type: 'QUIET' }
  | { type: 'REPORT'; pages: Map<string, Page> }
  | { type: 'PLAN'; plans: Map<string, Plan> }
  | { type: 'APPLIED' }
  | { type: 'REVIVE' }
  | { type: 'IMAGES'; images: Image[]; probOwner: Record<string, string>; epoch: number };

export interface Holder {
  state: {
    next: number;
    pages: Map<string, Page>;
    probOwner: Record<string, string>;
    section: Section | null;
    /** The non-shared data of other nodes, oldest first. */
    images: Map<string, Image[]>;
    epoch: number;
    failed: Set<string>;
    recovery: Recovery | null;
    /** At the leader: those that have yet to apply its plan. */
    unconfirmed: Set<string>;
    /** At a node that replaces a failed one: whose images are due, and the newest so far. */
    revival: { awaited: Set<string>; newest: Image | null } | null;
  };
  /** The holder of each page's lock, and the survivor that leads the recovery. */
  cells: Record<`lock ${string}` | 'leader', string | null>;
  message: Message;
  operation: Access;
}

export type Site = Node<Holder>;
export type MessageOf<Type extends Message['type']> = Extract<Message, { type: Type }>;

export interface Layout {
  /** By page: the first holders, with the last-updater in front. */
  holders: Record<string, string[]>;
  buddies: Record<string, string>;
}
