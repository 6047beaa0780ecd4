// The five usual sorts of variant, each made by one call.

import type { Variant } from '../index.js';

/** A variant's own rules: a class in place of the model's, some parts of the model's record, or a subclass of one part. */
export type OtherRules<Rules> = Rules extends CallableFunction | NewableFunction
  ? Rules
  : Partial<Rules> | Extract<Rules[keyof Rules], new (...args: never[]) => object>;

export interface ModelVariant<P, Rules> extends Omit<Variant<P>, 'build'> {
  rules?: OtherRules<Rules>;
}

type Settings<P, Rules> = Partial<ModelVariant<P, Rules>>;

/** All but `published` turn the model's `repairs` on. One that `breaks` a property checks that property alone. */
export interface VariantMakers<P, Rules> {
  /** The protocol as its source gives it. */
  published(description: string, settings?: Settings<P, Rules> & { breaks?: string }): ModelVariant<P, Rules>;
  repaired(description: string, settings?: Settings<P, Rules>): ModelVariant<P, Rules>;
  /** One flaw of the published protocol alone: its settings turn that repair off again. */
  finding(breaks: string, description: string, settings?: Settings<P, Rules>): ModelVariant<P, Rules>;
  /** A fault put in on purpose, to show that the property can fail. */
  mutant(
    rules: OtherRules<Rules>,
    breaks: string,
    description: string,
    settings?: Settings<P, Rules>,
  ): ModelVariant<P, Rules>;
  /** A world that the protocol does not claim to survive. */
  beyond(breaks: string, description: string, settings?: Settings<P, Rules>): ModelVariant<P, Rules>;
}

export function variantMakers<P, Rules>(repairs: Partial<P> = {}): VariantMakers<P, Rules> {
  type Made = ModelVariant<P, Rules>;
  const breaking = (property: string | undefined): Settings<P, Rules> =>
    property === undefined ? {} : { violates: property, properties: [property] };
  const withRepairs = (variant: Made): Made => ({ ...variant, params: { ...repairs, ...variant.params } });
  return {
    published: (description, { breaks, ...settings } = {}) => ({
      kind: 'published',
      description,
      ...breaking(breaks),
      ...settings,
    }),
    repaired: (description, settings) => withRepairs({ kind: 'repaired', description, ...settings }),
    finding: (breaks, description, settings) =>
      withRepairs({ kind: 'published', description, ...breaking(breaks), ...settings }),
    mutant(rules, breaks, description, settings) {
      // A misspelt import would otherwise check the sound protocol under a mutant's name.
      if (rules === undefined) throw new Error(`The mutant "${description}" has no rules. Check its first argument.`);
      return withRepairs({ kind: 'mutant', description, rules, ...breaking(breaks), ...settings });
    },
    beyond: (breaks, description, settings) =>
      withRepairs({ kind: 'beyond-assumptions', description, ...breaking(breaks), ...settings }),
  };
}
