// Whose code a frame of a stack is.

import { sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { types } from 'node:util';

const OUR_FOLDERS = ['support', 'checker', 'properties', 'counterexamples', 'catalogue', 'cli'].map((folder) =>
  fileURLToPath(new URL(`../../${folder}/`, import.meta.url)),
);

export interface Frame {
  file: string;
  line: number;
  owner: 'node' | 'crashpoint' | 'package' | 'user';
}

/** Innermost first. */
export function framesOf(thrown: unknown): Frame[] {
  if (!types.isNativeError(thrown)) return [];
  return (thrown.stack ?? '').split('\n').flatMap((text) => {
    const match = /^\s+at (?:async )?(?:.*? \()?(.+?):(\d+):\d+\)?$/.exec(text);
    if (!match) return [];
    const file = toPath(match[1]);
    return [{ file, line: Number(match[2]), owner: ownerOf(file) }];
  });
}

function ownerOf(file: string): Frame['owner'] {
  if (file.startsWith('node:')) return 'node';
  if (OUR_FOLDERS.some((folder) => file.startsWith(folder))) return 'crashpoint';
  return file.includes(`${sep}node_modules${sep}`) ? 'package' : 'user';
}

/** The innermost frame of the error's stack that is the model's. */
export function userFrame(thrown: unknown): string | undefined {
  for (const { file, line, owner } of framesOf(thrown)) {
    if (owner === 'user') return `${file}:${line}`;
    // Frames beyond the call into the model belong to whoever started the search.
    if (owner === 'crashpoint' && /[\\/]checker[\\/](search[\\/]|replay[\\/]|model[\\/]errors\.)/.test(file)) break;
  }
  return undefined;
}

export function toPath(file: string): string {
  return file.startsWith('file:') ? fileURLToPath(file) : file;
}
