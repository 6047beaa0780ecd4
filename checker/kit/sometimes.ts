import { sometimes, type Property } from '../index.js';

/** A `sometimes` for each name that the bounds make possible. One that they rule out would fail the check. */
export function sometimesIf(possible: Record<string, boolean>): Record<string, Property> {
  return Object.fromEntries(Object.entries(possible).flatMap(([name, can]) => (can ? [[name, sometimes()]] : [])));
}
