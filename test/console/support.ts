import { webConsole } from '@mailkeep/console';
import { createHandler } from '@mailkeep/http';
import { nodeListener } from '@mailkeep/http/node';
import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';
import { chromiumOptions } from '../../scripts/services/chromium.js';
import { listen } from '../http/support.js';

/** A page in a browser of its own. The test fails on a script error, a breach of the policy, or a request to another origin than these. */
export async function newPage(origins, options = {}) {
  const browser = await chromium.launch(chromiumOptions());
  const context = await browser.newContext({
    viewport: { width: 1440, height: 900 },
    locale: 'en-GB',
    ...options,
  });
  context.setDefaultTimeout(30_000);
  const page = await context.newPage();
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => /Content.Security.Policy/i.test(message.text()) && faults.push(message.text()));
  context.on('request', (request) => {
    const { origin } = new URL(request.url());
    if (origin !== 'null' && ![origins].flat().some((url) => new URL(url).origin === origin))
      faults.push(request.url());
  });
  onTestFinished(async () => {
    await browser.close();
    expect(faults).toEqual([]);
  });
  return page;
}

/** Serves the archive with the console, and gives the console's address. */
export async function serve(archive, options = {}) {
  const { url } = await listen(nodeListener(createHandler(archive, { console: webConsole(), ...options })));
  return `${url}/`;
}

/** The console, opened at `place` by a new user with this role. `alsoOrigins` are other servers of the test's own. */
export async function signedIn(
  archive,
  place = '',
  { roleId = 'super-admin', email = 'ada@example.com', alsoOrigins = [], ...options } = {},
) {
  const url = await serve(archive);
  const page = await newPage([url, ...alsoOrigins], options);
  const { token } = await archive.auth.issueOneTimeToken((await archive.users.create({ email, roleId })).id);
  await page.request.post(`${url}api/v1/auth/one-time`, { data: { token } });
  await page.goto(`${url}#/${place}`);
  return { page, url };
}

export const button = (scope, name) => scope.getByRole('button', { name, exact: true });
export const link = (scope, name) => scope.getByRole('link', { name, exact: true });
export const dialog = (page) => page.getByRole('dialog').last();
/** Waits until the text is on the screen. */
export const sees = (scope, text) => scope.getByText(text).first().waitFor();

/** Fills fields by their labels. */
export async function fill(scope, values) {
  for (const [label, value] of Object.entries(values)) await scope.getByLabel(label, { exact: true }).fill(value);
}

/** axe's serious and critical findings, and whether the page is wider than its window. */
export async function expectAccessible(page) {
  await page.locator('.loading').first().waitFor({ state: 'detached' });
  await page.evaluate(`globalThis.axe ? null : (() => { ${axe.source} })()`);
  const { violations } = await page.evaluate("axe.run({ iframes: false, resultTypes: ['violations'] })");
  const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
  expect(
    serious.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
    page.url(),
  ).toEqual([]);
  const overflow =
    "[...document.querySelectorAll('html, main, dialog')].some((each) => each.scrollWidth > each.clientWidth)";
  expect(await page.evaluate(overflow), `${page.url()} overflows`).toBe(false);
}
