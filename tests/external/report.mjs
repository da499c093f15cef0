// Opens reports in headless Chromium, in light and dark: report.mjs MODULES_FOLDER REPORT...
// Each gets a screenshot beside it. CHROMIUM names the browser, if it is not `chromium` on the PATH.
import assert from 'node:assert/strict';
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

const [modules, ...reports] = process.argv.slice(2);
const { chromium } = createRequire(resolve(modules, 'index.js'))('playwright-core');
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? execSync('command -v chromium').toString().trim() });

function luminance(colour) {
  const [r, g, b] = colour.match(/[\d.]+/g).map(v => (v /= 255) <= 0.04045 ? v / 12.92 : ((v + 0.055) / 1.055) ** 2.4);
  return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
}

for (const report of reports) {
  for (const colorScheme of ['light', 'dark']) {
    const page = await browser.newPage({ colorScheme, viewport: { width: colorScheme === 'light' ? 1000 : 700, height: 800 } });
    const [requests, complaints] = [[], []];
    page.on('request', request => requests.push(request.url()));
    page.on('console', message => complaints.push(message.text()));
    await page.goto(pathToFileURL(report).href);
    const seen = await page.evaluate(() => ({
      sections: [...document.querySelectorAll('section')].map(section => section.id),
      paper: getComputedStyle(document.body).backgroundColor,
      inks: [...new Set([...document.querySelectorAll('td, strong, .note, pre, text')].map(node => getComputedStyle(node)[node.tagName === 'text' ? 'fill' : 'color']))],
      flatPictures: [...document.querySelectorAll('svg')].filter(svg => svg.getBBox().height < 20).length,
      cutOff: [...document.querySelectorAll('text')].filter(text => {
        const [own, frame] = [text, text.ownerSVGElement].map(node => node.getBoundingClientRect());
        return own.left < frame.left - 1 || own.right > frame.right + 1 || own.bottom > frame.bottom + 1;
      }).map(text => text.textContent),
      densities: document.querySelectorAll('.densities svg').length,
      live: document.querySelectorAll('script, img, iframe, a').length,
      overflows: document.documentElement.scrollWidth > innerWidth,
    }));
    assert.deepEqual(requests, [pathToFileURL(report).href]);
    assert.deepEqual(complaints, []);
    const chains = existsSync(resolve(report, '../draws-1.csv')) ? ['chains'] : [];
    assert.deepEqual(seen.sections, ['verdict', 'globals', 'locals', 'pairs', ...chains, 'elbo', 'structure', 'steps', 'model']);
    assert.deepEqual(seen.cutOff, []);
    assert.deepEqual([seen.flatPictures, seen.live, seen.overflows, seen.densities > 0], [0, 0, false, true]);
    assert.equal(luminance(seen.paper) < 0.2, colorScheme === 'dark');
    for (const ink of seen.inks) assert.ok(Math.abs(Math.log(luminance(ink) / luminance(seen.paper))) > Math.log(4.5), `${ink} is too faint on ${seen.paper}`);
    await page.screenshot({ path: `${report}.${colorScheme}.png`, fullPage: true });
  }
  console.log('Chromium shows', report);
}
await browser.close();
