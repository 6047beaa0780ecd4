// An invariant over the whole world, made into one that watches only what it has been seen to read. It is handed a
// world that notes each read. If it reads more than the layout's sight, the search must start again with a wider one.

import type { Judgement } from '../../../properties/verdict.js';
import { ModelError } from '../errors.js';
import { SightGrew, type Sight } from '../reducible.js';
import type { Lens, Probe, Reader, System } from '../system.js';
import { entryOf } from '../values/entry.js';
import type { Layout, NodeLayout, NodeRecord } from './layout.js';
import type { Erased } from './node-context.js';
import type { World } from './properties.js';
import type { NodeState } from './types.js';
import { shownNode, WorldView } from './world.js';

const PARTS = ['state', 'disk'] as const;

/** What a step must leave alone, to be invisible to the invariants over the whole world. */
export function watchedBy(layout: Layout, sight: Sight): System['watched'] {
  // One sight serves all placements, which may differ in their nodes and slots.
  const nodes = layout.nodes.filter(({ identity }) => sight.nodes.includes(identity.id));
  return [
    ...nodes.map((node) => ({ slot: node.slot, lens: lensOf(layout, node, sight.fields) })),
    ...sight.slots.filter((slot) => slot < layout.slots.length).map((slot) => ({ slot })),
  ];
}

function lensOf(layout: Layout, node: NodeLayout, fields: readonly string[]): Lens {
  return {
    access: 'whole',
    view(record: NodeRecord) {
      const shown = shownNode(layout, node, record);
      return fields.map((field) => {
        if (field === 'up') return shown.up;
        const part = field.startsWith('state') ? 'state' : 'disk';
        const value = shown[part];
        if (field === part) return isRecord(value) ? { keys: Object.keys(value) } : [value];
        const key = field.slice(part.length + 1);
        return isRecord(value) && Object.hasOwn(value, key) ? value[key] : undefined;
      });
    },
  };
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !(Symbol.iterator in value) && entryOf(value) !== undefined;
}

export function sightedProbe(
  layout: Layout,
  sight: Sight,
  watched: System['watched'],
  judge: (world: World) => Judgement,
): Probe<Judgement> {
  return {
    cached: true,
    key: watched,
    evaluate(reader) {
      const reads = new Reads(layout, reader, sight);
      const judgement = reads.judge(judge);
      // A violation needs no wider sight, unless it may be due to a dead message that has been dropped.
      if (judgement.verdict === 'holds' ? reads.isWider : reads.hasNewLink) throw new SightGrew(reads.sight);
      return judgement;
    },
  };
}

class Reads implements Reader {
  sight: Sight;
  private readonly shown = new Map<NodeLayout, NodeState<Erased>>();

  constructor(
    private readonly layout: Layout,
    private readonly reader: Reader,
    private readonly known: Sight,
  ) {
    this.sight = known;
  }

  get isWider(): boolean {
    return this.sight !== this.known;
  }

  get hasNewLink(): boolean {
    const added = this.sight.slots.slice(this.known.slots.length);
    return this.layout.nodes.some(({ inbound }) => inbound.some(({ slot }) => added.includes(slot)));
  }

  judge(judge: (world: World) => Judgement): Judgement {
    try {
      const judgement = judge(new WorldView(this.layout, this, false, { show: (node) => this.show(node) }));
      if (judgement.verdict === 'holds') return judgement;
    } catch (thrown) {
      if (!(thrown instanceof ModelError)) throw thrown;
    }
    // What notes the reads is not plain data, and `copy` refuses it. So only plain data may fault an invariant.
    return judge(new WorldView(this.layout, this, false));
  }

  read(slot: number, lens?: Lens): unknown {
    this.note('slots', slot);
    return this.reader.read(slot, lens);
  }

  private note<Kind extends keyof Sight>(kind: Kind, item: Sight[Kind][number]): void {
    const items: readonly unknown[] = this.sight[kind];
    if (!items.includes(item)) this.sight = { ...this.sight, [kind]: [...items, item] };
  }

  private show(node: NodeLayout): NodeState<Erased> {
    let noting = this.shown.get(node);
    if (noting) return noting;
    const { id } = node.identity;
    const plain = shownNode(this.layout, node, this.reader.read(node.slot) as NodeRecord);
    const noted = (field: string, value: () => unknown): PropertyDescriptor => ({
      enumerable: true,
      get: (): unknown => {
        // Interchangeable nodes are watched alike, or renaming would change which steps are visible.
        for (const twin of this.layout.protocol.symmetry?.find((names) => names.includes(id)) ?? [id])
          this.note('nodes', twin);
        this.note('fields', field);
        return value();
      },
    });
    const members: PropertyDescriptorMap = { id: { value: id, enumerable: true }, up: noted('up', () => plain.up) };
    for (const part of PARTS) {
      const value = plain[part];
      let inner: unknown = isRecord(value) ? undefined : value;
      members[part] = noted(part, () => {
        if (inner !== undefined || !isRecord(value)) return inner;
        const keys = Object.keys(value).map((key) => [key, noted(`${part}.${key}`, () => value[key])]);
        return (inner = Object.freeze(Object.defineProperties({}, Object.fromEntries(keys))));
      });
    }
    this.shown.set(
      node,
      (noting = Object.freeze(Object.create(Object.getPrototypeOf(plain), members)) as NodeState<Erased>),
    );
    return noting;
  }
}
