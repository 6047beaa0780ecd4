// A subclass in one expression, for the many mutants that only switch a rule off or fix its answer.

/** A subclass of `Base` in which these public members replace its own. The types of their arguments are inferred. */
export function overriding<Base extends new (...args: never[]) => object>(
  Base: Base,
  members: Partial<InstanceType<Base>> & ThisType<InstanceType<Base>>,
): Base {
  if (typeof Base !== 'function') throw new Error('overriding takes a class, and then the members to replace.');
  return class extends (Base as new (...args: never[]) => object) {
    constructor(...args: never[]) {
      super(...args);
      // A misspelt name would otherwise check the sound protocol under a mutant's name.
      const unknown = Object.keys(members).find((name) => !(name in this));
      if (unknown !== undefined)
        throw new Error(`${Base.name} has no member "${unknown}" to override. Check the name.`);
      Object.assign(this, members);
    }
  } as Base;
}
