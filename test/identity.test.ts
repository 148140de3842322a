import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { allEmails, blobKeys, open, subjects } from './support/archive.ts';
import { mail, withFile } from './support/mail.js';

describe('identity', () => {
  it("keeps each recipient's copy, on one original", async () => {
    const { archive, blobs } = await open();
    for (const mailbox of ['a@example.com', 'b@example.com']) await archive.ingest(mail('both'), { mailbox });
    expect(await subjects(archive, 'mailbox:B@example.com')).toEqual(['both']);
    expect(await archive.status()).toMatchObject({ messages: 2 });
    expect(await blobKeys(blobs)).toHaveLength(1);
  });

  it('keeps a draft and the sent message, in one thread', async () => {
    const { archive } = await open();
    const draft = await archive.ingest(mail('offer', '$100', { 'Message-ID': '<1@x>' }));
    const sent = await archive.ingest(mail('offer', '€100', { 'Message-ID': '<1@x>' }));
    expect(sent).toMatchObject({ isDuplicate: false, threadId: draft.threadId });
    expect(sent.fingerprint).not.toBe(draft.fingerprint);
    expect((await archive.search('msgid:1@x')).total).toBe(2);
  });

  it('keeps messages that have almost no headers apart', async () => {
    const { archive } = await open();
    const [a, b] = await Promise.all(['one', 'two'].map((body) => archive.ingest(mail(null, body))));
    expect(a.id).not.toBe(b.id);
    expect(a.threadId).not.toBe(b.threadId);
  });

  it('keeps the same mail from two routes, and can fold it in results', async () => {
    const { archive } = await open();
    const raw = String(withFile('routes', 'file')).replace('see', 'From here\r\n');
    const first = await archive.ingest(raw);
    const second = await archive.ingest(
      `Status: RO\n${raw.replaceAll('\r\n', '\n').replace('From here', '>From here')}\n`,
    );
    const other = await archive.ingest(String(withFile('routes', 'other file')).replace('see', 'From here\r\n'));
    const { total, hits } = await archive.search('routes', { collapse: true });
    expect(total).toBe(3);
    expect(hits.map(({ id, copies }) => [id, copies])).toEqual([
      [other.id, []],
      [second.id, [first.id]],
    ]);
  });

  it.each(['one after the other', 'at once'])('merges sightings %s into the envelope and the index', async (how) => {
    const { archive } = await open();
    const raw = mail('seen', 'body', { To: 'to@example.com' });
    const sightings = [
      { folders: ['Inbox'], tags: ['a'] },
      { folders: ['Work', 'Inbox'], recipients: ['Hidden@example.org', 'to@example.com'] },
      { tags: ['b'], sourceTime: new Date('2007-03-06') },
    ];
    if (how === 'at once')
      await Promise.all(
        [mail('first in line'), raw, raw, raw].map((bytes, i) => archive.ingest(bytes, sightings[i - 1])),
      );
    else for (const sighting of sightings) await archive.ingest(raw, sighting);

    const { hits, unindexed } = await archive.search(
      'folder:Inbox folder:Work tag:a tag:b bcc:hidden@example.org body',
    );
    expect(unindexed).toBe(0);
    expect(await archive.messages.get(hits[0].id)).toMatchObject({
      folders: ['Inbox', 'Work'],
      sourceTime: '2007-03-06T00:00:00.000Z',
      recipients: [
        { email: 'to@example.com', kind: 'to' },
        { email: 'hidden@example.org', kind: 'bcc' },
      ],
    });
    expect((await archive.verify()).problems).toEqual([]);
  });
});

describe('threads', () => {
  it('are the same in whatever order and batches the messages arrive', async () => {
    const { archive } = await open();
    const parents = {
      a1: null,
      a2: 'a1',
      a3: 'a2',
      a4: 'a3',
      a5: 'a4',
      a6: 'a5',
      b1: 'lost',
      b2: 'lost',
      b3: 'b2',
      c1: null,
    };
    const names = Object.keys(parents);
    let round = 0;
    const property = fc.asyncProperty(
      fc.shuffledSubarray(names, { minLength: names.length }),
      fc.integer({ min: 1, max: 5 }),
      async (order, size) => {
        const tenant = archive.tenant(`round ${round++}`);
        const reply = (name) =>
          mail(name, '', {
            'Message-ID': `<${name}@x>`,
            [round % 2 ? 'References' : 'In-Reply-To']: parents[name] && `<${parents[name]}@x>`,
          });
        for (let i = 0; i < order.length; i += size)
          await Promise.all(order.slice(i, i + size).map((name) => tenant.ingest(reply(name))));
        for (const { id, subject, threadId } of await allEmails(tenant)) {
          const expected = names.filter((name) => name[0] === subject[0]);
          expect((await tenant.messages.get(id)).thread.map((email) => email.subject).sort()).toEqual(expected);
          expect(await subjects(tenant, `thread:${threadId}`)).toEqual(expected);
        }
        expect((await tenant.verify()).problems).toEqual([]);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 12 });
  });
});

describe('tenants', () => {
  it('share nothing', async () => {
    const { archive } = await open({ enableDeletion: true });
    const [acme, other] = [archive.tenant('acme'), archive.tenant('Acme')];
    const raw = mail('secret', '', { 'Message-ID': '<1@x>' });
    const own = await acme.ingest(raw);
    expect(await other.search('secret')).toMatchObject({ total: 0, hits: [] });
    for (const attempt of [other.messages.get, other.messages.raw, other.messages.delete]) {
      await expect(attempt(own.id)).rejects.toMatchObject({ code: 'NOT_FOUND' });
    }
    await expect(other.sources.get(own.ingestionSourceId)).rejects.toMatchObject({ code: 'NOT_FOUND' });
    expect(await archive.tenants()).toEqual(['acme']);

    const copy = await other.ingest(raw);
    expect(copy.isDuplicate).toBe(false);
    expect(copy.threadId).not.toBe(own.threadId);
    expect(await other.status()).toEqual(await acme.status());
    expect(() => archive.tenant('')).toThrow(/tenant id/);
    expect(() => archive.tenant(undefined)).toThrow(/tenant id/);
  });
});
