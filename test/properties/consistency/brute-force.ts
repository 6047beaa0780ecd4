/** Each level straight from its definition in docs/reference/consistency.md, by trying everything. Shares no code with the checkers. */

const stepsOf = ({ body }) => (body.kind === 'transaction' ? body.accesses : [body]);
const isRead = ({ kind }) => kind === 'read' || kind === 'acquiring-read';
const isWrite = ({ kind }) => kind === 'write' || kind === 'releasing-write';
const completed = ({ outcome }) => outcome !== 'unknown';
const lastWrite = (operation, key) => stepsOf(operation).findLast((step) => isWrite(step) && step.key === key);

function someCombination(lists, test, chosen = []) {
  if (chosen.length === lists.length) return test(chosen);
  return lists[chosen.length].some((item) => someCombination(lists, test, [...chosen, item]));
}

/** Whether the items can be put in an order that keeps `before`, with `next` accepting each in turn. */
function someSequence(items, before, next, state) {
  if (items.length === 0) return true;
  return items.some((item) => {
    const rest = items.filter((other) => other !== item);
    if (rest.some((other) => before(other, item))) return false;
    const after = next(state, item);
    return after !== undefined && someSequence(rest, before, next, after);
  });
}

/** The transitive closure of a relation, or undefined if it has a cycle. */
function closure(items, related) {
  const matrix = items.map((a) => items.map((b) => related(a, b)));
  for (const via of items.keys()) {
    for (const row of matrix) if (row[via]) for (const to of items.keys()) row[to] ||= matrix[via][to];
  }
  return matrix.some((row, at) => row[at]) ? undefined : (a, b) => matrix[items.indexOf(a)][items.indexOf(b)];
}

function execute(state, operation, { datatype, initial }) {
  const next = { ...state };
  for (const step of stepsOf(operation)) {
    const now = next[step.key] ?? { mutex: false, 'list-append': [], kv: '' }[datatype] ?? initial;
    if (isWrite(step)) next[step.key] = step.value;
    else if (step.kind === 'append') next[step.key] = now.concat(step.value);
    else if (step.kind === 'cas' || step.kind === 'lock' || step.kind === 'unlock') {
      if (now !== (step.from ?? step.kind === 'unlock')) return undefined;
      next[step.key] = step.to ?? step.kind === 'lock';
    } else if (completed(operation) && JSON.stringify(now) !== JSON.stringify(step.values ?? step.value))
      return undefined;
  }
  return next;
}

function serial(operations, program, options) {
  const timed = options.level === 'linearizable' || options.level === 'strict-serializable';
  const ordered = options.level !== 'serializable' || options.sessionOrder;
  const before = (a, b) => (ordered && program(a, b)) || (timed && completed(a) && a.return < b.call);
  return someSequence(operations, before, (state, operation) => execute(state, operation, options), {});
}

function pram(operations, program, options) {
  return [...new Set(operations.map(({ process }) => process))].every((process) => {
    const next = (state, operation) =>
      execute(state, operation.process === process ? operation : { ...operation, outcome: 'unknown' }, options);
    return someSequence(operations, program, next, {});
  });
}

/** Tries each way to give a source to each read that comes before its own operation's writes of the key. */
function someSources(operations, initial, test) {
  const options = [];
  for (const reader of operations.filter(completed)) {
    const own = {};
    for (const step of stepsOf(reader).filter((step) => isRead(step) || isWrite(step))) {
      const { key, value } = step;
      if (isRead(step) && key in own && own[key] !== value) return false;
      if (isRead(step) && !(key in own)) {
        const writers = operations.filter((writer) => lastWrite(writer, key)?.value === value);
        options.push([...writers, ...(value === initial ? [null] : [])].map((source) => ({ reader, key, source })));
      }
      own[key] = value;
    }
  }
  return someCombination(options, test);
}

