import { type Json, type JsonRecord, tagOf } from '../../support/json-value.js';

/** The one type in Apalache's notation that all these ITF values have, if there is one. */
export function commonType(values: Json[]): string | undefined {
  // Nothing is known of the members of a collection that stays empty, so any type fits.
  if (values.length === 0) return 'Int';
  const kind = kindOf(values[0]);
  if (values.some((value) => kindOf(value) !== kind)) return undefined;
  const around = (opening: string, members: Json[]): string | undefined => {
    const type = commonType(members);
    return type && `${opening}(${type})`;
  };
  const members = (): Json[] => (values as Record<string, Json[]>[]).flatMap((value) => value[kind]);
  switch (kind) {
    case 'string':
      return 'Str';
    case 'boolean':
      return 'Bool';
    case '#bigint':
      return 'Int';
    case 'list':
      return around('Seq', (values as Json[][]).flat());
    case '#set':
      return around('Set', members());
    case '#map': {
      const [key, item] = [0, 1].map((side) => commonType((members() as Json[][]).map((entry) => entry[side])));
      return key && item && `(${key} -> ${item})`;
    }
    case 'object':
      return recordType(values as JsonRecord[]);
    default:
      return undefined;
  }
}

function kindOf(value: Json): string {
  return Array.isArray(value) ? 'list' : (tagOf(value) ?? typeof value);
}

function recordType(records: JsonRecord[]): string | undefined {
  const names = [...new Set(records.flatMap((record) => Object.keys(record)))];
  const fields = names.map((name) => {
    if (!/^[A-Za-z_]\w*$/.test(name) || !records.every((record) => Object.hasOwn(record, name))) return undefined;
    const type = commonType(records.map((record) => record[name]));
    return type && `${name}: ${type}`;
  });
  return fields.includes(undefined) ? undefined : `{ ${fields.join(', ')} }`;
}
