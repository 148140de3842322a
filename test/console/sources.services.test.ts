import { files } from '@mailkeep/connector-files';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { listen } from '../http/support.js';
import { open } from '../support/archive.js';
import { mail } from '../support/mail.js';
import { button, dialog, expectAccessible, fill, link, sees, signedIn } from './support.js';

const secret = () => z.string().meta({ secret: true });
const message = (key) => ({ kind: 'message', key, raw: Buffer.from(mail(key)) });
const choose = (page, label, option) => page.getByLabel(label, { exact: true }).selectOption({ label: option });
const figure = (page, name, value) => page.locator('dl > div', { hasText: new RegExp(`^${name}${value}$`) }).waitFor();

/** An archive with a third party's connector. */
async function withAcme(own = {}) {
  const acme = {
    ...{ name: 'acme', provider: 'acme_mail', settings: z.object({}) },
    test: async () => {},
    mailboxes: async () => [{ address: 'ada@example.com' }],
    async *read() {},
    ...own,
  };
  const { archive } = await open({ connectors: [files(), acme], secret: 's'.repeat(32) });
  return { archive, add: () => archive.sources.create({ name: 'Acme', provider: 'acme_mail' }) };
}

it("gives a third party's connector a form, and sends only what was filled in", async () => {
  const tree = z.object({ children: z.lazy(() => z.array(tree)).optional() });
  const settings = z.strictObject({
    account: z.string().min(3).describe('As on the <b>invoice</b>'),
    pageSize: z.int().default(50),
    isDeep: z.boolean().default(true),
    region: z.enum(['eu', 'us']).nullable().optional(),
    ports: z.array(z.int()).optional(),
    auth: z.discriminatedUnion('type', [
      z.object({ type: z.literal('anonymous') }),
      z.object({ type: z.literal('token'), token: secret() }),
    ]),
    retry: z.object({ times: z.int(), isEager: z.boolean().optional() }).optional(),
    extra: z.record(z.string(), z.number()).optional(),
    tree: tree.optional(),
  });
  const tested = [];
  const { archive } = await withAcme({ settings, test: async (context) => void tested.push(context.settings) });
  const { page } = await signedIn(archive, 'sources');
  await sees(page, 'There is no source yet.');
  await link(page, 'Add a source').click();
  await choose(page, 'Provider', 'Acme mail');
  await sees(page, 'As on the <b>invoice</b>');
  await sees(page, 'Default: 50');
  await choose(page, 'Is deep', 'No');
  await choose(page, 'Region', 'us');
  await choose(page, 'Given as', 'Token');
  await choose(page, 'Schedule', 'Every hour');
  await button(page, 'Add to Ports').click();
  await fill(page, {
    Name: 'Acme',
    Account: 'a',
    'Ports 1': '993',
    Token: 'hush',
    Extra: '{',
    'Not these folders': 'Junk\n',
  });
  expect(await page.getByLabel('Token', { exact: true }).getAttribute('type')).toBe('password');
  await button(page, 'Test and add').click();
  await sees(page, 'not valid JSON');
  await fill(page, { Extra: '{"a":1}' });
  await button(page, 'Test and add').click();
  await page.locator('[name=account][aria-invalid]').waitFor();
  await expectAccessible(page);
  await fill(page, { Account: 'ada' });
  await button(page, 'Test and add').click();
  await link(page, 'Edit').click();
  const kept = { account: 'ada', pageSize: 50, isDeep: false, region: 'us', auth: { type: 'token', token: 'hush' } };
  expect(tested).toEqual([{ ...kept, ports: [993], extra: { a: 1 } }]);

  await fill(page, { Times: '3' });
  await page.getByText('Remove stored settings').click();
  await page.getByLabel('Remove: Ports').check();
  await expectAccessible(page);
  await button(page, 'Save').click();
  await button(page, 'Pause').click();
  await button(page, 'Resume').click();
  await button(page, 'Sync now').waitFor();
  expect(tested[1]).toEqual({ ...kept, extra: { a: 1 }, retry: { times: 3 } });
  expect(await archive.sources.list()).toMatchObject([
    { schedule: '0 * * * *', selection: { excludeFolders: ['Junk'] } },
  ]);

  await button(page, 'Delete').click();
  await button(dialog(page), 'Delete').click();
  await sees(page, 'There is no source yet.');
});

