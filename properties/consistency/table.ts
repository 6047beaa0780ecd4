/**
 * The form of a history that every checker works on. Each operation becomes a node that first reads some keys and then
 * changes some: a `cas` reads and writes, a mutex is a register of booleans, and a list is a string of its elements.
 */
import { literal } from '../notation.js';
import { InputError } from '../../support/input-error.js';
import type { Access, Body, ConsistencyOptions, Datatype, History, Operation, Value } from './operation.js';

export interface Key {
  index: number;
  name: string;
  initial: Value;
  versions: Map<Value, Version>;
  writers: Node[];
  appends: Append[];
}

/** A value of a key. */
export interface Version {
  index: number;
  key: Key;
  value: Value;
  /** What may have stored it, in the order of the history. Null stands for the initial state. */
  sources: (Node | null)[];
}

/** What a node found in a key before it changed the key itself. */
export interface Read {
  node: Node;
  version: Version;
  /** The source that it is taken to have seen; undefined while none is chosen. */
  source: Node | null | undefined;
}

export interface Append {
  node: Node;
  key: Key;
  text: string;
}

export interface Node {
  index: number;
  operation: Operation;
  /** It was cut short, and may never have taken effect. Its reads are conditions, as in a `cas`. */
  optional: boolean;
  /** Nodes of one chain are in program order. An optional node may land late, so it forms a chain by itself. */
  chain: number;
  position: number;
  previous: Node | undefined;
  reads: Read[];
  writes: Version[];
  appends: Append[];
}

export interface Table {
  nodes: Node[];
  keys: Key[];
  versions: Version[];
  chains: number;
  /** Some key is given a value twice, or its initial value. */
  repeats: boolean;
  /** A read that contradicts earlier steps of its own transaction. */
  contradiction: { node: Node; access: Access } | undefined;
}

const KINDS: Record<Datatype, readonly Body['kind'][]> = {
  register: ['read', 'write', 'releasing-write', 'acquiring-read'],
  'cas-register': ['read', 'write', 'cas', 'releasing-write', 'acquiring-read'],
  mutex: ['lock', 'unlock'],
  kv: ['read', 'write', 'append'],
  'list-append': ['append', 'read-list'],
};

/** Each element of a list starts with this, which its JSON form cannot contain. */
export const SEPARATOR = '\n';

export function versionOf(table: Table, key: Key, value: Value): Version {
  let version = key.versions.get(value);
  if (version === undefined) {
    version = { index: table.versions.length, key, value, sources: value === key.initial ? [null] : [] };
    key.versions.set(value, version);
    table.versions.push(version);
  }
  return version;
}

export function tabulate(history: History, options: ConsistencyOptions): Table {
  const builder = new TableBuilder(options);
  for (const operation of history) if (operation.outcome !== 'failed') builder.add(operation);
  return builder.table;
}

class TableBuilder {
  readonly table: Table = { nodes: [], keys: [], versions: [], chains: 0, repeats: false, contradiction: undefined };
  private readonly keys = new Map<string, Key>();
  private readonly lastOfProcess = new Map<string, Node>();
  private readonly datatype: Datatype;
  private readonly synchronised: boolean;

  constructor(private readonly options: ConsistencyOptions) {
    this.datatype = options.datatype ?? 'register';
    this.synchronised = options.level === 'release' || options.level === 'entry';
  }

  add(operation: Operation): void {
    const { table } = this;
    const { body } = operation;
    const optional = operation.outcome === 'unknown';
    const previous = this.lastOfProcess.get(operation.process);
    const index = table.nodes.length;
    const node: Node = {
      index,
      operation,
      optional,
      chain: 0,
      position: 0,
      previous,
      reads: [],
      writes: [],
      appends: [],
    };
    switch (body.kind) {
      case 'acquire':
      case 'depart':
        if (!this.synchronised || optional) return;
        break;
      case 'release':
      case 'arrive':
        if (!this.synchronised) return;
        break;
      default:
        if (body.kind === 'transaction') for (const access of body.accesses) this.step(node, access);
        else this.step(node, body);
        if (optional && node.writes.length + node.appends.length === 0) return;
    }
    const inProgramOrder = !optional || this.synchronised;
    if (inProgramOrder) this.lastOfProcess.set(operation.process, node);
    if (inProgramOrder && previous !== undefined) {
      node.chain = previous.chain;
      node.position = previous.position + 1;
    } else node.chain = table.chains++;
    for (const version of node.writes) {
      if (version.sources.push(node) > 1) table.repeats = true;
      version.key.writers.push(node);
    }
    for (const append of node.appends) append.key.appends.push(append);
    table.nodes.push(node);
  }

