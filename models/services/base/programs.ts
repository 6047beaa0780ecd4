// Server programs as text, and all of them up to a size. `rw` echoes a byte; `gw|tp` relays a back end's coin toss.

import { param, type ParamsOf } from '../../../checker/kit/index.js';
import { DOWN, serviceOf, UP, type Operation, type Service } from './service.js';

export const TO_BACK_END = 'args';
export const FROM_BACK_END = 'pipe';

const LETTERS: readonly Record<string, Operation>[] = [
  {
    r: { kind: 'read', channel: UP },
    w: { kind: 'write', channel: DOWN },
    g: { kind: 'read', channel: FROM_BACK_END },
    p: { kind: 'write', channel: TO_BACK_END },
    t: { kind: 'toss' },
  },
  { g: { kind: 'read', channel: TO_BACK_END }, p: { kind: 'write', channel: FROM_BACK_END }, t: { kind: 'toss' } },
];

export const SESSION_PARAMS = {
  programs: param('all', 'Server programs, parted by commas; `all` is every one of up to `size` operations'),
  size: param(3, 'The most operations of a program in `all`', { min: 1 }),
  recipe: param('held-output', 'How a toss is kept from the outside (§2.6.1)', ['held-output', 'value-in-snapshot']),
};

export type SessionParams = ParamsOf<typeof SESSION_PARAMS>;

export function parseProgram(text: string): Service {
  if (!/^[rwgpt]+(\|[gpt]+)?$/.test(text))
    throw new Error(
      `"${text}" is not a server program. Write the root process with r (read from the client), w (write to it), ` +
        'g (get from the pipe), p (put into it) and t (toss a coin), and after a | the back end with g, p and t.',
    );
  const service = serviceOfText(text);
  if (service.replies.length === 0)
    throw new Error(`The server program "${text}" blocks for ever. Give each g a p that can run before it.`);
  return service;
}

function serviceOfText(text: string): Service {
  return serviceOf(text.split('|').map((word, process) => Array.from(word, (letter) => LETTERS[process][letter])));
}

export function programsOf({ programs, size }: SessionParams): string[] {
  const named = programs.split(',').map((text) => text.trim());
  return [...new Set(named.flatMap((text) => (text === 'all' ? allPrograms(size) : [text])))];
}

const listed = new Map<number, string[]>();

/** Smallest first. Left out are those that block, leave a byte in a pipe, or toss a coin and write nothing after it. */
export function allPrograms(size: number): string[] {
  if (size === 0) return [];
  if (!listed.has(size)) listed.set(size, [...allPrograms(size - 1), ...programsOfSize(size)]);
  return listed.get(size)!;
}

function programsOfSize(size: number): string[] {
  const count = (word: string, letter: string): number => word.split(letter).length - 1;
  const isUseful = (word: string): boolean => !/t[^wp]*$/.test(word);
  const programs = words('twr', size).filter(isUseful);
  for (let length = 1; length < size; length++)
    for (const root of words('twrgp', length).filter(isUseful))
      for (const back of words('tgp', size - length).filter(isUseful))
        if (count(root, 'g') === count(back, 'p') && count(root, 'p') === count(back, 'g'))
          programs.push(`${root}|${back}`);
  return programs.filter((text) => serviceOfText(text).replies.length > 0);
}

function words(letters: string, length: number): string[] {
  return length === 0 ? [''] : words(letters, length - 1).flatMap((word) => Array.from(letters, (it) => word + it));
}
