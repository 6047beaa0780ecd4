// The part of the DOM that the page's script uses. TypeScript's own DOM types are global, and would let `name` or
// `history` compile in any file. real-dom.ts, which is checked apart from the rest, holds these to the real ones.

export interface Parent {
  querySelector<Found extends PageElement = PageElement>(selector: string): Found | null;
  querySelectorAll(selector: string): Iterable<PageElement>;
}

export interface PageElement extends Parent {
  readonly dataset: Record<string, string | undefined>;
  readonly classList: { add(name: string): void };
  tabIndex: number;
  matches(selector: string): boolean;
  closest(selector: string): PageElement | null;
  setAttribute(name: string, value: string): void;
  removeAttribute(name: string): void;
  replaceChildren(...children: unknown[]): void;
  cloneNode(deep: boolean): unknown;
  focus(options: { preventScroll: boolean }): void;
  scrollIntoView(options: { block: 'nearest' }): void;
  getBoundingClientRect(): { bottom: number };
  addEventListener(type: 'click', listener: () => void): void;
}

export interface Box extends PageElement {
  readonly offsetTop: number;
  readonly offsetHeight: number;
  readonly clientHeight: number;
  scrollTop: number;
}

export interface Button extends PageElement {
  disabled: boolean;
}

export interface Template extends PageElement {
  readonly content: { cloneNode(deep: boolean): unknown };
}

export interface Drawing extends PageElement {
  readonly width: { baseVal: { value: number } };
  readonly height: { baseVal: { value: number } };
}

export interface Link {
  href: string;
  download: string;
  click(): void;
}

export interface KeyPress {
  readonly key: string;
  readonly altKey: boolean;
  readonly ctrlKey: boolean;
  readonly metaKey: boolean;
  readonly shiftKey: boolean;
  readonly target: unknown;
  preventDefault(): void;
}

export interface Click {
  readonly clientY: number;
  readonly target: unknown;
}

export interface Browser {
  readonly document: Parent & {
    readonly documentElement: PageElement;
    createElement(tag: 'a'): Link;
    addEventListener(type: 'keydown', listener: (event: KeyPress) => void): void;
    addEventListener(type: 'click', listener: (event: Click) => void): void;
  };
  readonly location: { hash: string };
  readonly URL: { createObjectURL(blob: unknown): string };
  readonly Blob: new (parts: string[], options: { type: string }) => unknown;
  readonly XMLSerializer: new () => { serializeToString(root: unknown): string };
  getComputedStyle(element: unknown): { getPropertyValue(property: string): string };
  matchMedia(query: string): { matches: boolean };
  addEventListener(type: 'hashchange', listener: () => void): void;
}
