// Pages of objects, and where they lie (§2.5).

import { byKey, keyNames, nodeIds } from '../../../../checker/kit/index.js';

/** The bits of each object. A delta has the same shape. */
export type Page = Readonly<Record<string, number>>;
export type Pages = Record<string, Page>;

export function xor(page: Page, delta: Page): Page {
  return byKey(Object.keys(page), (key) => page[key] ^ delta[key]);
}

/** Objects are dealt to pages in turn, and pages to masters. */
export class Layout {
  readonly clients: string[];
  readonly masters: string[];
  readonly pages: string[];
  readonly objects: string[];

  constructor({ nodes, masters, pages, objects }: Record<'nodes' | 'masters' | 'pages' | 'objects', number>) {
    this.clients = nodeIds(nodes);
    this.objects = keyNames(objects);
    this.pages = nodeIds(Math.min(pages, objects), 'p');
    this.masters = nodeIds(Math.min(masters, this.pages.length), 'M');
  }

  pageOf(object: string): string {
    return this.pages[this.objects.indexOf(object) % this.pages.length];
  }

  /** The place of the page's master in a vector. */
  homeOf(page: string): number {
    return this.pages.indexOf(page) % this.masters.length;
  }

  masterOf(page: string): string {
    return this.masters[this.homeOf(page)];
  }

  homesOf(pages: readonly string[]): number[] {
    return [...new Set(pages.map((page) => this.homeOf(page)))].sort((a, b) => a - b);
  }

  blank(page: string): Page {
    const objects = this.objects.filter((object) => this.pageOf(object) === page);
    return byKey(objects, () => 0);
  }
}
