// One thread's way between a machine's states and their codes.

import type { Part } from '../../model/values/entry.js';
import { Atoms } from './atoms.js';
import { Decoder } from './decoder.js';
import { Encoder } from './encoder.js';
import type { Tuples } from './tuples.js';

/** Past about so many bytes, all that is cached on the heap is dropped. */
const MOST_WEIGHT = 16 * 2 ** 20;

export class Codec {
  private atoms: Atoms;
  private decoder: Decoder;
  private encoder: Encoder;

  constructor(readonly tuples: Tuples) {
    [this.atoms, this.decoder, this.encoder] = emptyCaches(tuples);
  }

  /** `like` is a decoded state that it probably resembles. */
  encode(state: unknown, like?: Part): number {
    return this.encoder.state(state, like);
  }

  /** The code of an array, as `encode` would give it, but with nothing to check. */
  encodeIntegers(integers: readonly number[]): number {
    return this.encoder.integers(integers);
  }

  /** `objectOf` turns the result into what the model is handed. */
  decode(code: number): Part {
    if (this.atoms.weight + this.decoder.weight > MOST_WEIGHT)
      [this.atoms, this.decoder, this.encoder] = emptyCaches(this.tuples);
    return this.decoder.state(code);
  }
}

function emptyCaches(tuples: Tuples): [Atoms, Decoder, Encoder] {
  const atoms = new Atoms(tuples);
  const decoder = new Decoder(tuples, atoms);
  return [atoms, decoder, new Encoder(tuples, atoms, decoder)];
}
