import type { Random } from 'fast-check';

const RESOLUTION = 2 ** 30;

/** The draws that sampling needs, from fast-check's generator. */
export class Dice {
  constructor(readonly random: Random) {}

  below(count: number): number {
    return count === 1 ? 0 : this.random.nextInt(0, count - 1);
  }

  /** From 0, and below 1. */
  fraction(): number {
    return this.below(RESOLUTION) / RESOLUTION;
  }

  chance(probability: number): boolean {
    return probability > 0 && this.fraction() < probability;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)];
  }

  /** An index, with odds in proportion to its weight. */
  weighted(weights: readonly number[]): number {
    let left = this.fraction() * weights.reduce((sum, weight) => sum + weight, 0);
    let index = 0;
    while (index < weights.length - 1 && (left -= weights[index]) >= 0) index++;
    return index;
  }
}

/** A weight for each key, drawn when it is first asked for. Lopsided weights make a swarm of unlike runs. */
export function tastes(dice: Dice, lopsidedness: number): (key: unknown) => number {
  const weights = new Map<unknown, number>();
  return (key) => {
    let weight = weights.get(key);
    if (weight === undefined) weights.set(key, (weight = 0.001 + dice.fraction() ** lopsidedness));
    return weight;
  };
}
