// Liveness from its definition (properties.md, "Fairness"). A state has its `moves`: the steps that change it, each with
// the state that it leads `to`, and a class of `fairness` if it is required.

/** The states that can be reached from these without leaving `within`. */
function closure(from, within) {
  const reached = new Set(from);
  for (const state of reached) for (const { to } of state.moves) if (within.has(to)) reached.add(to);
  return reached;
}

/** Whether some fair run stays among these states for ever, also by standing still. */
function holdsFairRun(states) {
  const ahead = new Map([...states].map((state) => [state, closure([state], states)]));
  const left = new Set(states);
  for (const state of left) {
    const loop = [...ahead.get(state)].filter((other) => ahead.get(other).has(state));
    for (const member of loop) left.delete(member);
    const moves = loop.flatMap((member) => member.moves).filter(({ fairness }) => fairness);
    const taken = new Set(moves.filter(({ to }) => loop.includes(to)).map(({ fairness }) => fairness.name));
    const neglected = moves.map(({ fairness }) => fairness).filter(({ name }) => !taken.has(name));
    const enables = (member, { name }) => member.moves.some(({ fairness }) => fairness?.name === name);
    if (neglected.some((steps) => loop.every((member) => enables(member, steps)))) continue;
    const calm = loop.filter((member) => !neglected.some((steps) => steps.isStrong && enables(member, steps)));
    if (calm.length === loop.length || holdsFairRun(new Set(calm))) return true;
  }
  return false;
}

/** Whether every fair run from each of the `starts` meets the goal. */
export function alwaysLeadsTo(states, starts, goal) {
  const unmet = new Set(states.filter(({ view }) => !goal(view)));
  return !holdsFairRun(
    closure(
      starts.filter((state) => unmet.has(state)),
      unmet,
    ),
  );
}
