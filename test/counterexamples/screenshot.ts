// Takes the manual's picture of an HTML report: npx tsx test/counterexamples/screenshot.ts TRACE docs/images/report.png

import { readFileSync } from 'node:fs';
import { parseTrace } from '../../counterexamples/trace/parse-trace.js';
import { renderHtml } from '../../counterexamples/render/html.js';
import { launchChromium } from './chromium.js';

const [traceFile, picture] = process.argv.slice(2);
const html = renderHtml(parseTrace(readFileSync(traceFile, 'utf8'), traceFile));
const browser = await launchChromium();
const page = await browser.newPage({ viewport: { width: 1400, height: 1000 }, deviceScaleFactor: 1.5 });
await page.setContent(html);
await page.locator('body').screenshot({ path: picture });
await browser.close();