it('shows a failed item, retries it, and cancels a run', async () => {
  const { archive, add } = await withAcme({
    async *read({ cursor, retry, signal, wait }) {
      if (cursor === null) yield { kind: 'failed', key: 'one', reason: 'The server was busy' };
      yield* retry.map(message);
      yield { kind: 'checkpoint', cursor: (cursor ?? 0) + 1, progress: 0.5 };
      while (cursor === 2 && !signal.aborted) await wait(60_000);
    },
  });
  const { id } = await add();
  const { page } = await signedIn(archive, `sources/${id}`);
  await button(page, 'Sync now').click();
  await sees(page, 'The server was busy');
  await expectAccessible(page);
  await button(page, 'Retry').click();
  await figure(page, 'Messages', 1);
  await figure(page, 'Failed items', 0);

  await button(page, 'Sync now').click();
  await sees(page, 'The server asks to wait');
  await expectAccessible(page);
  await button(page, 'Cancel the run').click();
  await sees(page, 'Cancelled');
  expect((await archive.sources.runs(id)).items[0].status).toBe('cancelled');
  await button(page, 'Reindex').click();
  await figure(page, 'Indexed', 1);
  await button(page, 'Delete').click();
  expect(await button(dialog(page), 'Delete').isDisabled()).toBe(true);
});

it('takes a consent, after one that was refused', async () => {
  const answers = ['error=access_denied', 'code=granted'];
  const provider = await listen((req, res) => {
    const query = new URL(req.url, 'http://double').searchParams;
    res
      .writeHead(302, { location: `${query.get('redirectUri')}?${answers.shift()}&state=${query.get('state')}` })
      .end();
  });
  const { archive, add } = await withAcme({
    settings: z.object({ refreshToken: secret().optional() }),
    consent: ({ settings }) => ({
      isGiven: settings.refreshToken === 'for granted',
      url: (request) => `${provider.url}/?${new URLSearchParams(request)}`,
      exchange: async ({ code }) => ({ refreshToken: `for ${code}` }),
    }),
    async *read() {
      yield message('one');
    },
  });
  const { id } = await add();
  const { page, url } = await signedIn(archive, `sources/${id}`, { alsoOrigins: [provider.url] });
  await button(page, 'Give consent').click();
  await sees(page, 'Consent was not given: access_denied');
  await expectAccessible(page);
  await link(page, 'Back to the source').click();
  await button(page, 'Give consent').click();
  await figure(page, 'Messages', 1);
  expect(page.url()).toBe(`${url}#/sources/${id}`);
});

it('stores an upload once, and shows it on the dashboard', async () => {
  const { archive } = await withAcme();
  const dates = [...Array(20).fill('1 Jan 2024'), ...Array(10).fill('1 Mar 2024'), '1 Jan 1980'];
  const mails = dates.map((date, i) =>
    mail(`Mail ${i}`, 'Hello', { From: 'bob@example.com', Date: `${date} 12:00:00 +0000` }),
  );
  const buffer = Buffer.from(mails.map((raw) => `From bob Mon Jan  1 12:00:00 2024\r\n${raw}\r\n\r\n`).join(''));
  const { page } = await signedIn(archive, 'sources');
  for (const outcome of ['Stored', 'Duplicates']) {
    await page.getByRole('navigation').getByText('Sources').click();
    await button(page, 'Upload mail').click();
    await page.getByLabel('File').setInputFiles({ name: 'old.mbox', mimeType: 'application/mbox', buffer });
    await button(page, 'Upload and import').click();
    await figure(page, outcome, 31);
    await sees(page, 'Imported');
  }

  await link(page, 'Dashboard').click();
  await figure(page, 'Messages', 31);
  const chart = page.getByRole('img', { name: '30 messages from Jan 2024 to Mar 2024. Most in Jan 2024: 20.' });
  await chart.getByTitle('Feb 2024: 0 messages').waitFor();
  await page.getByLabel('Include 1 message with a distant date').check();
  await page.getByRole('img', { name: '31 messages from 1980 to 2024' }).waitFor();
  await sees(page, '31 of 31 can be searched');
  await expectAccessible(page);
  await link(page, 'bob@example.com').click();
  await sees(page, 'Mail 29');
});
