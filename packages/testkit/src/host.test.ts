import { caslPolicy, minimumRetention } from '@mailkeep/core';
import { expect, it, onTestFinished } from 'vitest';
import { buildMessage, memoryArchive } from './host.js';
import { policySuite, retentionHookSuite } from './index.js';

policySuite('caslPolicy', () => ({
  create: caslPolicy,
  actors: [
    { id: 'nobody', rules: [] },
    { id: 'admin', rules: [{ action: 'manage', subject: 'all' }] },
    { id: 'reader', rules: [{ action: 'read', subject: 'archive', conditions: { userEmail: 'pat@example.com' } }] },
  ],
}));

retentionHookSuite('minimumRetention', () => ({
  create: minimumRetention,
  protect(email) {
    const governingRule = { type: 'policy', id: email.id, name: 'p', retentionPeriodDays: 1, matchingPolicyIds: [] };
    return { ...email, retention: { ...email.retention, governingRule, expiresAt: '2999-01-01T00:00:00.000Z' } };
  },
}));

it('builds the same message from the same fields, and archives it in memory', async () => {
  const fields = {
    ...{
      from: 'Zoë <zoe@example.com>',
      bcc: 'hidden@example.com',
      subject: 'Grüße\r\nX-Injected: 1',
      html: '<b>bold</b>',
    },
    ...{
      date: '2020-02-03',
      attachments: [{ filename: '発票.txt', content: 'zebra' }],
      headers: { 'Message-ID': '<a@b>' },
    },
  };
  const raw = await buildMessage(fields);
  expect(await buildMessage(fields)).toEqual(raw);
  const [archive, other] = await Promise.all([
    memoryArchive({ enableDeletion: true, encryption: true }),
    memoryArchive(),
  ]);
  onTestFinished(() => Promise.all([archive.close(), other.close()]));
  const { id } = await archive.ingest(raw);
  const email = await archive.messages.get(id);
  expect(email).toMatchObject({
    senderName: 'Zoë',
    messageIdHeader: '<a@b>',
    sentAt: '2020-02-03T00:00:00.000Z',
    text: 'bold',
  });
  expect(email.headers.map(({ name }) => name)).not.toContain('X-Injected');
  expect([(await archive.search('zebra bcc:hidden filename:発票')).total, (await other.search()).total]).toEqual([
    1, 0,
  ]);
  await archive.messages.delete(id);
  await archive.purge();
  expect(await archive.verify()).toMatchObject({ ok: true, messages: 0 });
  await expect(buildMessage({ date: 'soon' })).rejects.toThrow('cannot be read');
});
