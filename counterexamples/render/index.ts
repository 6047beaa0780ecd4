import { unknownName } from '../../support/unknown-name.js';
import type { Trace } from '../trace/trace.js';
import { renderHtml } from './html.js';
import { renderItf } from './itf.js';
import { renderMarkdown } from './markdown.js';
import { renderShiviz } from './shiviz.js';
import { renderText, type TextOptions } from './text.js';

export const FORMATS = ['text', 'html', 'markdown', 'itf', 'shiviz'] as const;
export type Format = (typeof FORMATS)[number];

const RENDERERS: Record<Format, (trace: Trace, options: TextOptions) => string> = {
  text: renderText,
  html: renderHtml,
  markdown: renderMarkdown,
  itf: renderItf,
  shiviz: renderShiviz,
};

export function formatNamed(name: string): Format {
  const format = FORMATS.find((known) => known === name);
  if (!format) throw unknownName('format', name, FORMATS);
  return format;
}

/** The whole report, ending in a newline. Only `text` heeds the options. */
export function render(trace: Trace, format: Format, options: TextOptions): string {
  return RENDERERS[format](trace, options);
}
