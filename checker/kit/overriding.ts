// A mutant's subclass as one expression. It need not repeat the signatures of the rules that it changes.

type Members<Rules> = Partial<Rules> & ThisType<Rules>;

/**
 * A subclass of `Base` in which these public members replace its own. If they are given by a function, its argument
 * stands for `super`: it has the members of the same object as they were before.
 */
export function overriding<Base extends new (...args: never[]) => object>(
  Base: Base,
  members: Members<InstanceType<Base>> | ((base: InstanceType<Base>) => Members<InstanceType<Base>>),
): Base {
  if (typeof Base !== 'function') throw new Error('overriding takes a class, and then the members to replace.');
  return class extends (Base as new (...args: never[]) => object) {
    constructor(...args: never[]) {
      super(...args);
      const own = typeof members === 'function' ? members(asItIs(this) as InstanceType<Base>) : members;
      // A misspelt name would otherwise check the sound protocol under a mutant's name.
      const unknown = Object.keys(own).find((name) => !(name in this));
      if (unknown !== undefined)
        throw new Error(`${Base.name} has no member "${unknown}" to override. Check the name.`);
      Object.assign(this, own);
    }
  } as Base;
}

/** The object's present members. Its methods still run on the object itself, so they see what is replaced later. */
function asItIs(rules: object): object {
  const before: object = Object.assign(Object.create(Object.getPrototypeOf(rules)), rules);
  return new Proxy(before, {
    get(target, name) {
      const member: unknown = Reflect.get(target, name, rules);
      return typeof member === 'function' ? member.bind(rules) : member;
    },
  });
}