  private step(node: Node, step: Body): void {
    if (!KINDS[this.datatype].includes(step.kind) || !('key' in step)) {
      const fitting = Object.entries(KINDS).flatMap(([name, kinds]) => (kinds.includes(step.kind) ? [name] : []));
      throw new InputError(
        `The datatype ${this.datatype} has no "${step.kind}" operation. Use ${fitting.join(' or ') || 'another one'}.`,
      );
    }
    const key = this.key(step.key);
    let fits = true;
    switch (step.kind) {
      case 'read':
      case 'acquiring-read':
        fits = node.optional || this.read(node, key, this.stored(step.value));
        break;
      case 'read-list':
        fits = node.optional || this.read(node, key, step.values.map((value) => SEPARATOR + literal(value)).join(''));
        break;
      case 'write':
      case 'releasing-write':
        this.write(node, key, this.stored(step.value));
        break;
      case 'append':
        this.append(node, key, this.datatype === 'kv' ? String(step.value ?? '') : SEPARATOR + literal(step.value));
        break;
      case 'cas':
        fits = this.read(node, key, step.from);
        this.write(node, key, step.to);
        break;
      case 'lock':
      case 'unlock':
        this.read(node, key, step.kind === 'unlock');
        this.write(node, key, step.kind === 'lock');
    }
    if (fits) return;
    if (!node.optional) this.table.contradiction ??= { node, access: step as Access };
    // A condition that nothing can meet: the transaction never took effect.
    else node.reads.push({ node, version: versionOf(this.table, key, NaN), source: undefined });
  }

  private stored(value: Value): Value {
    return this.datatype === 'kv' ? String(value ?? '') : value;
  }

  private key(name: string): Key {
    let key = this.keys.get(name);
    if (key === undefined) {
      const { keys } = this.table;
      key = { index: keys.length, name, initial: this.initial(name), versions: new Map(), writers: [], appends: [] };
      this.keys.set(name, key);
      keys.push(key);
    }
    return key;
  }

  private initial(name: string): Value {
    if (this.datatype === 'mutex') return false;
    if (this.datatype === 'list-append') return '';
    const { initial = null } = this.options;
    return this.stored(typeof initial === 'function' ? initial(name) : initial);
  }

  /** False when the node's own earlier steps rule the value out. */
  private read(node: Node, key: Key, value: Value): boolean {
    for (const written of node.writes) if (written.key === key) return written.value === value;
    let found = value;
    for (const own of node.appends) {
      if (own.key !== key) continue;
      const text = String(value);
      if (!text.endsWith(own.text)) return false;
      found = text.slice(0, text.length - own.text.length);
    }
    for (const earlier of node.reads) if (earlier.version.key === key) return earlier.version.value === found;
    node.reads.push({ node, version: versionOf(this.table, key, found), source: undefined });
    return true;
  }

  private write(node: Node, key: Key, value: Value): void {
    if (node.writes.length > 0) node.writes = node.writes.filter((written) => written.key !== key);
    if (node.appends.length > 0) node.appends = node.appends.filter((own) => own.key !== key);
    node.writes.push(versionOf(this.table, key, value));
  }

  private append(node: Node, key: Key, text: string): void {
    const written = node.writes.find((version) => version.key === key);
    const own = node.appends.find((append) => append.key === key);
    if (written !== undefined) this.write(node, key, String(written.value) + text);
    else if (own !== undefined) own.text += text;
    else node.appends.push({ node, key, text });
  }
}

export function elementsOf(list: Value): string[] {
  return String(list).split(SEPARATOR).slice(1);
}

export function readsOf(table: Table): Read[] {
  const reads: Read[] = [];
  for (const node of table.nodes) for (const read of node.reads) reads.push(read);
  return reads;
}
