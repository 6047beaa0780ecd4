import type { Box, Browser, Button, Drawing, PageElement, Template } from './browser.js';

/** Makes the report respond to keys and clicks. The page holds this function's text, so it may use nothing outside itself. */
export function runPage(window: Browser, headingHeight: number): void {
  const { document } = window;
  const root = document.documentElement;
  const rows = [...document.querySelectorAll('[data-step]')];
  let selected = rows.findIndex((row) => row.matches('[aria-current]'));

  function byId<Found extends PageElement>(id: string): Found {
    return document.querySelector<Found>(`#${id}`)!;
  }

  function buttonOf(row: PageElement): PageElement {
    return row.querySelector('button')!;
  }

  function select(wanted: number): void {
    const hadFocus = rows[selected].matches(':focus-within');
    rows[selected].removeAttribute('aria-current');
    buttonOf(rows[selected]).tabIndex = -1;
    selected = Math.max(0, Math.min(rows.length - 1, wanted));
    rows[selected].setAttribute('aria-current', 'step');
    buttonOf(rows[selected]).tabIndex = 0;
    if (hadFocus) buttonOf(rows[selected]).focus({ preventScroll: true });
    byId<Button>('previous').disabled = selected === 0;
    byId<Button>('next').disabled = selected === rows.length - 1;
    showState(byId<Template>(`frame-${selected}`));
  }

  function showState(frame: Template): void {
    const cards = byId<Box>('cards');
    const templates = frame.dataset.cards!.split(' ').map((card) => byId<Template>(`card-${card}`));
    byId('frame').replaceChildren(frame.content.cloneNode(true));
    cards.replaceChildren(...templates.map(({ content }) => content.cloneNode(true)));
    const changed = cards.querySelector<Box>('.changed');
    if (!changed) return;
    const bottomInView = changed.offsetTop + changed.offsetHeight - cards.clientHeight;
    cards.scrollTop = Math.min(changed.offsetTop, Math.max(cards.scrollTop, bottomInView));
  }

  function go(step: number): void {
    select(step);
    rows[selected].scrollIntoView({ block: 'nearest' });
  }

  function followAddress(): void {
    const step = /^#step-(\d+)$/.exec(window.location.hash)?.[1];
    if (step !== undefined) go(Number(step));
  }

  // The saved drawing carries plain attributes in the light theme, since drawing programs know little CSS.
  function styledCopyOf(diagram: Drawing): PageElement {
    const strokes = ['stroke', 'stroke-width', 'stroke-dasharray', 'stroke-linecap', 'stroke-linejoin'];
    const fonts = ['text-anchor', 'font-family', 'font-size', 'font-weight', 'font-style'];
    const shapesOf = (drawing: PageElement): PageElement[] => [...drawing.querySelectorAll('path, circle, rect, text')];
    const { theme } = root.dataset;
    root.dataset.theme = 'light';
    const copy = diagram.cloneNode(true) as PageElement;
    const copies = shapesOf(copy);
    shapesOf(diagram).forEach((shape, index) => {
      const style = window.getComputedStyle(shape);
      for (const property of ['fill', ...strokes, 'opacity', 'paint-order', ...fonts])
        copies[index].setAttribute(property, style.getPropertyValue(property));
    });
    root.dataset.theme = theme;
    return copy;
  }

  function saveDiagram(): void {
    const margin = 24;
    const diagram = byId<Drawing>('diagram');
    const copy = styledCopyOf(diagram);
    const width = diagram.width.baseVal.value + margin;
    const height = diagram.height.baseVal.value + headingHeight;
    copy.setAttribute('width', String(width));
    copy.setAttribute('height', String(height));
    copy.setAttribute('viewBox', [-margin, -headingHeight, width, height].join(' '));
    const text = new window.XMLSerializer().serializeToString(copy);
    const link = document.createElement('a');
    link.href = window.URL.createObjectURL(new window.Blob([text], { type: 'image/svg+xml' }));
    link.download = 'diagram.svg';
    link.click();
  }

  function swapTheme(): void {
    const system = window.matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light';
    root.dataset.theme = (root.dataset.theme === 'system' ? system : root.dataset.theme) === 'dark' ? 'light' : 'dark';
  }

  document.addEventListener('keydown', (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
    const moves: Record<string, number> = { ArrowLeft: -1, ArrowRight: 1, k: -1, j: 1, Home: -Infinity, End: Infinity };
    // Elsewhere, up and down still scroll.
    if ((event.target as PageElement).closest('[data-step]')) Object.assign(moves, { ArrowUp: -1, ArrowDown: 1 });
    if (!Object.hasOwn(moves, event.key)) return;
    event.preventDefault();
    go(selected + moves[event.key]);
  });

  document.addEventListener('click', (event) => {
    const target = event.target as PageElement;
    const jump = target.closest('[data-go]');
    if (jump) return go(Number(jump.dataset.go));
    if (!target.closest('[data-step], #diagram')) return;
    // The drawing lies over the rows, so a click is matched to a row by its height.
    const row = target.closest('[data-step]') ?? rows.find((row) => row.getBoundingClientRect().bottom > event.clientY);
    if (!row) return;
    select(Number(row.dataset.step));
    buttonOf(row).focus({ preventScroll: true });
  });

  byId('previous').addEventListener('click', () => go(selected - 1));
  byId('next').addEventListener('click', () => go(selected + 1));
  byId('theme').addEventListener('click', swapTheme);
  // A machine has no diagram to save.
  document.querySelector('#save')?.addEventListener('click', saveDiagram);
  window.addEventListener('hashchange', followAddress);

  root.classList.add('live');
  for (const row of rows) buttonOf(row).tabIndex = -1;
  select(selected);
  followAddress();
}
