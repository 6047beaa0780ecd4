// The definitions of docs/reference/observations.md, by brute force over a run's one global order. They share no code with the
// checkers, which see only each node's record and its stamps.

import { isDeepStrictEqual } from 'node:util';

export const NODES = ['p', 'q', 'r'];
const OPERATIONS = /^(read|write|acquire|release|begin|commit|abort|send|receive|produce)$/;
const isOperation = ({ kind }) => OPERATIONS.test(kind);
export const only = (kind, events) => events.filter((event) => event.kind === kind);

/** Plays the run with a real stack of states. `standing` has the operations, checkpoints and crashes that are left. */
export function unwind(events) {
  const firstName = new Map();
  const original = (message) => firstName.get(message) ?? message;
  const content = (e) => [e.kind, e.key, e.value, e.lock, e.shared, e.to, e.kind === 'receive' && original(e.message)];
  const nodes = Object.fromEntries(NODES.map((name) => [name, { done: [], todo: [], saved: new Map() }]));
  const result = { diverged: false, distances: [], pasts: new Map(), original };
  for (const event of events) {
    const node = nodes[event.node];
    const skipToOperation = () => {
      while (node.todo.length > 0 && !isOperation(node.todo[0])) node.done.push(node.todo.shift());
    };
    const goLive = () => {
      const settled = node.done.findLastIndex((e) => isOperation(e) || e === node.from);
      if (node.replaying) node.done = node.done.filter((e, i) => i <= settled || e.kind === 'checkpoint');
      Object.assign(node, { todo: [], replaying: false });
    };
    if (event.kind === 'rollback') {
      const whole = [...node.done, ...node.todo];
      node.from = node.saved.get(event.to);
      const past = result.pasts.get(node.from) ?? [];
      result.distances.push(whole.filter((e) => !past.includes(e)));
      const onPath = !node.from || whole.includes(node.from);
      node.done = onPath ? whole.slice(0, whole.indexOf(node.from) + 1) : [...past];
      node.replaying = event.replay && onPath;
      node.todo = node.replaying ? whole.slice(node.done.length) : [];
    } else if (event.kind === 'resume') goLive();
    else if (event.kind === 'crash') {
      Object.assign(node, { done: [...node.done, ...node.todo, event], todo: [], replaying: false });
    } else if (event.kind === 'checkpoint') {
      node.done.push(event);
      node.saved.set(event.id, event);
      result.pasts.set(event, [...node.done]);
    } else if (event.kind.startsWith('start-')) {
      const here = [...node.done.slice(node.done.findLastIndex(isOperation) + 1), node.todo[0]];
      const known = (e) => /write/.test(e.kind) && e.key === event.key && e.value === event.value;
      if (node.replaying && event.kind === 'start-write' && !here.some(known)) {
        result.diverged = true;
        goLive();
      }
      if (!node.replaying) node.done.push(event);
    } else if (isOperation(event)) {
      if (node.replaying && isDeepStrictEqual(content(event), content(node.todo[0]))) {
        if (event.kind === 'send') firstName.set(event.message, node.todo[0].message);
        node.done.push(node.todo.shift());
      } else {
        result.diverged ||= node.replaying === true;
        goLive();
        node.done.push(event);
      }
    }
    skipToOperation();
    if (node.todo.length === 0) goLive();
  }
  return { ...result, standing: NODES.flatMap((name) => [...nodes[name].done, ...nodes[name].todo]) };
}

export function locksExclude(events, crashReleases) {
  const { standing } = unwind(events);
  const holds = (acquire, time) => {
    const later = standing.filter((e) => e.node === acquire.node && e.time > acquire.time);
    const next = later.find((e) => e.lock === acquire.lock);
    const death = next?.kind !== 'release' && crashReleases && later.find((e) => e.kind === 'crash');
    if (death) return death.killed && acquire.time < time && time < death.time;
    return acquire.time < time && time < (next?.time ?? Infinity);
  };
  const acquires = only('acquire', standing);
  const conflict = (a, b) => a.node !== b.node && a.lock === b.lock && !(a.shared && b.shared);
  return !acquires.some((a) => acquires.some((b) => conflict(a, b) && holds(a, b.time)));
}

/** Each message has as many copies in the cut as it has sends there, or fewer if it is excused. */
function balanced(events, original, cut, excused) {
  return only('send', events).every(({ message }) => {
    const sends = only('send', cut).filter((e) => e.message === message).length;
    const copies = cut.filter((e) => /receive|log/.test(e.kind) && original(e.message) === message).length;
    return copies === sends || (copies < sends && excused(message));
  });
}

export function survivingRunIsConsistent(events, mayLose) {
  const { standing, original } = unwind(events);
  const arrived = (message) => only('receive', events).some((e) => original(e.message) === message);
  return balanced(events, original, standing, (m) => mayLose === 'any' || (mayLose === 'in-flight' && !arrived(m)));
}

export function committedLinesAreConsistent(events, mayLose) {
  const { pasts, original } = unwind(events);
  const newest = (node, id, time) =>
    only('checkpoint', events).findLast((e) => e.node === node && e.id === id && e.time < time);
  const line = {};
  return only('commit-line', events).every(({ checkpoints, time }) => {
    for (const [node, id] of Object.entries(checkpoints)) line[node] = newest(node, id, time);
    const logs = only('log', events).filter(
      (e) => e.time < time && newest(e.node, e.checkpoint, e.time) === line[e.node],
    );
    const cut = [...NODES.flatMap((node) => pasts.get(line[node]) ?? []), ...logs];
    return balanced(events, original, cut, () => mayLose === 'any');
  });
}

