// Compiles only if the real DOM has all that browser.ts declares. The tsconfig.json beside it checks it; nothing runs it.

import type { Box, Browser, Button, Click, Drawing, KeyPress, Link, Template } from './browser.js';

type Has<Real extends Declared, Declared> = Real;

export type Checked = [
  Has<typeof window, Browser>,
  Has<HTMLElement, Box>,
  Has<HTMLButtonElement, Button>,
  Has<HTMLTemplateElement, Template>,
  Has<SVGSVGElement, Drawing>,
  Has<HTMLAnchorElement, Link>,
  Has<KeyboardEvent, KeyPress>,
  Has<MouseEvent, Click>,
];
