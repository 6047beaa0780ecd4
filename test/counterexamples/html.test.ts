import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import test from 'ava';
import { visible } from '../../support/printable.js';
import { renderHtml } from '../../counterexamples/render/html.js';
import { chromiumPath, launchChromium } from './chromium.js';
import { examples, hostile, HOSTILE_TEXTS, hostileMachine } from './example-traces.js';

const { domino, jugs, large, lasso, orphan, staleRead, ...corners } = examples();
const inBrowser = chromiumPath
  ? test.serial
  : (title, body) => test.skip(`${title} (needs Chromium on the PATH, or CRASHPOINT_CHROMIUM)`, body);

let folder, browser, page;
let [opened, problems] = [0, []];

test.before(async () => {
  folder = mkdtempSync(join(tmpdir(), 'crashpoint-html-'));
  if (!chromiumPath) return;
  browser = await launchChromium();
  page = await browser.newPage({ viewport: { width: 1400, height: 900 } });
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => problems.push(message.text()));
  page.on('request', (request) => request.isNavigationRequest() || problems.push(request.url()));
});

test.after.always(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true, force: true });
});

async function open(trace, { hash = '', tab = page, edit = (html) => html } = {}) {
  const file = join(folder, `${opened++}.html`);
  writeFileSync(file, edit(renderHtml(trace)));
  problems = [];
  await tab.goto(pathToFileURL(file).href + hash);
}

const texts = (selector) => page.locator(selector).allTextContents();
const count = (selector) => page.locator(selector).count();
const selected = async () => Number(await page.locator('[aria-current]').getAttribute('data-step'));

inBrowser('every shape of trace opens with its reason, and loads nothing', async (t) => {
  for (const trace of [jugs, lasso, ...Object.values(corners)]) {
    await open(trace);
    t.deepEqual(await texts('h1'), [trace.reason]);
    t.is(await count('[data-step]'), trace.steps.length + 1);
    t.deepEqual(problems, []);
  }
});

inBrowser('the diagram draws what the trace holds', async (t) => {
  const drawn = (...names) => Promise.all(names.map((name) => count(`#diagram ${name}`)));
  await open(orphan);
  const parts = ['.delivered', '.lost', '.store', '.checkpoint', '.crash', '.lane.down', '.undone', '.recovery-line'];
  t.deepEqual(await drawn(...parts), [1, 1, 1, 2, 1, 1, 1, 1]);
  t.deepEqual(await drawn('.chain', '.stroke.cause'), [1, 0], 'a link along a message needs no arrow of its own');
  t.deepEqual([await count('#diagram .past'), await texts('#diagram .orphan .label')], [1, ['orphan']]);
  await open({ ...orphan, line: orphan.line.map((place) => ({ ...place, at: null })) });
  t.deepEqual(await drawn('.orphan'), [0], 'a message that is received after the line is no orphan');
  await open(staleRead);
  t.deepEqual(await drawn('.in-flight', '.chain', '.stroke.cause'), [1, 4, 2]);
  t.deepEqual(await texts('#diagram .badge'), ['A', 'B', 'C', 'D', 'E']);
  t.deepEqual(await texts('#diagram .badge.culprit'), ['E']);
  await open(lasso);
  t.deepEqual([await count('#diagram .loop'), await count('.looping')], [1, 2]);
});

inBrowser('keys step through the run, and the state shows what changed', async (t) => {
  await open(orphan);
  t.is(await selected(), 3, 'it opens at the event at fault');
  t.deepEqual([await texts('.card del'), await texts('.card ins')], [['0', '["APP{n: 1}"]'], ['1']]);
  await page.keyboard.press('ArrowRight');
  t.deepEqual(await texts('.card .stable ins'), ['{received: 1}']);
  t.deepEqual(await texts('.card .volatile ins'), []);
  await page.keyboard.press('j');
  t.deepEqual(await texts('.card.changed h3'), ['P1 downchanged']);
  for (const [key, step] of [
    ['End', 7],
    ['ArrowRight', 7],
    ['k', 6],
    ['Home', 0],
    ['ArrowLeft', 0],
  ]) {
    await page.keyboard.press(key);
    t.is(await selected(), step);
  }
  t.deepEqual([await texts('#frame h2'), await count('.card.changed')], [['Initial state'], 0]);
});

