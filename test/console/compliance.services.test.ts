import { readFile } from 'node:fs/promises';
import { expect, it } from 'vitest';
import { open } from '../support/archive.js';
import { mail } from '../support/mail.js';
import { button, dialog, expectAccessible, fill, link, sees, signedIn } from './support.js';

const POLICY = { name: 'A year', priority: 1, retentionPeriodDays: 365, actionOnExpiry: 'delete_permanently' };
const OLD = { Date: 'Mon, 03 Jan 2000 10:00:00 +0000' };

async function downloaded(page, control) {
  const [download] = await Promise.all([page.waitForEvent('download'), control.click()]);
  return readFile(await download.path(), 'utf8');
}

const remaining = async (archive) => (await archive.search('')).hits.map(({ subject }) => subject).sort();

it('deletes expired mail only once the run is approved, and spares what a label keeps', async () => {
  const { archive } = await open({ retention: { cron: null, approvalThreshold: 1 } });
  await archive.start();
  for (const subject of ['<b>First</b>', 'Second']) await archive.ingest(mail(subject, 'text', OLD));
  const deed = await archive.ingest(mail('Deed', 'text', OLD));
  await archive.retention.policies.create(POLICY);
  const { page } = await signedIn(archive, 'retention/labels');

  await button(page, 'New label').click();
  await fill(dialog(page), { Name: 'Deeds', 'Period in days': '36500' });
  await button(page, 'Create label').click();
  await sees(page.getByRole('table'), '100 years');
  const [label] = await archive.retention.labels.list();
  await archive.retention.labels.apply(label.id, deed.id);

  await link(page, 'Runs').click();
  await button(page, 'Run now').click();
  await sees(dialog(page), 'It will delete 2 messages for good, of 3.');
  await button(page, 'Start the run').click();
  await sees(page, 'Deleting 2 messages needs approval.');
  await link(page, '<b>First</b>').waitFor();
  const report = await downloaded(page, link(page, 'Download CSV'));
  expect(report.match(/,expired,/g)).toHaveLength(2);
  await expectAccessible(page);

  await button(page, 'Approve').click();
  await sees(dialog(page), 'Delete 2 messages?');
  expect(await remaining(archive)).toHaveLength(3);
  await button(dialog(page), 'Approve').click();
  await sees(page, 'Completed');
  await sees(page.getByRole('table'), 'Deleted');
  expect(await remaining(archive)).toEqual(['Deed']);
  expect((await archive.retention.runs()).items.map(({ dryRun }) => dryRun)).toEqual([false, true]);
});

it('names the condition that the server refuses, on a phone', async () => {
  const { archive } = await open();
  await archive.retention.policies.create(POLICY);
  const { page } = await signedIn(archive, 'retention', { viewport: { width: 390, height: 844 } });
  await button(page, 'Edit').click();
  await button(page, 'Add a condition').click();
  await page.getByLabel('Condition 1 operator').selectOption('regex_match');
  await fill(page, { 'Condition 1 value': '(' });
  await button(page, 'Review').click();
  await button(page, 'Save policy').click();
  await sees(dialog(page), 'Condition 1: Invalid regular expression');
  await expectAccessible(page);
});

it('erases only what a dry run has shown, and exports the filtered record of it', async () => {
  const { archive } = await open({ enableDeletion: true });
  const pat = { From: 'pat@example.org' };
  await archive.ingest(mail('Private', 'text', pat));
  await archive.ingest(mail('Unrelated', 'text', { From: 'lee@example.org' }));
  const evidence = await archive.ingest(mail('Evidence', 'text', pat));
  await archive.holds.apply((await archive.holds.create({ name: 'Acme' })).id, evidence.id);
  const { page } = await signedIn(archive, 'retention/erasure');

  await fill(page, { 'Email address': pat.From });
  await button(page, 'Dry run').click();
  await sees(page, '1 message would be erased.');
  await link(page, evidence.id).waitFor();
  await page.getByLabel('Their own mailbox').uncheck();
  await button(page, 'Erase').waitFor({ state: 'detached' });
  await button(page, 'Dry run').click();
  await button(page, 'Erase').click();
  await button(dialog(page), 'Erase').click();
  await sees(page, 'Erased 1 message.');
  expect(await remaining(archive)).toEqual(['Evidence', 'Unrelated']);

  await link(page, 'Audit log').click();
  await fill(page, { Actor: 'ada@example.com' });
  await page.getByLabel('Action', { exact: true }).selectOption('DELETE');
  await page.getByLabel('Target', { exact: true }).selectOption('SystemEvent');
  await button(page, 'Filter').click();
  await page.reload();
  const entries = page.getByRole('link', { name: /^No\. / });
  await sees(page.getByRole('table'), 'Erasure');
  expect(await entries.count()).toBe(1);
  await expectAccessible(page);
  await entries.click();
  await sees(dialog(page), 'emailSha256');
  await button(page, 'Close').click();

  await button(page, 'Export').click();
  await page.getByLabel('Format').selectOption('json');
  expect(JSON.parse(await downloaded(page, link(page, 'Download')))).toMatchObject([
    { actionType: 'DELETE', details: { action: 'Erasure', matched: 2, kept: 1 } },
  ]);
});
