import { surviving, type History, type Observed } from '../../../checker/index.js';
import { byKey, type Memory } from '../../../checker/kit/index.js';
import type { Words } from './pages.js';

/**
 * What each word holds after these records, if they are free of races. Two nodes' writes to a word are then ordered
 * by a barrier, or else by their turns on the word's lock.
 */
export function finalValues(records: Iterable<readonly Observed[]>, { words, lockOf }: Memory): Words {
  const writes: { key: string; value: number; episode: number; turn: number }[] = [];
  for (const record of records) {
    const turns: Record<string, number> = {};
    let episode = 0;
    for (const seen of record) {
      if (seen.kind === 'depart') episode++;
      if (seen.kind === 'acquire') turns[seen.lock] = seen.turn!;
      if (seen.kind === 'write')
        writes.push({ key: seen.key, value: seen.value as number, episode, turn: turns[lockOf[seen.key]] ?? -1 });
    }
  }
  writes.sort((a, b) => a.episode - b.episode || a.turn - b.turn);
  return byKey(words, (word) => writes.findLast(({ key }) => key === word)?.value ?? 0);
}

/** Some words, with a name that can start a sentence. */
export type NamedCopy = { name: string; data: Words };

/** Whether these copies hold the last writes that survive. */
export function areCurrent(copies: NamedCopy[], history: History, memory: Memory): true | string {
  const expected = finalValues(Object.values(surviving(history)), memory);
  for (const { name, data } of copies) {
    const wrong = Object.keys(data).find((word) => data[word] !== expected[word]);
    if (wrong) return `${name} has ${wrong} = ${data[wrong]}, but the writes that count leave ${expected[wrong]}.`;
  }
  return true;
}
