// What sort of thing a user's value is. `instanceof` would misjudge one from another realm, as under jest or node:vm.

/** Objects whose contents are not their keys: read as records, they would seem empty. */
const NOT_RECORDS = /^(Array|Promise|(Weak)?(Map|Set)|Date|RegExp|Error|(Async)?Generator)$/;

function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice('[object '.length, -1);
}

export function isKeyed(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  return Object.getPrototypeOf(value) === Object.prototype || !NOT_RECORDS.test(tagOf(value));
}

/** Such as "a string", "an array" or "null". */
export function kindOf(value: unknown): string {
  if (value === undefined || value === null) return String(value);
  if (typeof value !== 'object') return `a ${typeof value}`;
  if (isKeyed(value)) return 'an object';
  const tag = tagOf(value);
  if (tag === 'Promise') return 'a promise (a model cannot be async)';
  return tag === 'Array' ? 'an array' : `${/^[AE]/.test(tag) ? 'an' : 'a'} ${tag}`;
}
