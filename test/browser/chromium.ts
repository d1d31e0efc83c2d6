import { afterAll, beforeAll, describe } from '@jest/globals';
import { chromium } from 'playwright-core';
import { findChromium } from '../../scripts/browser/chromium.js';

const executablePath = findChromium();

/** test/support/announce.js says why such a suite is skipped, or fails the run in CI. */
export const describeWithChromium = executablePath ? describe : describe.skip;

/** Returns a function that opens a page in a browser that lasts for the suite, and records its requests and errors. */
export function browserPages() {
  let browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
  });
  afterAll(() => browser?.close());
  return async (url) => {
    const page = await browser.newPage();
    const [requests, errors] = [[], []];
    page.context().on('request', (request) => requests.push(request.url()));
    page.on('pageerror', (error) => errors.push(error.message));
    await page.goto(url);
    return { page, requests, errors };
  };
}
