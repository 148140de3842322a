import { join } from 'node:path';
import { files } from '@mailkeep/connector-files';
import { imap } from '@mailkeep/connector-imap';
import { it } from 'vitest';
import { connector, OPTIONS, populate } from '../http/world.js';
import { open } from '../support/archive.js';
import { button, expectAccessible, newPage, serve, signedIn } from './support.js';

const LOOKS = [1440, 390].flatMap((width) => ['light', 'dark'].map((colorScheme) => ({ width, colorScheme })));
const folder = process.env.MAILKEEP_TEST_SCREENSHOTS;

async function check(page, name) {
  await page.getByRole('heading').first().waitFor({ state: 'attached' });
  // Without screenshots, two looks cover both widths and both themes.
  for (const { width, colorScheme } of folder ? LOOKS : [LOOKS[0], LOOKS[3]]) {
    await page.setViewportSize({ width, height: 900 });
    await page.emulateMedia({ colorScheme });
    await expectAccessible(page);
    if (folder)
      await page.screenshot({ path: join(folder, `${name.replace(/\W+/g, '-')}-${width}-${colorScheme}.png`) });
  }
}

it('has no serious accessibility fault, and no overflow, in any view', { timeout: 300_000 }, async () => {
  const { archive } = await open({ ...OPTIONS, connectors: [imap(), files(), connector()] });
  const ids = await populate(archive);
  const { page, url } = await signedIn(archive);
  /** A place, and the button of a dialog to open there. */
  const views = [
    ...[['search'], ['search', 'Filters'], ['search', 'Help'], ['search?q=invoice&id=:email'], ['dashboard']],
    ...[['sources'], ['sources', 'Upload mail'], ['sources/new'], ['sources/:source'], ['sources/:source/edit']],
    ...['', '/simulator', '/labels', '/events', '/runs', '/runs/:waiting', '/erasure'].map((tab) => [
      `retention${tab}`,
    ]),
    ...[['retention', 'New policy'], ['holds'], ['holds', 'New hold'], ['holds/:hold'], ['audit'], ['audit?entry=1']],
    ...[['access'], ['access', 'New user'], ['access/roles'], ['access/roles', 'New role'], ['account']],
  ];
  for (const [place, opener] of views) {
    await page.goto(`${url}#/nowhere`);
    await page.getByRole('heading', { name: 'Not available' }).waitFor();
    await page.goto(`${url}#/${place.replace(/:(\w+)/, (_, kind) => ids[kind])}`);
    await page.getByRole('heading', { name: 'Not available' }).waitFor({ state: 'hidden' });
    if (opener) await button(page, opener).first().click();
    await check(page, [place, opener ?? []].flat().join(' '));
  }
  for (const [name, tenantId] of [
    ['sign-in', 'default'],
    ['setup', 'new'],
  ]) {
    const entrance = await serve(archive, { tenantId });
    const stranger = await newPage(entrance);
    await stranger.goto(entrance);
    await check(stranger, name);
  }
});
