// The steps of the network: deliveries, faults of single messages, and partitions.

import { attempt, expectBoolean } from '../errors.js';
import { listOfItems } from '../slips.js';
import type { Message } from '../step-event.js';
import type { Faults } from '../model.js';
import { ENVIRONMENT, type Group, type Reader } from '../system.js';
import type { Layout, NodeLayout, NodeRecord } from './layout.js';
import { isNotice, TAKE, type Link } from './links.js';
import { viewOf, type Erased } from './node-context.js';
import { groupOf, noticeRule } from './node-groups.js';
import type { RuleSteps } from './rule-steps.js';
import type { Transition } from './transition.js';
import type { Node } from './types.js';

export type Handlers = Record<string, (node: Node<Erased>, message: Message, from: string) => void>;

const FAULT_RULES = { losses: 'loss', duplicates: 'duplication', corruptions: 'corruption', partitions: 'partition' };

export function networkGroups(layout: Layout): Group[] {
  const groups = layout.nodes.flatMap((node) =>
    [...node.inbound, ...(node.role.notice ? [node.notices] : [])].map((link) =>
      groupOf(layout, { owner: node.identity.index, trigger: link.slot }, (steps, reader) =>
        new Arrivals(layout, steps, reader, node, link).add(),
      ),
    ),
  );
  if (layout.faults.partitions === 0) return groups;
  return [...groups, groupOf(layout, { owner: ENVIRONMENT }, (steps, reader) => addPartitions(layout, steps, reader))];
}

export function networkRules({ faults }: Layout): string[] {
  return Object.entries(FAULT_RULES).flatMap(([kind, rule]) => (faults[kind as keyof Faults] > 0 ? [rule] : []));
}

export function isCut(layout: Layout, reader: Reader, { from, to }: Link): boolean {
  if (layout.faults.partitions === 0 || from === undefined) return false;
  const side = reader.read(layout.partitionSlot) as number | null;
  return side !== null && layout.sides[side].includes(from) !== layout.sides[side].includes(to);
}

function addPartitions(layout: Layout, steps: RuleSteps, reader: Reader): void {
  if (reader.read(layout.partitionSlot) !== null) {
    if (layout.protocol.partitions?.heals === false) return;
    const name = 'the partition heals';
    steps.addSteps({ name, fairness: { name, strong: false }, slow: true }, (transition) =>
      transition.edit(layout.partitionSlot, null),
    );
  } else if (layout.canSpend(reader, 'partitions')) {
    layout.sides.forEach((side, index) => {
      const name = `a partition cuts off ${side.join(', ')}`;
      steps.addSteps({ name, covers: FAULT_RULES.partitions }, (transition) => {
        transition.spend('partitions');
        transition.edit(layout.partitionSlot, index);
      });
    });
  }
}

/** What can happen to the messages at the front of one link. A fault strikes a message there, which loses no run. */
class Arrivals {
  private readonly from: string;

  constructor(
    private readonly layout: Layout,
    private readonly steps: RuleSteps,
    private readonly reader: Reader,
    private readonly node: NodeLayout,
    private readonly link: Link,
  ) {
    this.from = link.from ?? '';
  }

  add(): void {
    const { layout, reader, link } = this;
    const messages = reader.read(link.slot, link.lens) as Message[];
    if (messages.length === 0) return;
    const cut = isCut(layout, reader, link);
    const receives = !cut && (reader.read(this.node.slot) as NodeRecord).up;
    let isBehindMessage = false;
    for (const message of messages) {
      if (layout.hasNetworkFaults && !isNotice(message)) this.addFaults(message, cut);
      // A notice on a link comes after the messages before it, also where a message could overtake them.
      if (isNotice(message) && isBehindMessage) continue;
      isBehindMessage ||= !isNotice(message);
      if (receives && this.addDelivery(message) && link.order === 'selective') return;
    }
  }

  private addDelivery(message: Message): boolean {
    const { layout, node, link, from } = this;
    const take = (transition: Transition): void => transition.edit(link.slot, message, TAKE);
    // What the link keeps over a crash is lost only if the node has taken it.
    const crashesAtOnce = node.crashes.inbound === 'kept' && link !== node.notices;
    if (isNotice(message)) return this.steps.add({ ...noticeRule(node, message.about, take), crashesAtOnce });
    const shown = layout.places.message.show(message);
    const { accepts } = node.role;
    if (accepts) {
      const view = viewOf(layout, this.reader, node);
      if (!attempt('"accepts"', accepts, () => expectBoolean(accepts(view, shown, from)))) return false;
    }
    const handler = (node.role.on as Handlers)[message.type];
    const { name, id } = link.deliveryOf(message.type);
    return this.steps.add({
      node,
      name,
      id,
      fairness: 'weak',
      source: handler,
      // The group of a FIFO link reads hardly more than its one handler does.
      job: link.order === 'fifo' ? undefined : link,
      argument: message,
      crashesAtOnce,
      prepare(transition) {
        take(transition);
        transition.events.push({ kind: 'receive', node: link.to, from, message });
      },
      run: (context) => handler(context, shown, from),
    });
  }

  private addFaults(message: Message, cut: boolean): void {
    const { layout, reader, link, from } = this;
    const { faulty, corrupt } = link.options;
    const shown = layout.places.message.show(message);
    const about = { node: link.to, from, message };
    const lose = (transition: Transition): void => {
      transition.edit(link.slot, message, TAKE);
      transition.events.push({ kind: 'lose', ...about });
    };
    const subject = `${message.type} from ${from} to ${link.to}`;
    if (cut && layout.protocol.partitions?.messages === 'dropped') {
      const name = `the partition drops ${subject}`;
      this.steps.addSteps({ name, node: link.to, fairness: { name, strong: false } }, lose);
    }
    const fault = (kind: keyof typeof FAULT_RULES, verb: string, build: (transition: Transition) => void): void => {
      const step = {
        name: `${subject} is ${verb}`,
        node: link.to,
        covers: FAULT_RULES[kind],
      };
      this.steps.addSteps(step, (transition) => {
        transition.spend(kind);
        build(transition);
      });
    };
    const isFaulty = (): boolean => !faulty || attempt('"faulty"', faulty, () => expectBoolean(faulty(shown)));
    if (layout.canSpend(reader, 'losses') && isFaulty()) fault('losses', 'lost', lose);
    if (layout.canSpend(reader, 'duplicates') && isFaulty()) {
      fault('duplicates', 'duplicated', (transition) => {
        transition.edit(link.slot, [message, message, message], link.replace);
        transition.events.push({ kind: 'copy', ...about });
      });
    }
    if (!corrupt || !layout.canSpend(reader, 'corruptions')) return;
    const results = attempt('"corrupt"', corrupt, () =>
      listOfItems('what it returns', corrupt(shown)).map((result) => layout.messageFor(link.to, result)),
    );
    for (const result of results) {
      fault('corruptions', 'corrupted', (transition) => {
        transition.edit(link.slot, [message, result], link.replace);
        transition.events.push({ kind: 'copy', ...about, result }, { kind: 'lose', ...about });
      });
    }
  }
}
