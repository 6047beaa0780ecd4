/** Controls, line and paragraph separators, lone surrogates, the marks that reorder text, and two that XML forbids. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}\ufeff\ufffe\uffff]/gu;

/**
 * The character that opens a command to a CI runner. GitHub obeys `::name` at the start of a line, which any word may
 * become when text is wrapped. It obeys `##[name]` anywhere, as Azure does `##vso[` and TeamCity `##teamcity[`.
 */
const COMMAND_OPENER = /(?<=^|\s):(?=:)|(?<=#)#(?=\w*\[)/g;

const SHORT_ESCAPES: Partial<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Makes users' text safe on one line of a terminal or a CI log. Applying it twice changes nothing more. */
export function printable(text: string): string {
  return visible(text).replace(COMMAND_OPENER, escape);
}

/** Spells out the characters that do not print, for a format that has its own way to quote the rest. */
export function visible(text: string): string {
  return text.replace(UNPRINTABLE, escape);
}

/** One line of JSON that is as safe to print, and parses back to the same value. */
export function printableJson(value: unknown): string {
  return JSON.stringify(value).replace(UNPRINTABLE, unicodeEscape).replace(COMMAND_OPENER, unicodeEscape);
}

function escape(character: string): string {
  return SHORT_ESCAPES[character] ?? unicodeEscape(character).replace('u00', 'x');
}

function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}