inBrowser('a click on a step, an event or the chain selects its step, as does the address', async (t) => {
  await open(staleRead, { hash: '#step-5' });
  t.is(await selected(), 5);
  for (const [target, step] of [
    ['#diagram .store path', 2],
    ['[data-step="4"] button', 4],
    ['[data-go="6"]', 6],
    ['#previous', 5],
  ]) {
    await page.click(target);
    t.is(await selected(), step);
  }
  await open(jugs);
  await page.click('[data-step="3"] td');
  t.deepEqual([await texts('.card del'), await texts('.card ins')], [['3'], ['0']]);
});

inBrowser('at 5 nodes and 100 steps no label meets another or leaves the page', async (t) => {
  for (const trace of [domino, orphan, large]) {
    await open(trace, { hash: '#step-60' });
    const faults = await page.$$eval('#diagram .label', (labels) => {
      const frame = labels[0].ownerSVGElement.getBoundingClientRect();
      const boxes = labels.map((label) => label.getBoundingClientRect());
      const clashes = boxes.map(
        (a, index) =>
          a.left < frame.left ||
          a.right > frame.right ||
          boxes
            .slice(0, index)
            .some((b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom),
      );
      return labels.filter((_, index) => clashes[index]).map((label) => label.textContent);
    });
    t.deepEqual(faults, []);
    t.is(await page.evaluate('document.documentElement.scrollWidth'), 1400);
  }
  for (const part of ['.headings', 'aside', '[aria-current]']) {
    const { y, height } = await page.locator(part).boundingBox();
    t.true(y >= 0 && y + height <= 900, `${part} stays in view`);
  }
});

function contrast(...colours) {
  const [darker, lighter] = colours
    .map((colour) => colour.match(/\d+/g).map((byte) => ((byte / 255 + 0.055) / 1.055) ** 2.4))
    .map(([red, green, blue]) => 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05)
    .sort((a, b) => a - b);
  return lighter / darker;
}

inBrowser('text has a contrast of 4.5 or more in both themes, and the button swaps them', async (t) => {
  await open(orphan);
  const background = () => page.evaluate('getComputedStyle(document.body).backgroundColor');
  const papers = [];
  for (const colorScheme of ['light', 'dark']) {
    await page.emulateMedia({ colorScheme });
    papers.push(await background());
    const inks = await page.$$eval('.label, .action, .eyebrow, h1, del', (all) =>
      all.map((e) => getComputedStyle(e).color),
    );
    t.deepEqual(
      inks.filter((ink) => contrast(ink, papers.at(-1)) < 4.5),
      [],
    );
  }
  t.true(contrast(...papers) > 10);
  await page.click('#theme');
  t.is(await background(), papers[0]);
});

inBrowser('the diagram saves as an SVG that needs no style sheet', async (t) => {
  await open(orphan);
  const [download] = await Promise.all([page.waitForEvent('download'), page.click('#save')]);
  const svg = readFileSync(await download.path(), 'utf8');
  t.regex(svg, /^<svg xmlns="http:\/\/www.w3.org\/2000\/svg"/);
  t.regex(svg, /<text class="lane-name"[^>]* fill="rgb\(27, 31, 39\)"[^>]*>P1/);
});

inBrowser('the page reads without scripts', async (t) => {
  const tab = await browser.newPage({ javaScriptEnabled: false });
  await open(orphan, { tab });
  t.true(await tab.locator('#diagram').isVisible());
  t.deepEqual(await tab.locator('.card ins').allTextContents(), ['1']);
  t.false(await tab.locator('#next').isVisible());
});

inBrowser("a model's text stays text, even without the content security policy", async (t) => {
  const edit = (html) => html.replace(/<meta http-equiv[^>]*>/, '');
  const structure = `[document, ...[...document.querySelectorAll('template')].map((template) => template.content)]
    .flatMap((root) => [...root.querySelectorAll('*')].map((element) => [element.tagName, ...element.getAttributeNames()].join()))`;
  for (const build of [hostile, hostileMachine]) {
    await open(build('harmless'), { edit });
    const expected = await page.evaluate(structure);
    for (const text of HOSTILE_TEXTS) {
      await open(build(text), { edit });
      t.deepEqual(await page.evaluate(structure), expected);
      t.deepEqual(await texts('h1'), [visible(text)]);
      t.deepEqual(problems, []);
    }
  }
});
