// Ways in which mail could go before its time.
import { Readable } from 'node:stream';
import { minimumRetention } from '@mailkeep/core';
import { expect, it } from 'vitest';
import { folder, importPaths } from './support/archive.js';
import { item, mail, scripted, withFile } from './support/mail.js';
import { DAY, flaky, openTimed, policy, START, stored, when } from './support/retention.js';

it('a long policy matches however the value is written', async () => {
  const { archive } = await openTimed();
  const cases = [
    [when('attachment_type', 'equals', '.tar.gz'), withFile('a', 'x', { name: 'v1.2.TAR.gz' })],
    [when('attachment_type', 'equals', 'xz'), withFile('b', 'x', { name: 'b.tar.xz' })],
    [when('sender', 'domain_match', 'müller.de'), mail('c', '', { From: 'a@xn--mller-kva.de' })],
    [when('recipient', 'equals', 'b@xn--mller-kva.de'), mail('d', '', { To: 'b@müller.de' })],
    [when('subject', 'contains', 'ΟΔΟΣ'), mail('ΟΔΟΣΤΡΩΜΑ')],
    [when('subject', 'regex_match', 'İSTANBUL'), mail('İSTANBUL 1')],
    [when('subject', 'regex_match', '^\\p{L}{7} 2$'), mail('Vertrag 2')],
  ];
  for (const [conditions, raw] of cases) {
    await archive.retention.policies.create(policy(36_500, conditions));
    await archive.ingest(raw);
  }
  await archive.ingest(withFile('goes', 'x', { name: 'a.tar.gz.txt' }));
  await archive.retention.policies.create(policy(30));
  expect(await archive.retention.run()).toMatchObject({ evaluated: 8, deleted: 1, errors: 0 });
  expect(await stored(archive)).not.toContain('goes');
});

it('a hold on a thread follows it into an older one', async () => {
  const { archive, add } = await openTimed();
  await add('a', 99, { headers: { 'Message-ID': '<a@x>' } });
  const { threadId } = await add('b', 99, { headers: { 'Message-ID': '<b@x>' } });
  await add('other', 99);
  await archive.holds.create({ name: 'h', scope: { query: `thread:${threadId}` } });
  await add('c', 99, { headers: { References: '<a@x> <b@x>' } });
  await add('d', 99, { headers: { 'In-Reply-To': '<b@x>' } });
  await archive.retention.policies.create(policy(30));
  expect(await archive.retention.run()).toMatchObject({ held: 4, deleted: 1 });
  expect((await archive.search(`thread:${threadId}`)).total).toBe(4);
});

it('a hold links mail that comes twice in one batch while the engine is down', async () => {
  const state = { isDown: false };
  const connector = scripted(async function* () {
    for (const name of ['A', 'B']) yield item(name, { raw: mail('same'), folders: [name] });
  });
  const { archive } = await openTimed(({ search }) => ({ search: flaky(search, state), connectors: [connector] }));
  const hold = await archive.holds.create({ name: 'h', scope: { mailboxes: ['Pat <PAT@example.com>'] } });
  state.isDown = true;
  await archive.sources.sync((await archive.sources.create({ name: 's', provider: 'scripted' })).id);
  expect(await archive.holds.get(hold.id)).toMatchObject({ emailCount: 1 });
  const filters = { startDate: '2020-01-02', endDate: '2020-01-01' };
  await expect(archive.holds.applyToMatches(hold.id, { query: '', filters })).rejects.toThrow('before the start');
});

it('a sender cannot backdate mail into a past event', async () => {
  const { archive, add, time } = await openTimed();
  await archive.retention.policies.create(policy(30, { ageFrom: { event: 'exit' } }));
  const event = { eventName: 'e', eventType: 'exit', eventTimestamp: '2030-01-01', targetCriteria: 'mailbox:local' };
  await archive.retention.events.create(event);
  time.now += 200 * DAY;
  await add('imported late', 202, { headers: { Received: `by mx; ${new Date(START - DAY).toUTCString()}` } });
  await add('forged', 202, { headers: { Received: `by mx; ${new Date(time.now).toUTCString()}` } });
  await archive.retention.run();
  expect(await stored(archive)).toEqual(['forged']);
});

it('a label that comes while the hooks are asked stops a deletion by hand', async () => {
  const slow = { name: 'crm', beforeDelete: () => archive.retention.labels.apply(label.id, id).then(() => []) };
  const { archive, add } = await openTimed({ enableDeletion: true, retentionHooks: [minimumRetention(), slow] });
  const label = await archive.retention.labels.create({ name: 'l', retentionPeriodDays: 36_500 });
  const { id } = await add('a', 1);
  await expect(archive.messages.delete(id)).rejects.toThrow('changed after the hooks');
  expect(await stored(archive)).toEqual(['a']);
});

it('an upload that has yet to be read outlives a deletion in its source', async () => {
  const { archive, time } = await openTimed({ uploadDir: folder() });
  const { sourceId } = await importPaths(archive, folder({ 'a.eml': mail('old') }));
  time.now += 1000;
  const { filePath } = await archive.upload(Readable.from([mail('waiting')]), { filename: 'b.eml' });
  await archive.sources.update(sourceId, { providerConfig: { uploadedFilePath: filePath } });
  await archive.retention.policies.create(policy(30));
  expect(await archive.retention.run()).toMatchObject({ deleted: 1 });
  expect(await archive.sources.sync(sourceId)).toMatchObject({ stored: 1 });
});

it('saving a policy again does not cancel a missed run', async () => {
  const { archive, add, time } = await openTimed();
  await add('old', 99);
  const { id } = await archive.retention.policies.create(policy(30));
  time.now += 10 * DAY;
  await archive.retention.policies.update(id, { description: 'typo' });
  await archive.start();
  await expect.poll(() => stored(archive), { timeout: 30_000 }).toEqual([]);
});
