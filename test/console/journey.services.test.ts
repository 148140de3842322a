import { sampleDocument } from '@mailkeep/testkit';
import { expect, it, onTestFinished } from 'vitest';
import { finish, Workspace } from '../../packages/cli/src/testing/workspace.js';
import { mail, withFile } from '../support/mail.js';
import { button, dialog, fill, link, newPage, sees } from './support.js';

const MESSAGES = [
  withFile('Merger terms', sampleDocument('pdf', 'the zebra clause'), { 'Message-ID': '<1@example.com>' }),
  mail('Re: Merger terms', 'Agreed.', { 'In-Reply-To': '<1@example.com>' }),
  mail('Lunch', 'At noon?'),
];
const MBOX = Buffer.from(MESSAGES.map((raw) => `From pat@example.com Mon Mar  5 09:10:11 2007\r\n${raw}\r\n`).join(''));

async function serve() {
  const work = new Workspace();
  const server = work.start(['serve', '--port', '0', '--allow-deletion']);
  const ended = finish(server);
  onTestFinished(() => server.kill() && ended.then(() => work.remove()));
  let printed = '';
  server.stderr.on('data', (chunk) => {
    printed += chunk;
  });
  await expect.poll(() => printed, { timeout: 60_000 }).toContain('Listening on');
  return /Console: (\S+)/.exec(printed)[1];
}

it('goes from the first run of mailkeep serve to a verified audit log', async () => {
  const url = await serve();
  const page = await newPage(url);
  const section = (name) => link(page.getByRole('navigation', { name: 'Sections' }), name).click();
  await page.goto(url);
  await fill(page, { 'Email address': 'ada@example.com', Password: 'long enough' });
  await button(page, 'Create the account').click();
  await sees(page, 'There is no mail yet.');

  await section('Sources');
  await button(page, 'Upload mail').first().click();
  await dialog(page)
    .locator('input[type=file]')
    .setInputFiles({ name: 'old.mbox', mimeType: 'application/mbox', buffer: MBOX });
  await button(page, 'Upload and import').click();
  await sees(page, 'Imported');
  const found = async () =>
    (await (await page.request.get(new URL('api/v1/search?keywords=zebra', url).href)).json()).total;
  await expect.poll(found, { timeout: 60_000, interval: 500 }).toBe(1);

  await section('Search');
  await page.getByLabel('Search the mail').fill('zebra');
  await page.keyboard.press('Enter');
  await page.getByRole('option', { name: 'In report.pdf: the zebra clause' }).click();
  for (const text of ['see Merger terms', 'Thread of 2 messages', 'Searchable'])
    await sees(page.getByRole('article'), text);
  expect(await (await page.request.get(await link(page, 'Original').getAttribute('href'))).text()).toBe(
    String(MESSAGES[0]),
  );
  await button(page, 'Integrity').click();
  await sees(page, 'has the hash that the audit log recorded');
  await button(page, 'Close').click();
  const message = page.url();

  await section('Retention');
  await button(page, 'New policy').first().click();
  await fill(page, { Name: 'Mergers', 'Period in days': '365' });
  await button(page, 'Add a condition').click();
  await page.getByLabel('Condition 1 field').selectOption('subject');
  await page.getByLabel('Condition 1 operator').selectOption('contains');
  await fill(page, { 'Condition 1 value': 'merger' });
  await button(page, 'Review').click();
  await sees(page, 'may delete up to 3 messages');
  await button(page, 'Create policy').click();
  await link(page, 'Simulator').click();
  await fill(page, { Sender: 'pat@example.com', Subject: 'Merger news' });
  await button(page, 'Simulate').click();
  await sees(page, 'Kept for 365 days, then deleted.');

  await section('Legal holds');
  await button(page, 'New hold').first().click();
  await fill(dialog(page), { Name: 'Inquiry' });
  await button(page, 'Create hold').click();
  await page.getByRole('heading', { name: 'Inquiry' }).waitFor();
  await fill(page, { 'Search query': 'merger' });
  await button(page, 'Preview').click();
  await sees(page, '2 messages match.');
  await button(page, 'Apply the hold').click();
  await sees(page, 'Added 2 messages to the hold.');

  await page.goto(message);
  await sees(page, 'Hold: Inquiry');
  await button(page, 'Delete').click();
  await button(dialog(page), 'Delete').click();
  await dialog(page).getByRole('alert').getByText('Inquiry').waitFor();
  await button(page, 'Cancel').click();

  await section('Audit log');
  await page
    .getByRole('row')
    .filter({ hasText: /delete/i })
    .filter({ hasText: /denied/i })
    .waitFor();
  await button(page, 'Verify the log').click();
  await button(dialog(page), 'Verify').click();
  await sees(page, 'The log is intact.');
  expect(await found()).toBe(1);
});
