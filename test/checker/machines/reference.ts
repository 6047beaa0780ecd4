// What a machine means, with objects, strings for keys and a Map. It imports nothing of the checker.

/** Equal for equal states, and for no others. */
export function keyOf(value) {
  if (Array.isArray(value)) return `[${Array.from(value, (item, index) => (index in value ? keyOf(item) : 'gap'))}]`;
  if (value instanceof Set) return `Set(${[...new Set([...value].map(keyOf))].sort()})`;
  if (value instanceof Map) return `Map(${[...new Map([...value].map((entry) => entry.map(keyOf)))].sort()})`;
  if (typeof value === 'object' && value !== null) return `{${Object.entries(value).map(keyOf).sort()}}`;
  return typeof value === 'string' ? JSON.stringify(value) : `${typeof value} ${value}`;
}

/** Breadth first, up to the first state that breaks an invariant or is stuck. */
export function explore(machine) {
  const nodes = new Map();
  const enter = (state, actions) => {
    const key = keyOf(state);
    if (!nodes.has(key)) nodes.set(key, { state, actions, edges: [] });
    return nodes.get(key);
  };
  const initial = machine.initial.map((state) => enter(state, []));
  let transitions = 0;
  const result = (property, actions) => ({ states: nodes.size, transitions, property, actions });
  for (const node of nodes.values()) {
    const { state, actions } = node;
    const broken = Object.entries(machine.invariants).find(([, test]) => !test(state));
    if (broken) return result(broken[0], actions);
    const moves = machine.next(state);
    if (moves.length === 0 && !machine.done(state)) return result('deadlock', actions);
    transitions += moves.length;
    for (const { action, state: next } of moves) {
      const target = enter(next, [...actions, action]);
      const classes = machine.fairness.filter(({ steps }) => steps(action, state));
      if (target !== node) node.edges.push({ target, classes });
    }
  }
  const all = [...nodes.values()];
  const meeting = (test) => all.filter(({ state }) => test(state));
  const goals = [
    ...Object.entries(machine.eventually).map(([name, goal]) => [name, initial, goal]),
    ...Object.entries(machine.leadsTo).map(([name, [trigger, goal]]) => [name, meeting(trigger), goal]),
  ];
  const unmet = goals.find(([, starts, goal]) => {
    const short = new Set(meeting((state) => !goal(state)));
    return hasFairRun(reachable(starts, short), machine.fairness);
  });
  const unseen = (entries) => entries.filter(([, test]) => meeting(test).length === 0).map(([name]) => name);
  return {
    ...result(unmet?.[0]),
    unmet: unseen(Object.entries(machine.sometimes)),
    untested: unseen(Object.entries(machine.leadsTo).map(([name, [trigger]]) => [name, trigger])),
  };
}

function reachable(starts, among) {
  const found = new Set(starts.filter((node) => among.has(node)));
  for (const node of found) for (const { target } of node.edges) if (among.has(target)) found.add(target);
  return found;
}

/** Whether a fair run can stay among these nodes for ever. */
function hasFairRun(among, fairness) {
  const ahead = new Map([...among].map((node) => [node, reachable([node], among)]));
  const enables = (node, kind) => node.edges.some(({ classes }) => classes.includes(kind));
  return [...among].some((node, _, all) => {
    const loop = all.filter((other) => ahead.get(node).has(other) && ahead.get(other).has(node));
    if (loop[0] !== node) return false;
    const inner = loop.flatMap(({ edges }) => edges.filter(({ target }) => loop.includes(target)));
    const untaken = fairness.filter((kind) => !inner.some(({ classes }) => classes.includes(kind)));
    if (untaken.some((kind) => loop.every((each) => enables(each, kind)))) return false;
    const calm = loop.filter((each) => !untaken.some((kind) => kind.strong && enables(each, kind)));
    return calm.length === loop.length || hasFairRun(new Set(calm), fairness);
  });
}
