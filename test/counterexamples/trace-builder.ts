import { diff, encode } from '../../support/json-value.js';
import type { Trace } from '../../counterexamples/trace/trace.js';

const blankTrace = (): Trace => ({
  schema: 1,
  setup: { model: 'example', variant: 'published', params: {}, faults: {}, placement: {} },
  property: 'safe',
  reason: 'Something went wrong.',
  minimality: 'shortest',
  nodes: [],
  initial: null,
  steps: [],
  culprits: [],
  chain: [],
});

/** Builds a protocol's trace from a script, and keeps its snapshots in step with its events. */
export class TraceBuilder {
  private readonly trace = blankTrace();
  private readonly world;
  private readonly messages = [];
  private saved;
  private node;

  constructor(
    nodes: string[],
    private readonly volatile = {},
  ) {
    const fresh = (node) => [node, { status: 'up', volatile: structuredClone(volatile), stable: {} }];
    this.world = { nodes: Object.fromEntries(nodes.map(fresh)), cells: {}, links: {} };
    this.saved = encode(this.world);
    Object.assign(this.trace, { nodes, initial: this.saved });
  }

  step(node, action) {
    this.closeStep();
    this.node = node;
    this.trace.steps.push({ action, ...(node === undefined ? {} : { node }), events: [], changes: [] });
    return this;
  }

  /** Returns the reference to the event. */
  event(event) {
    const step = this.trace.steps.length - 1;
    return { step, event: this.trace.steps[step].events.push({ node: this.node, ...event }) - 1 };
  }

  set(fields) {
    Object.assign(this.world.nodes[this.node].volatile, fields);
    return this;
  }

  observe(type, text) {
    return this.event({ kind: 'observe', type, text });
  }

  checkpoint(text) {
    return this.event({ kind: 'checkpoint', text });
  }

  rollback(text, to) {
    return this.event({ kind: 'rollback', text, to });
  }

  store(key, value, durable = true) {
    const node = this.world.nodes[this.node];
    (node[durable ? 'stable' : 'unsynced'] ??= {})[key] = value;
    return this.event({ kind: 'store', key, value: encode(value), durable });
  }

  cell(key, value) {
    this.world.cells[key] = value;
    return this.event({ kind: 'cell', key, value: encode(value) });
  }

  send(to, label) {
    const sent = this.post(this.node, to, label);
    return { ...sent, at: this.event({ kind: 'send', message: sent.message, to, label, body: { type: label } }) };
  }

  copy({ message: original, from, to, label }) {
    this.step(undefined, `the network duplicates ${label} from ${from} to ${to}`);
    const sent = this.post(from, to, label);
    return {
      ...sent,
      at: this.event({ node: to, kind: 'copy', message: sent.message, original, from, label, body: { type: label } }),
    };
  }

  receive(sent) {
    this.step(sent.to, `${sent.to} receives ${sent.label} from ${sent.from}`);
    return this.take('receive', sent);
  }

  lose(sent) {
    this.step(undefined, `the network loses ${sent.label} from ${sent.from} to ${sent.to}`);
    return this.take('lose', sent);
  }

  crash(node) {
    this.step(node, `${node} crashes`);
    Object.assign(this.world.nodes[node], { status: 'down', volatile: null });
    return this.event({ kind: 'crash' });
  }

  restart(node) {
    this.step(node, `${node} restarts`);
    Object.assign(this.world.nodes[node], { status: 'up', volatile: structuredClone(this.volatile) });
    return this.event({ kind: 'restart' });
  }

  finish({ setup = {}, ...fields } = {}): Trace {
    this.closeStep();
    return { ...this.trace, ...fields, setup: { ...this.trace.setup, ...setup } };
  }

  private post(from, to, label) {
    (this.world.links[`${from} → ${to}`] ??= []).push(label);
    return { message: this.messages.push(label) - 1, from, to, label };
  }

  private take(kind, { message, from, to, label }) {
    const link = this.world.links[`${from} → ${to}`];
    link.splice(link.indexOf(label), 1);
    if (link.length === 0) delete this.world.links[`${from} → ${to}`];
    return this.event({ node: to, kind, message, from, label });
  }

  private closeStep() {
    const now = encode(this.world);
    if (this.trace.steps.length > 0) this.trace.steps.at(-1).changes = diff(this.saved, now);
    this.saved = now;
  }
}

/** A machine's trace from its first state and the `[action, state]` pairs after it. */
export function machineTrace(initial, steps, fields = {}): Trace {
  const states = [initial, ...steps.map(([, state]) => state)].map(encode);
  return {
    ...blankTrace(),
    initial: states[0],
    steps: steps.map(([action], index) => ({ action, events: [], changes: diff(states[index], states[index + 1]) })),
    ...fields,
  };
}
