/** For a variant that is to show one flaw alone. */
export function breaks(property: string): { properties: string[]; violates: string } {
  return { properties: [property], violates: property };
}

export const CALM = { crashes: 0 };
export const CUT_OFF = { crashes: 0, suspicions: 1 };
