import { visible } from '../../../support/printable.js';

/** HTML or SVG that is ready to be written. Any plain string is text, and is escaped. */
export class Markup {
  constructor(readonly source: string) {}
}

export type Content = Markup | string | number | false | undefined | Content[];

/** A template tag. Attributes must be in double quotes. */
export function markup(parts: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(parts.reduce((source, part, index) => source + write(contents[index - 1]) + part));
}

function write(content: Content): string {
  if (content === false || content === undefined) return '';
  if (content instanceof Markup) return content.source;
  if (Array.isArray(content)) return content.map(write).join('');
  if (typeof content === 'number') return String(Math.round(content * 10) / 10);
  // "#" and "::" mean nothing to a browser, but the page may be printed to a CI log.
  return visible(content).replace(/[&<>"'#]|:(?=:)/g, (character) => `&#${character.charCodeAt(0)};`);
}
