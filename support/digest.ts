import { createHash } from 'node:crypto';

/** SHA-256 of a list. Each part comes with its length, so that no two lists run together into the same bytes. */
export function digest(...parts: (string | Uint8Array)[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(`${Buffer.byteLength(part)}:`).update(part);
  return hash.digest('hex');
}
