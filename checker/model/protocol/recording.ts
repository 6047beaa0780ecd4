// Adds the observations of one step to the history, with their turns and times.

import { endsTurn, orderedWith, type Observed } from '../../../properties/observed/observation.js';
import type { Operation, Reader } from '../system.js';
import type { Layout, NodeLayout } from './layout.js';

const NEXT_TURN: Operation = {
  access: 'write',
  apply: (turns: Record<string, number>, order: string) => ({ ...turns, [order]: (turns[order] ?? 0) + 1 }),
};

export class Recording {
  /** The turns and the ticks that this step has taken so far. */
  private readonly orders: string[] = [];
  private ticks = 0;

  constructor(
    private readonly layout: Layout,
    private readonly reader: Reader,
    private readonly edit: (slot: number, value: unknown, operation?: Operation) => void,
  ) {}

  add({ historySlot }: NodeLayout, observation: Observed): void {
    const { summary, append, appendCrash } = this.layout;
    const { kind } = observation;
    if (!summary) this.edit(historySlot, this.stamped(observation), append);
    else if (kind === 'crash') this.edit(historySlot, observation, appendCrash);
    else if (summary.keeps(kind))
      this.edit(historySlot, kind === 'restart' ? observation : this.stamped(observation), append);
  }

  private stamped(observation: Observed): Observed {
    const { layout, reader } = this;
    const order = orderedWith(observation);
    const observed = order !== undefined || layout.realTime ? { ...observation } : observation;
    if (order !== undefined) {
      observed.turn = layout.turn(reader, order) + this.orders.filter((earlier) => earlier === order).length;
    }
    if (order !== undefined && endsTurn(observation)) {
      this.orders.push(order);
      this.edit(layout.turnsSlot, order, NEXT_TURN);
    }
    if (layout.realTime) {
      observed.time = (reader.read(layout.clockSlot) as number) + this.ticks++;
      this.edit(layout.clockSlot, observed.time + 1);
    }
    return observed;
  }
}
