import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { InputError } from './input-error.js';

const MEGABYTE = 2 ** 20;
const DEFAULT_MAX_BYTES = 256 * MEGABYTE;

interface ReadTextOptions {
  maxBytes?: number;
}

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file. Check the path.',
  ENOTDIR: 'a part of the path is not a folder. Check the path.',
  EISDIR: 'it is a folder. Name a file in it.',
  EACCES: 'permission was denied. Make it readable.',
  EPERM: 'permission was denied. Make it readable.',
};

/**
 * Reads a user's file or pipe as UTF-8 or UTF-16. The result has no byte-order mark, and its lines end in `\n`.
 * Every failure is an `InputError` that names the path.
 */
export function readText(path: string, { maxBytes = DEFAULT_MAX_BYTES }: ReadTextOptions = {}): string {
  return withPlainLines(decode(path, readBytes(path, maxBytes)));
}

/** Makes every line end in `\n`. */
export function withPlainLines(text: string): string {
  return text.includes('\r')
    ? text.replace(/\r+\n?/g, (run) => (run.endsWith('\n') ? '\n' : '\n'.repeat(run.length)))
    : text;
}

function refusal(path: string, cause: string): InputError {
  return new InputError(`Cannot read ${path}: ${cause}`);
}

function readBytes(path: string, maxBytes: number): Buffer {
  const limit = maxBytes >= MEGABYTE ? `${Math.floor(maxBytes / MEGABYTE)} MB` : `${maxBytes} bytes`;
  const tooLarge = (): InputError => refusal(path, `it is larger than the limit of ${limit}. Use a smaller file.`);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    const { size } = fstatSync(descriptor);
    if (size > maxBytes) throw tooLarge();
    // A pipe reports no size, so the limit is also enforced while reading.
    const chunks: Buffer[] = [];
    for (let total = 0; ;) {
      const chunk = Buffer.allocUnsafe(Math.max(size - total, 2 ** 16));
      const count = readSync(descriptor, chunk);
      if (count === 0) return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
      total += count;
      if (total > maxBytes) throw tooLarge();
      chunks.push(count === chunk.length ? chunk : Buffer.from(chunk.subarray(0, count)));
    }
  } catch (error) {
    if (error instanceof InputError) throw error;
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw refusal(path, CAUSES[code] ?? message);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Without a byte-order mark, UTF-16 shows by the zero half of its first character, which is ASCII in our formats. */
function encodingOf([first, second]: Buffer): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  return 'utf-8';
}

function decode(path: string, bytes: Buffer): string {
  if (bytes[0] === 0x1f && bytes[1] === 0x8b) throw refusal(path, 'it is compressed with gzip. Unpack it first.');
  const encoding = encodingOf(bytes);
  const text = new TextDecoder(encoding).decode(bytes);
  if (text.includes('\0')) throw refusal(path, 'it is binary, or text in UTF-32. Give a text file in UTF-8 or UTF-16.');
  if (!text.includes('\ufffd')) return text;
  try {
    // The replacement character may be the file's own.
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const line = text.slice(0, text.indexOf('\ufffd')).split('\n').length;
    throw refusal(path, `line ${line} is not valid ${encoding.toUpperCase()}. Save the file as UTF-8.`);
  }
}
