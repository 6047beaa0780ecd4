// A model's values as JSON. What JSON lacks is tagged: {"#set": []}, {"#map": [[k, v]]}, {"#bigint": "1"},
// {"#number": "NaN"} and {"#undefined": true}, which is false for a gap in an array.
// A record's own key that starts with "#" gets a second "#".

export type Json = null | boolean | number | string | Json[] | JsonRecord;
export interface JsonRecord {
  [key: string]: Json;
}

/** Puts `value` at `path`, or deletes the record key there if it has no `value`. Tagged values change as a whole. */
export interface Change {
  path: (string | number)[];
  value?: Json;
}

export function encode(value: unknown): Json {
  if (value === undefined) return { '#undefined': true };
  if (typeof value === 'bigint') return { '#bigint': String(value) };
  if (typeof value === 'number') return Number.isFinite(value) ? value : { '#number': String(value) };
  if (value === null || typeof value !== 'object') return value as Json;
  if (Array.isArray(value))
    return Array.from(value, (item, index) => (index in value ? encode(item) : { '#undefined': false }));
  if (value instanceof Set) return { '#set': [...value].map(encode) };
  if (value instanceof Map) return { '#map': [...value].map(encode) };
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key.replace(/^#/, '##'), encode(item)]));
}

/** The tag of a tagged value, such as `#set`. */
export function tagOf(json: Json | undefined): string | undefined {
  if (json === null || typeof json !== 'object' || Array.isArray(json)) return undefined;
  return Object.keys(json).find((key) => /^#(?!#)/.test(key));
}

export function isRecord(json: Json | undefined): json is JsonRecord {
  return json !== null && typeof json === 'object' && !Array.isArray(json) && tagOf(json) === undefined;
}

/** One line, much as the value would be typed. Step names are made of it, so saved traces depend on its form. */
export function show(json: Json): string {
  if (typeof json === 'string')
    return /^(?!(true|false|null|undefined)$)[A-Za-z_][\w.#-]*$/.test(json) ? json : JSON.stringify(json);
  if (json === null || typeof json !== 'object') return String(json);
  if (Array.isArray(json)) return `[${json.map(show).join(', ')}]`;
  const tag = tagOf(json);
  if (tag === undefined) {
    const fields = Object.entries(json).map(([key, item]) => `${showKey(key)}: ${show(item)}`);
    return `{${fields.join(', ')}}`;
  }
  const body = json[tag];
  if (tag === '#undefined') return 'undefined';
  if (!Array.isArray(body)) return typeof body === 'string' ? `${body}${tag === '#bigint' ? 'n' : ''}` : show(body);
  if (tag === '#set') return `Set{${body.map(show).join(', ')}}`;
  return `Map{${body.map((entry) => (Array.isArray(entry) ? entry.map(show).join(' => ') : show(entry))).join(', ')}}`;
}

function showKey(key: string): string {
  return /^\d+$/.test(key) ? key : show(key.replace(/^##/, '#'));
}

/** The changes that turn `before` into `after`. */
export function diff(before: Json, after: Json, path: Change['path'] = []): Change[] {
  if (Array.isArray(before) && Array.isArray(after) && before.length <= after.length) {
    return after.flatMap((value, index) =>
      index < before.length ? diff(before[index], value, [...path, index]) : [{ path: [...path, index], value }],
    );
  }
  if (isRecord(before) && isRecord(after)) {
    const removed = Object.keys(before).filter((key) => !Object.hasOwn(after, key));
    return [
      ...removed.map((key) => ({ path: [...path, key] })),
      ...Object.entries(after).flatMap(([key, value]) =>
        Object.hasOwn(before, key) ? diff(before[key], value, [...path, key]) : [{ path: [...path, key], value }],
      ),
    ];
  }
  return JSON.stringify(before) === JSON.stringify(after) ? [] : [{ path, value: after }];
}
