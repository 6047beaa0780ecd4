import { LimitReached } from '../errors.js';

const MAX_LENGTH = 1 << 22;

export function checkLength(length: number): void {
  if (length > MAX_LENGTH) throw new LimitReached(`a value grew beyond ${MAX_LENGTH} items`);
}

export function mix(hash: number, part: number): number {
  const mixed = Math.imul(hash ^ Math.imul(part, 0x85ebca6b), 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}

export function hashText(text: string): number {
  checkLength(text.length);
  let hash = 0x811c9dc5 | 0;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return hash;
}
