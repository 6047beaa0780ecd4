// Plain data, by value (modelling.md, "Plain data").

/** A deep copy in which no object stands at two places. */
export function tree(value) {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(tree);
  if (value instanceof Set) return new Set([...value].map(tree));
  if (value instanceof Map) return new Map([...value].map(tree));
  const record = { ...value };
  for (const key in record) if (typeof record[key] === 'object') record[key] = tree(record[key]);
  return record;
}

/** The same text for equal values. No string in a generated protocol holds punctuation, so none is quoted. */
export function text(value) {
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return `[${value.map(text).join()}]`;
  if (value instanceof Set) return `Set(${[...value].map(text).sort().join()})`;
  if (value instanceof Map) return `Map(${[...value].map(text).sort().join()})`;
  let members = '';
  for (const key of Object.keys(value).sort()) members += `${key}:${text(value[key])} `;
  return `{${members}}`;
}
