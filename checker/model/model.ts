// A model as its author defines it: parameters, fault budgets and variants around a protocol, or a plain machine.

import { refuseExtra } from '../../support/extra-arguments.js';
import type { Machine } from './machine.js';
import type { Protocol, Types } from './protocol/types.js';

export const FAULT_KINDS = ['crashes', 'losses', 'duplicates', 'corruptions', 'partitions', 'suspicions'] as const;

/** How many faults of each kind a run may have, on all nodes and links together. */
export type Faults = Record<(typeof FAULT_KINDS)[number], number>;

export type Scalar = string | number | boolean;
export type Params = Record<string, Scalar>;

/** Asks where things lie. The checker runs `build` once for each combination of answers. */
export interface Place {
  pick<Option extends Scalar>(question: string, options: readonly Option[]): Option;
  /**
   * Picks one of a set of interchangeable nodes, up to renaming: of those that no earlier answer named, only the first
   * is offered. Nothing but these answers may tell the nodes apart.
   */
  node(question: string, among: readonly string[]): string;
}

export interface BuildContext {
  faults: Faults;
  place: Place;
}

export type Build<P, T extends Types> = (params: P, context: BuildContext) => Protocol<T>;

export const VARIANT_KINDS = ['published', 'repaired', 'mutant', 'beyond-assumptions'] as const;

export interface Variant<P, T extends Types = Types> {
  kind: (typeof VARIANT_KINDS)[number];
  description?: string;
  /** The property that it is expected to break. With none, it is expected to hold. */
  violates?: string;
  /** The properties that are checked unless the user names others. By default, all. */
  properties?: readonly string[];
  params?: Partial<P>;
  faults?: Partial<Faults>;
  /** A pattern of programs, in place of the workload's. The user's own comes first. */
  program?: string;
  /** Stands in for the model's own, so that a mutant's rules stay apart from the protocol's. */
  build?: Build<P, T>;
}

export interface ProtocolModel<P = Params, T extends Types = Types> {
  name: string;
  description?: string;
  /** Each parameter's default. */
  params?: P;
  /** What each parameter means. */
  descriptions?: { [Name in keyof P]?: string };
  /** The values that a parameter may have. */
  choices?: { [Name in keyof P]?: readonly P[Name][] };
  /** The least value of a number. The default is 0. */
  minimums?: { [Name in keyof P]?: number };
  /** The numbers, such as a count of nodes, that a counterexample should have as small as it can. */
  shrinks?: readonly (keyof P & string)[];
  /** The default budgets. What is left out is 0. */
  faults?: Partial<Faults>;
  /** The first is the default. */
  variants?: Record<string, Variant<P, T>>;
  build: Build<P, T>;
}

/** A protocol or a machine, with its types erased. */
export type Model = { name: string; description?: string } & ({ build: unknown } | { next: unknown });

/** Every value is a scalar. A plain `Scalar` here would give a default of `false` the type `false`, and not `boolean`. */
type Scalars<P> = { [Name in keyof P]: [P[Name]] extends [Scalar | undefined] ? unknown : never };

/** Adds types to a protocol. */
export function defineProtocol<P extends Scalars<P>, T extends Types = Types>(
  model: ProtocolModel<P, T>,
): ProtocolModel<P, T>;
export function defineProtocol<P extends Scalars<P>, T extends Types = Types>(
  model: ProtocolModel<P, T>,
  ...extra: unknown[]
): ProtocolModel<P, T> {
  refuseExtra('defineProtocol(model)', extra);
  return model;
}

export function isScalar(value: unknown): value is Scalar {
  return typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
}

export function isMachine(model: Model): model is Machine {
  return !('build' in model);
}

export function variantsOf(model: Model): Record<string, Variant<Params>> {
  return (model as ProtocolModel).variants ?? { default: { kind: 'published' } };
}
