// The archive that a format's fixture holds, and how it is read back.
import { createHash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { z } from 'zod';

const NOW = new Date('2026-01-01T00:00:00Z');
const PASSWORD = 'the password of the fixture';

const connector = {
  name: 'sample',
  provider: 'sample',
  settings: z.strictObject({ password: z.string().meta({ secret: true }) }),
  test: async () => {},
  mailboxes: async () => [{ address: 'inbox@example.com' }],
  async *read({ cursor, settings }) {
    if (settings.password !== PASSWORD) throw new Error('The stored password has changed.');
    if (cursor === 'end') return;
    yield {
      kind: 'message',
      key: '1',
      raw: Buffer.from('Subject: synced\r\n\r\nhello\r\n'),
      folders: ['Inbox'],
      tags: ['a'],
      sourceTime: NOW,
      recipients: ['bcc@example.com'],
      reconstructed: true,
    };
    yield { kind: 'excluded', key: '2', reason: 'Not mail' };
    yield { kind: 'checkpoint', cursor: 'end' };
  },
};

const extractor = {
  name: 'sample',
  maxBytes: 1e6,
  extract: async () => ({ state: 'extracted', text: 'extracted words' }),
};

export const OPTIONS = {
  ...{ secret: 'the secret of the fixture', enableDeletion: true, workerThreads: 1, clock: () => NOW },
  ...{ connectors: [connector], extractors: [extractor] },
};

/** `open(options)` gives an archive and its store, on the same storage each time. */
export async function fill(open) {
  const { buildMessage } = await import('@mailkeep/testkit/host');
  const attachments = [{ filename: 'shared.pdf', content: 'a shared file '.repeat(2000) }];
  const plain = (await open(OPTIONS)).archive;
  const first = await plain.ingest(
    await buildMessage({ subject: 'Grüße 発票', attachments, headers: { 'Message-ID': '<1@example.com>' } }),
  );
  await plain.close();

  const { archive, store } = await open({ ...OPTIONS, encryption: true });
  const reply = await archive.ingest(
    await buildMessage({
      subject: 'reply',
      html: '<b>agreed</b>',
      attachments,
      headers: { 'In-Reply-To': '<1@example.com>' },
    }),
  );
  await archive.ingest(Buffer.from('\0\xff no headers', 'latin1'));
  await archive.tenant('acme').ingest(await buildMessage({ subject: 'of another tenant' }));
  await archive.messages.delete((await archive.ingest(await buildMessage({ subject: 'deleted' }))).id);
  await archive.sources.sync(
    (await archive.sources.create({ name: 'Sample', provider: 'sample', providerConfig: { password: PASSWORD } })).id,
  );
  await archive.extract();

  const role = await archive.roles.create({
    name: 'Reader',
    policies: [{ action: 'read', subject: 'archive', conditions: { tags: 'a' } }],
  });
  const user = await archive.users.create({ email: 'reader@example.com', password: PASSWORD, roleId: role.id });
  const { key } = await archive.apiKeys.create({ name: 'key', userId: user.id });
  await archive.auth.login({ email: user.email, password: 'wrong' }).catch(() => {});
  await archive.settings.update({ language: 'de' });

  const { retention, holds, audit } = archive;
  const conditions = {
    logicalOperator: 'AND',
    rules: [{ field: 'sender', operator: 'domain_match', value: 'example.com' }],
  };
  await retention.policies.create({
    name: 'Policy',
    priority: 1,
    retentionPeriodDays: 30,
    actionOnExpiry: 'delete_permanently',
    conditions,
  });
  await retention.labels.apply(
    (await retention.labels.create({ name: 'Label', retentionPeriodDays: 9000 })).id,
    first.id,
  );
  await retention.events.create({
    eventName: 'End',
    eventType: 'contract',
    eventTimestamp: '2025-01-01',
    targetCriteria: 'synced',
  });
  await retention.run({ dryRun: true });
  const hold = await holds.create({
    name: 'Hold',
    caseId: (await archive.cases.create({ name: 'Case' })).id,
    scope: { query: 'agreed' },
  });
  await holds.acknowledge(hold.id, reply.userEmail);
  await audit.policies.create({ name: 'Trail', retentionDays: 999, action: 'archive' });
  await audit.record({ actionType: 'READ', targetType: 'Invoice', actor: 'erased', details: { a: 1 } });
  await audit.erase({ actor: 'erased' });
  const checkpoint = await audit.checkpoint();

  // What only a crash leaves behind.
  const lease = { owner: 'gone', expiresAt: 1 };
  await store.write('default', async (all) => {
    await all.looseBlobs.put([{ id: first.id, keys: ['00'.repeat(14)], lease, retryAt: null }]);
    await all.leases.put([{ name: 'extract', token: 'gone', lease }]);
    await all.uploads.put([{ id: first.id, ownerId: null, path: 'gone', sourceIds: [], expiresAt: 2 ** 45 }]);
    for (const backlog of [all.backlog, all.vectorBacklog]) await backlog.put([{ messageId: first.id }]);
    for (const [name, repository] of Object.entries(all))
      if ((await repository.count()) === 0) throw new Error(`The sample has no ${name}.`);
  });
  const proof = { key, checkpoint, password: PASSWORD };
  const contents = await contentsOf(archive);
  await archive.close();
  return { ...proof, contents };
}

/** Through the public API alone, and without a change to the archive. */
export async function contentsOf(root) {
  const contents = {};
  for (const id of await root.tenants()) {
    const { messages, sources, retention, holds, audit, ...archive } = root.tenant(id);
    const emails = [];
    for (const { id: emailId } of (await messages.list()).items) {
      const original = createHash('sha256')
        .update(await buffer(await messages.raw(emailId)))
        .digest('hex');
      const { thread: _, ...email } = await messages.get(emailId);
      emails.push({ ...email, original, why: await retention.explain(emailId), holds: await holds.of(emailId) });
    }
    const each = async (list, read) => Promise.all(list.map((record) => read(record.id)));
    contents[id] = {
      ...{
        emails,
        sources: await sources.list(),
        skipped: await each(await sources.list(), sources.skipped),
        runs: await each(await sources.list(), sources.runs),
      },
      ...{
        users: await archive.users.list(),
        settings: await archive.settings.get(),
        cases: await archive.cases.list(),
      },
      ...{
        policies: await retention.policies.list(),
        labels: await retention.labels.list(),
        events: await retention.events.list(),
      },
      ...{
        reports: await each((await retention.runs()).items, retention.report),
        holds: await each(await holds.list(), holds.report),
      },
      ...{ auditPolicies: await audit.policies.list(), audit: (await audit.list({ limit: 1000, sort: 'asc' })).items },
    };
  }
  return contents;
}