export function hasNoOrphans(events) {
  const { standing, original } = unwind(events);
  const source = (e) => (other) =>
    e.kind === 'receive'
      ? other.kind === 'send' && other.message === original(e.message)
      : /write/.test(other.kind) && other.key === e.key && other.value === e.value;
  const dependents = standing.filter((e) => e.kind === 'receive' || (e.kind === 'read' && e.value !== 0));
  return dependents.every((e) => standing.some(source(e)) || !events.some(source(e)));
}

/** Every choice without an orphan. A node's point is a checkpoint, null for its initial state, or 'now'. */
export function consistentChoices(events) {
  const { standing, original } = unwind(events);
  const paths = NODES.map((node) => standing.filter((e) => e.node === node));
  const points = paths.map((path) => [null, ...only('checkpoint', path), 'now']);
  const choices = points.reduce((heads, own) => heads.flatMap((head) => own.map((point) => [...head, point])), [[]]);
  return choices.filter((choice) => {
    const cut = paths.flatMap((path, i) => (choice[i] === 'now' ? path : path.slice(0, path.indexOf(choice[i]) + 1)));
    return only('receive', cut).every((e) => only('send', cut).some(({ message }) => message === original(e.message)));
  });
}

export function outputIsExact(events, complete) {
  const produced = only('produce', unwind(events).standing).sort((a, b) => a.time - b.time);
  const outputs = only('output', events).map(({ value }) => value);
  return isDeepStrictEqual(outputs, produced.map(({ value }) => value).slice(0, complete ? Infinity : outputs.length));
}

/** Transactions and lone accesses, with the times at which each began, asked to commit, committed and aborted. */
export function unitsIn(events) {
  const units = [];
  const open = {};
  for (const event of events.toSorted((a, b) => a.time - b.time)) {
    const { kind, node, time } = event;
    const blank = { node, began: time, accesses: [], asked: Infinity, commit: Infinity, abort: Infinity };
    if (kind === 'begin') units.push((open[node] = blank));
    else if (kind === 'start-commit') open[node].asked = time;
    else if (kind === 'start-write') units.push({ ...blank, accesses: [event], asked: time });
    else if (kind === 'read' || kind === 'write') {
      if (open[node]) open[node].accesses.push(event);
      else units.push({ ...blank, accesses: [event], commit: time });
    } else if (kind === 'commit' || kind === 'abort') open[node][kind] = time;
    if (/^(commit|abort|crash)$/.test(kind)) delete open[node];
  }
  return units;
}

/** Tries each order of each subset, in which `allowed(order, next)` lets each unit follow, until one is `accepted`. */
function someOrder(units, allowed, accepted, order = []) {
  if (accepted(order)) return true;
  return units.some(
    (next) => !order.includes(next) && allowed(order, next) && someOrder(units, allowed, accepted, [...order, next]),
  );
}

const lastWrite = (accesses, key) => accesses.findLast((e) => e.kind !== 'read' && e.key === key)?.value;
const valueAfter = (order, key) =>
  lastWrite(
    order.flatMap(({ accesses }) => accesses),
    key,
  ) ?? 0;

/** One legal order of all that committed and some of what is in doubt, which keeps each pair that is `ordered`. */
export function hasLegalOrder(units, ordered) {
  const committed = units.filter(({ commit }) => commit < Infinity);
  const legal = (order, next) =>
    next.commit === Infinity ||
    next.accesses.every(
      (e, i) => e.kind !== 'read' || e.value === valueAfter([...order, { accesses: next.accesses.slice(0, i) }], e.key),
    );
  return someOrder(
    units.filter(({ commit, asked }) => Math.min(commit, asked) < Infinity),
    (order, next) => committed.every((unit) => order.includes(unit) || !ordered(unit, next)) && legal(order, next),
    (order) => committed.every((unit) => order.includes(unit)),
  );
}

export function storageVerdicts(events) {
  const units = unitsIn(events);
  const promised = new Map(units.map((unit) => [unit, unit.commit]));
  const verdicts = { durable: true, atomic: true };
  for (const { values, time } of only('stored', events)) {
    const keys = Object.keys(values);
    const eligible = units.filter((unit) => Math.min(unit.commit, unit.asked) < time && unit.abort > time);
    const sources = (key) => eligible.filter((unit) => lastWrite(unit.accesses, key) === values[key]);
    const authors = (read) =>
      units.filter(({ accesses }) => accesses.some((e) => e.time < time && lastWrite([e], read.key) === read.value));
    const readsFrom = (a, b) =>
      only('read', b.accesses).some(
        (e) => e.value !== 0 && lastWrite(a.accesses, e.key) === e.value && authors(e).length === 1,
      );
    const precedes = (a, b) => a !== b && (promised.get(a) < b.began || readsFrom(a, b));
    verdicts.durable &&= keys.every((key) => {
      const owed = eligible.filter((unit) => promised.get(unit) < time && lastWrite(unit.accesses, key) !== undefined);
      return owed.length === 0 || sources(key).some((source) => !owed.some((unit) => precedes(source, unit)));
    });
    verdicts.atomic &&= someOrder(
      eligible.filter(({ abort, accesses }) => abort === Infinity && accesses.some((e) => e.kind !== 'read')),
      (order, next) => !order.some((unit) => precedes(next, unit)),
      (order) => keys.every((key) => valueAfter(order, key) === values[key]),
    );
    for (const key of keys.filter((key) => values[key] !== 0 && sources(key).length === 1))
      promised.set(sources(key)[0], Math.min(time, promised.get(sources(key)[0])));
  }
  return verdicts;
}
