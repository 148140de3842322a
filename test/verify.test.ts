import { buffer } from 'node:stream/consumers';
import { createArchive } from '@mailkeep/core';
import { describe, expect, it } from 'vitest';
import { blobKeys, folder, open, rawOf } from './support/archive.ts';
import { mail, noise, withFile } from './support/mail.js';
import { openStorage } from './support/storage.js';

async function threeMessages() {
  const opened = await open();
  const ids = [];
  for (const raw of [mail('a'), withFile('b', noise(50_000)), mail('c')])
    ids.push((await opened.archive.ingest(raw)).id);
  const change = (work) => opened.store.write('default', work);
  const lastBlobOf = (id) =>
    change(async (r) => (await r.chunks.get([(await r.messages.get([id]))[0].chunks.at(-1).hash]))[0].blobKey);
  return { ...opened, ids, change, lastBlobOf };
}

describe('a damaged original', () => {
  it('is named whichever byte of its blob is changed, and is never handed out', async () => {
    const { archive, blobs, ids, lastBlobOf } = await threeMessages();
    const key = await lastBlobOf(ids[0]);
    const good = await buffer(blobs.get(key));
    for (let at = 0; at < good.length; at++) {
      await blobs.put([{ key, bytes: good.map((byte, i) => (i === at ? byte ^ 0x80 : byte)) }]);
      expect(await archive.verify()).toMatchObject({
        ok: false,
        messages: 3,
        problems: [{ kind: 'original', messageId: ids[0] }],
      });
    }
    await expect(archive.messages.raw(ids[0])).rejects.toMatchObject({ code: 'DAMAGED' });
    expect((await archive.search('subject:a')).hits).toMatchObject([{ id: ids[0], snippet: null }]);
  });

  it('is named when its blob is a whole one of another message', async () => {
    const { archive, blobs, ids, lastBlobOf } = await threeMessages();
    await blobs.put([{ key: await lastBlobOf(ids[0]), bytes: await buffer(blobs.get(await lastBlobOf(ids[2]))) }]);
    expect((await archive.verify()).problems).toMatchObject([
      { messageId: ids[0], message: expect.stringMatching(/match its hash/) },
    ]);
  });

  it.each(['eml', 'mbox', 'zip'])('does not stop an export as %s, or a reindex', async (format) => {
    const { archive, blobs, ids, lastBlobOf } = await threeMessages();
    await blobs.delete([await lastBlobOf(ids[1])]);
    await expect(rawOf(archive, ids[1])).rejects.toMatchObject({ code: 'DAMAGED' });
    const failures = [{ id: ids[1], reason: expect.stringMatching(/damaged/) }];
    expect(await archive.export({ format, out: `${folder()}/out` })).toEqual({ exported: 2, failed: 1, failures });
    expect(await archive.reindex()).toEqual({ indexed: 2, failed: 1, failures });
    expect((await archive.search('see')).total).toBe(1);
  });

  it('keeps the archive from opening when all blobs are gone', async () => {
    const { archive, blobs, place } = await threeMessages();
    await blobs.delete(await blobKeys(blobs));
    await archive.close();
    await expect(createArchive(openStorage(place))).rejects.toMatchObject({
      code: 'BLOB_MISSING',
      message: expect.stringMatching(/mounted/),
    });
  });
});

describe('the audit chain', () => {
  it('names the entry whichever field is edited', async () => {
    const { archive, change } = await threeMessages();
    const [entry] = await change(({ audit }) => audit.get([3]));
    for (const [field, value] of Object.entries(entry).filter(([name]) => name !== 'id')) {
      const edited =
        { isArchived: true, redaction: { archived: { by: 4 } } }[field] ??
        (typeof value === 'number' ? value + 1 : `${value?.[0] === 'a' ? 'b' : 'a'}${value?.slice(1) ?? ''}`);
      await change(({ audit }) => audit.put([{ ...entry, [field]: edited }]));
      expect((await archive.verify()).problems[0], field).toMatchObject({ kind: 'audit', auditId: 3 });
    }
  });

  it.each([2, 4])('notices that entry %i is gone', async (auditId) => {
    const { archive, change } = await threeMessages();
    await change(({ audit }) => audit.delete([auditId]));
    expect((await archive.verify()).problems[0]).toMatchObject({ kind: 'audit', auditId });
  });

  it('notices a message that is replaced together with its hash', async () => {
    const { archive, change, ids } = await threeMessages();
    await change(async ({ messages }) => {
      const [first, , third] = await messages.list({ limit: 3 });
      await messages.put([{ ...first, sha256: third.sha256, chunks: third.chunks }]);
    });
    expect((await archive.verify()).problems).toMatchObject([{ kind: 'audit', messageId: ids[0] }]);
    expect(await archive.audit.verify()).toMatchObject({ ok: false, logId: 2 });
  });

  it('notices a message that is removed without an entry', async () => {
    const { archive, search, change, ids } = await threeMessages();
    await search.remove('default', [ids[0]]);
    await change(async ({ messages, deletions }) => {
      await messages.delete([ids[0]]);
      await deletions.put([{ messageId: ids[0], auditId: 2 }]);
    });
    expect((await archive.verify()).problems).toMatchObject([{ kind: 'audit', messageId: ids[0], auditId: 2 }]);
  });
});