function causal(operations, program, { level, initial }) {
  return someSources(operations, initial, (reads) => {
    const before = closure(operations, (a, b) => program(a, b) || reads.some((r) => r.source === a && r.reader === b));
    if (!before) return false;
    const explains = (items, checked, visible = () => true) => {
      const lastWriter = (sequence, { reader, key }) =>
        sequence.findLast((writer) => lastWrite(writer, key) && visible(writer, reader)) ?? null;
      const next = (sequence, item) =>
        checked.every((read) => read.reader !== item || lastWriter(sequence, read) === read.source)
          ? [...sequence, item]
          : undefined;
      return someSequence(items, before, next, []);
    };
    if (level === 'causal-convergence') return explains(operations, reads, before);
    const pastOf = (reader) => operations.filter((other) => other === reader || before(other, reader));
    if (level === 'causal') return reads.every((read) => explains(pastOf(read.reader), [read]));
    return [...new Set(operations.map(({ process }) => process))].every((process) =>
      explains(
        operations,
        reads.filter(({ reader }) => reader.process === process),
      ),
    );
  });
}

function synchronises(operations, a, b) {
  const earlier = (operation, kind, field) =>
    operations
      .slice(0, operations.indexOf(operation))
      .filter(
        ({ process, body }) =>
          process === operation.process && body.kind === kind && body[field] === operation.body[field],
      );
  if (a.body.kind === 'arrive' && b.body.kind === 'depart' && a.body.barrier === b.body.barrier) {
    return earlier(a, 'arrive', 'barrier').length === earlier(b, 'depart', 'barrier').length;
  }
  if (a.body.kind !== 'release' || b.body.kind !== 'acquire' || a.body.lock !== b.body.lock) return false;
  const tenure = earlier(a, 'acquire', 'lock').at(-1);
  if (!tenure || earlier(a, 'release', 'lock').some((other) => operations.indexOf(other) > operations.indexOf(tenure)))
    return false;
  return tenure.body.turn < b.body.turn && !(tenure.body.mode === 'shared' && b.body.mode === 'shared');
}

function release(operations, { initial, races }) {
  const program = (a, b) => a.process === b.process && operations.indexOf(a) < operations.indexOf(b);
  const accesses = operations.filter(({ body }) => isRead(body) || isWrite(body));
  const ordinary = ({ body }) => body.kind === 'read' || body.kind === 'write';
  return someSources(operations, initial, (reads) => {
    const handsOver = (a, b) => reads.some((r) => r.source === a && r.reader === b && !ordinary(a) && !ordinary(b));
    const before = closure(operations, (a, b) => program(a, b) || synchronises(operations, a, b) || handsOver(a, b));
    if (!before) return false;
    return [...new Set(accesses.map(({ body }) => body.key))].every((key) => {
      const ofKey = accesses.filter(({ body }) => body.key === key);
      const pairs = ofKey.flatMap((a) => ofKey.filter((b) => a !== b).map((b) => [a, b]));
      const racing = ([a, b]) => isWrite(a.body) && (ordinary(a) || ordinary(b)) && !before(a, b) && !before(b, a);
      if (races !== 'allow' && pairs.some(racing)) return false;
      const writes = ofKey.filter(({ body }) => isWrite(body));
      const coherent = (sequence) => {
        const age = (access) =>
          sequence.indexOf(isWrite(access.body) ? access : reads.find((r) => r.reader === access).source);
        return pairs.every(([a, b]) => !before(a, b) || age(a) < age(b) || (age(a) === age(b) && isRead(b.body)));
      };
      const next = (sequence, write) => {
        const longer = [...sequence, write];
        return longer.length < writes.length || coherent(longer) ? longer : undefined;
      };
      return someSequence(writes, before, next, []);
    });
  });
}

function entry(operations, options) {
  const guardOf = ({ body }) => body.lock ?? body.barrier ?? options.lockOf(body.key);
  const guards = [...new Set(operations.map(guardOf))];
  return guards.every((guard) =>
    release(
      operations.filter((operation) => guardOf(operation) === guard),
      options,
    ),
  );
}

export function isConsistent(history, options) {
  const fates = history.map((operation) =>
    operation.outcome === 'failed' ? [undefined] : completed(operation) ? [operation] : [undefined, operation],
  );
  return someCombination(fates, (chosen) => {
    const operations = chosen.filter(Boolean);
    const program = (a, b) => a.process === b.process && completed(a) && operations.indexOf(a) < operations.indexOf(b);
    const { level } = options;
    if (level === 'release' || level === 'entry') {
      const effective = operations.filter((operation) => completed(operation) || isWrite(operation.body));
      return (level === 'release' ? release : entry)(effective, options);
    }
    return (level === 'pram' ? pram : level.startsWith('causal') ? causal : serial)(operations, program, options);
  });
}
