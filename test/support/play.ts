// Drives one run of a model by hand, on the plain semantics, for the worked examples of the papers.

import { Semantics } from '../../checker/replay/semantics.js';
import { instantiate } from '../../checker/model/instance.js';
import { resolveSetup } from '../../checker/model/setup.js';

const matches = (name, wanted) => (typeof wanted === 'string' ? name.startsWith(wanted) : wanted.test(name));

/**
 * Takes the options of `check`, and `placement`. A question that it leaves out gets its first answer.
 * Every property is judged unless `properties` names some, whatever the variant's own list.
 */
export function play(model, { placement = {}, ...options } = {}) {
  const { system } = instantiate(
    { ...resolveSetup(model, options), properties: options.properties },
    (question, answers) => placement[question] ?? answers[0],
  );
  const semantics = new Semantics(system);
  let [state] = system.initial(options.program);
  const events = [];
  const take = (step) => {
    state = semantics.take(state, step);
    events.push(...step.events);
    const found = semantics.broken(state) ?? semantics.brokenAtEnd(state, semantics.steps(state));
    run.broken ??= step.failure ?? (found && { property: found.property, reason: found.violation.reason });
  };
  const of = (kind, node) => events.filter((it) => it.kind === kind && (node === undefined || it.node === node));
  const run = {
    /** The first violation so far: `{ property, reason }`. */
    broken: undefined,
    enabled: () => semantics.steps(state).map(({ name }) => name),
    /** Takes, for each prefix or pattern in turn, the first enabled step whose name matches. */
    step(...names) {
      for (const wanted of names) {
        const step = semantics.steps(state).find(({ name }) => matches(name, wanted));
        if (!step) throw new Error(`No step matches ${wanted}. Enabled:\n${run.enabled().join('\n')}`);
        take(step);
      }
      return run;
    },
    /** Takes steps that are not optional, and whose names match, until there are none. */
    settle(wanted = '') {
      for (let count = 0; count < 10_000; count++) {
        const step = semantics.steps(state).find(({ name, optional }) => !optional && matches(name, wanted));
        if (!step) return run;
        take(step);
      }
      throw new Error('The run does not settle');
    },
    /** `{ status, volatile, stable }`, encoded as in a trace. */
    node: (id) => system.snapshot(state).nodes[id],
    cell: (name) => system.snapshot(state).cells[name],
    /** The messages sent so far, each with its `from` and `to`. */
    sent: (type) =>
      of('send')
        .map(({ node, to, message }) => ({ from: node, to, ...message }))
        .filter((message) => type === undefined || message.type === type),
    stored: (node) => of('store', node).map(({ key, value }) => ({ key, value })),
    observed: (node, kind) =>
      of('observe', node)
        .map(({ observation }) => observation)
        .filter((observation) => kind === undefined || observation.kind === kind),
  };
  return run;
}
