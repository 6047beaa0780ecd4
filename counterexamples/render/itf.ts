// The Informal Trace Format of Apalache's ADR-015, which Quint also writes.

import { isRecord, type Json, type JsonRecord, show, tagOf } from '../../support/json-value.js';
import { jsonByLines } from '../trace/serialise-trace.js';
import { plainKey, snapshotsOf, valueAt } from '../trace/snapshots.js';
import type { Trace } from '../trace/trace.js';
import { commonType } from './itf-types.js';

export function renderItf(trace: Trace): string {
  const snapshots = snapshotsOf(trace);
  const columns = variablesOf(snapshots, trace.nodes.length > 0);
  const types = columns.map(({ name, values }) => [name, commonType(values)]);
  const meta = {
    format: 'ITF',
    source: trace.setup.source ?? trace.setup.model,
    description: trace.reason,
    property: trace.property,
    // Apalache takes the types of all variables or of none.
    varTypes: types.every(([, type]) => type !== undefined) ? Object.fromEntries(types) : undefined,
  };
  const states = snapshots.map((_, index) => ({
    '#meta': { index, action: index === 0 ? undefined : trace.steps[index - 1].action },
    ...Object.fromEntries(columns.map(({ name, values }) => [name, values[index]])),
  }));
  // The state at index `loop` is the one before step `loop`, where the repeated steps start.
  return jsonByLines({ '#meta': meta, vars: columns.map(({ name }) => name), states, loop: trace.loop }, ['states']);
}

/** The fields of the state, if every state has the same ones; otherwise the whole of it as `state`. */
function variablesOf(snapshots: Json[], isProtocol: boolean): { name: string; values: Json[] }[] {
  const names = isRecord(snapshots[0]) ? Object.keys(snapshots[0]) : [];
  const hasTheFields = (state: Json): boolean =>
    isRecord(state) && Object.keys(state).length === names.length && names.every((name) => Object.hasOwn(state, name));
  if (names.length === 0 || names.some((name) => name.startsWith('#')) || !snapshots.every(hasTheFields))
    return [{ name: 'state', values: snapshots.map(toItf) }];
  // A protocol's nodes, cells and links are looked up by name, and links come and go: they are maps, not records.
  const convert = (json: Json): Json => (isProtocol && isRecord(json) ? toMap(json) : toItf(json));
  return names.map((name) => ({ name, values: snapshots.map((state) => convert(valueAt(state, [name]) ?? null)) }));
}

function toMap(record: JsonRecord): Json {
  return { '#map': Object.entries(record).map(([key, item]) => [plainKey(key), toItf(item)]) };
}

function toItf(json: Json): Json {
  if (typeof json === 'string' || typeof json === 'boolean') return json;
  if (typeof json === 'number' && Number.isInteger(json)) return { '#bigint': BigInt(json).toString() };
  if (json === null || typeof json === 'number') return { '#unserializable': show(json) };
  if (Array.isArray(json)) return json.map(toItf);
  const tag = tagOf(json);
  if (tag === '#bigint') return json;
  if (tag === '#set' || tag === '#map') return { [tag]: toItf(json[tag]) };
  if (tag !== undefined) return { '#unserializable': show(json) };
  if (Object.keys(json).some((key) => key.startsWith('#'))) return toMap(json);
  return Object.fromEntries(Object.entries(json).map(([key, item]) => [key, toItf(item)]));
}
