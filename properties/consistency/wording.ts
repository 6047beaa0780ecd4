import { literal, notation } from '../notation.js';
import type { Body, ConsistencyOptions, Operation, Value } from './operation.js';
import { elementsOf, type Read, type Version } from './table.js';

const LONGEST_VALUE = 60;

/** Keeps both ends, since lists and logs that differ mostly differ near the end. */
export function abridge(text: string): string {
  return text.length <= LONGEST_VALUE ? text : `${text.slice(0, 15)}…${text.slice(16 - LONGEST_VALUE)}`;
}

function show(value: Value): string {
  return abridge(literal(value));
}

export function brief(body: Body): string {
  return notation(body, abridge);
}

interface Named {
  operation: Operation;
}

/** Names operations and values as the user knows them. */
export class Wording {
  constructor(readonly options: ConsistencyOptions) {}

  /** "w(x,1)" */
  label({ operation }: Named): string {
    return brief(operation.body) + this.place(operation);
  }

  /** "P1's w(x,1)" */
  owned(named: Named): string {
    return `${named.operation.process}'s ${this.label(named)}`;
  }

  /** "P3 read x = 0" */
  reading({ node: { operation }, version }: Read): string {
    const { body, process } = operation;
    if (body.kind === 'cas' || body.kind === 'lock' || body.kind === 'unlock') {
      return `${this.owned({ operation })} found ${this.state(version)}`;
    }
    return `${process} read ${this.state(version)}${this.place(operation)}`;
  }

  /** "x = 0" */
  state({ key, value }: Version): string {
    switch (this.options.datatype) {
      case 'mutex':
        return `${key.name} ${value ? 'held' : 'free'}`;
      case 'list-append':
        return `${key.name} = [${abridge(elementsOf(value).join(' '))}]`;
      default:
        return `${key.name} = ${show(value)}`;
    }
  }

  private place({ id }: Operation): string {
    return this.options.locate ? ` (${this.options.locate(id)})` : '';
  }
}
