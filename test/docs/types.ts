// Only type-checked, as a user's file, by examples.test.ts. Each line under `@ts-expect-error` must be refused.

import { defineProtocol, defineRole, type Node } from 'crashpoint';
import { countRestart, defineModel, overriding, param, replicas, roleOf, type Handlers } from 'crashpoint/kit';

interface Store {
  state: null;
  disk: { page: number[]; spare?: number[] };
  message: { type: 'PUT'; page: number[] } | { type: 'GET' };
}

class Rules {
  initialState = () => null;
  onPut(node: Node<Store>, { page }: { page: number[] }): void {
    node.store('page', page);
  }
  total(): Handlers<Store> {
    return { PUT: this.onPut, GET: () => {} };
  }
  some(): Handlers<Store, 'PUT'> {
    return { PUT: this.onPut };
  }
  lacking(): Handlers<Store> {
    // @ts-expect-error No rule handles GET.
    return { PUT: this.onPut };
  }
  mixedUp(): Handlers<Store> {
    // @ts-expect-error A GET has no page.
    return { PUT: this.onPut, GET: this.onPut };
  }
}

export function restart(node: Node<{ state: null; disk: { boots?: number; log: string[] } }>): void {
  countRestart(node, 'boots');
  // @ts-expect-error The log is no counter.
  countRestart(node, 'log');
}

export const torn = defineRole<Store>({
  state: null,
  crashes: { tear: (_, before, after) => (before && after ? [[before[0], after[1]]] : []) },
});

export const badlyTorn = defineRole<Store>({
  state: null,
  crashes: {
    // @ts-expect-error The spare page may be absent.
    tear: (_, before) => [[before[0]]],
  },
});

export const plain = defineProtocol({
  name: 'plain',
  params: { fix: false },
  // @ts-expect-error There is no such parameter.
  descriptions: { fixed: 'Mends it' },
  variants: { repaired: { kind: 'repaired', params: { fix: true } } },
  build: ({ fix }) => ({ nodes: { torn }, history: fix === true }),
});

export default defineModel({
  name: 'typed',
  params: {
    fix: param(false, 'Mends it'),
    links: param('fifo', 'Order', ['fifo', 'unordered']),
    // @ts-expect-error The default is not among the choices.
    mode: param('lazy', 'Mode', ['eager']),
  },
  rules: Rules,
  build: ({ links }, { rules: Rules }) => ({ nodes: replicas(2, roleOf(new Rules())), links: { order: links } }),
  variants: ({ repaired, mutant }) => ({
    fine: repaired('Fine', { params: { fix: true, links: 'unordered' } }),
    // @ts-expect-error That is not among the choices.
    choice: repaired('Bad', { params: { links: 'lossy' } }),
    // @ts-expect-error There is no such parameter.
    name: repaired('Bad', { params: { fixed: true } }),
    subclass: mutant(class extends Rules {}, 'safe', 'Fine'),
    brief: mutant(overriding(Rules, { onPut: (node) => node.store('page', []) }), 'safe', 'Fine'),
    // @ts-expect-error The rules have no such method.
    misspelt: mutant(overriding(Rules, { onPat() {} }), 'safe', 'Bad'),
    // @ts-expect-error These are not the model's rules.
    stranger: mutant(class {}, 'safe', 'Bad'),
  }),
});
