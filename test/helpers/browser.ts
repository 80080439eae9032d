// Starts the system's Chromium, and opens the page in it.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

export const DESKTOP = { width: 1360, height: 960 };
export const PHONE = { width: 360, height: 740 };

export async function launchChromium(onEnd) {
  const executablePath = process.env.PATH.split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
    .find((path) => existsSync(path));
  if (!executablePath) throw new Error('Chromium is not on PATH; install it with: apt install chromium');
  const browser = await chromium.launch({
    executablePath,
    args: [
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
      '--disable-quic',
      '--no-first-run',
    ],
  });
  onEnd(() => browser.close());
  return browser;
}

/** `problems` gathers console errors, exceptions, and requests to any other server. */
export async function openPage(browser, url, viewport = DESKTOP) {
  const page = await browser.newPage({ viewport });
  // It only catches hangs.
  page.setDefaultTimeout(40_000);
  const problems = [];
  page.on('console', (message) => {
    if (message.type() === 'error') problems.push(message.text());
  });
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('request', (request) => {
    if (!request.url().startsWith(new URL('/', url).href)) problems.push(`requested ${request.url()}`);
  });
  await page.goto(url);
  return {
    page,
    problems,
    shows: (selector, hasText) => page.locator(selector, { hasText }).first().waitFor(),
    scrollsSideways: () => page.evaluate('document.documentElement.scrollWidth > document.documentElement.clientWidth'),
  };
}
