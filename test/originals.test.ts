import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { blobKeys, folder, open, rawOf, sha256, subjects } from './support/archive.ts';
import { mail, noise, withFile } from './support/mail.js';
import { sized } from './support/size.ts';

describe('originals', () => {
  it('come out as they came in, whatever they hold', async () => {
    const { archive } = await open();
    const inputs = [
      ...fc
        .sample(fc.uint8Array({ minLength: 1, maxLength: 300 }), { seed: 1, numRuns: 100 })
        .map((bytes) => Buffer.from(bytes)),
      Buffer.from('\ufeff\n\nSubject: mark\r\rbare'),
      Buffer.from(`\ufeff${withFile('wide', noise(40_000))}`, 'utf16le'),
      mail('=?utf-8?Q?a=00b?=', '\0', {
        'Message-ID': `<${noise(8000).toString('hex')}>`,
        To: '=?utf-16be?B?2AA=?= <a\0@b>',
      }),
      noise(9 << 20),
    ];
    const emails = await Promise.all(inputs.map((raw) => archive.ingest(raw)));
    for (const [i, email] of emails.entries()) {
      expect((await rawOf(archive, email.id)).equals(inputs[i])).toBe(true);
      expect(email).toMatchObject({ storageHashSha256: sha256(inputs[i]), sizeBytes: inputs[i].length });
    }
    expect(emails.at(-1).parseError).toBe('It has no mail headers');
    expect(await subjects(archive, 'wide OR bare')).toEqual(['mark', 'wide']);
    expect(await archive.verify()).toMatchObject({ ok: true });
  });

  it('share a file: 50 messages with it take the room of one', async () => {
    const { archive } = await open();
    const file = noise(sized(500_000, 5_000_000));
    const make = (n) => withFile(`copy ${n}`, file, { name: `copy-${n}.pdf`, To: `user${n}@example.com` });
    const ids = [];
    for (let n = 0; n < 50; n++) ids.push((await archive.ingest(make(n))).id);
    expect((await archive.status()).storedBytes).toBeLessThan(file.length * 1.12);
    for (const [n, id] of ids.entries()) expect(sha256(await rawOf(archive, id))).toBe(sha256(make(n)));

    const { content, ...attachment } = await archive.messages.attachment(ids[7], '1');
    expect(attachment).toMatchObject({ filename: 'copy-7.pdf', sizeBytes: file.length, sha256: sha256(file) });
    expect((await buffer(content)).equals(file)).toBe(true);
  });

  it('are shown without reading their large files', async () => {
    let bytesRead = 0;
    const { archive } = await open(({ blobs }) => ({
      blobs: {
        ...blobs,
        async *get(key) {
          for await (const piece of blobs.get(key)) {
            bytesRead += piece.length;
            yield piece;
          }
        },
      },
    }));
    const { id } = await archive.ingest(withFile('big', noise(1 << 20)));
    expect(await archive.messages.get(id)).toMatchObject({ text: 'see big', attachments: [{ sizeBytes: 1 << 20 }] });
    expect(bytesRead).toBeLessThan(1000);
  });

  it('have blob keys that say nothing of them or their tenant', async () => {
    const { archive, blobs } = await open();
    const { storageHashSha256 } = await archive.ingest(mail('same'));
    await archive.tenant('acme').ingest(mail('same'));
    const keys = await blobKeys(blobs);
    expect(keys).toHaveLength(2);
    for (const key of keys) expect(key).toMatch(/^[0-9a-f]{28}$/);
    expect(keys.join()).not.toContain(storageHashSha256.slice(0, 8));
  });
});

describe('ingest', () => {
  it('takes bytes, text and streams as the same message', async () => {
    const { archive } = await open();
    const raw = mail('Grüße');
    const path = join(folder({ 'a.eml': raw }), 'a.eml');
    const first = await archive.ingest(raw, { mailbox: 'Billing@Example.com', folders: ['Inbox'] });
    expect(first).toMatchObject({
      isDuplicate: false,
      userEmail: 'billing@example.com',
      subject: 'Grüße',
      senderName: 'Pat Lee',
      senderEmail: 'pat@example.com',
      sentAt: '2007-03-05T07:10:11.000Z',
      sentAtSource: 'date',
      path: 'Inbox',
    });
    expect(first.id).toMatch(/^[0-9a-f]{8}-[0-9a-f]{4}-7/);
    for (const input of [String(raw), new Uint8Array(raw), createReadStream(path), new Blob([raw]).stream()]) {
      expect(await archive.ingest(input, { mailbox: 'billing@example.com' })).toEqual({ ...first, isDuplicate: true });
    }
    expect((await archive.messages.get(first.id)).sentAtOffset).toBe(120);
  });

  it('keeps the bytes as they were when it got them', async () => {
    const { archive } = await open();
    const raw = mail('reused', 'x'.repeat(100));
    const memory = Buffer.from(raw);
    const whole = archive.ingest(memory);
    memory.fill(0);
    async function* throughOneBuffer() {
      for (let at = 0; at < raw.length; at += 16) yield memory.subarray(0, raw.copy(memory, 0, at, at + 16));
    }
    for (const email of await Promise.all([whole, archive.ingest(throughOneBuffer())]))
      expect(email.storageHashSha256).toBe(sha256(raw));
  });

  it('names what is wrong with its input, and stores nothing', async () => {
    const { archive } = await open({ limits: { maxMessageBytes: 1000 } });
    const endless = Readable.from(
      (function* () {
        for (;;) yield Buffer.alloc(100);
      })(),
    );
    for (const [input, options, code, message] of [
      [Buffer.alloc(0), {}, 'INVALID_INPUT', /empty/],
      [undefined, {}, 'INVALID_INPUT', /bytes or a stream/],
      [Readable.from(['decoded text']), {}, 'INVALID_INPUT', /encoding/],
      [endless, {}, 'TOO_LARGE', /maxMessageBytes, 1000/],
      [mail('a'), { mailbx: 'a' }, 'INVALID_INPUT', /mailbx/],
      [mail('a'), { sourceId: 'none' }, 'NOT_FOUND', /no source/],
    ]) {
      await expect(archive.ingest(input, options)).rejects.toMatchObject({
        code,
        message: expect.stringMatching(message),
      });
    }
    expect(await archive.status()).toMatchObject({ messages: 0, blobsAwaitingDeletion: 0 });
  });

  it('dates mail by the clock only when nothing else does, and says so', async () => {
    const { archive } = await open({ clock: () => new Date('2030-01-01') });
    const dated = async (headers, options) => {
      const { sentAt, sentAtSource } = await archive.ingest(mail('x', '', headers), options);
      return `${sentAt.slice(0, 10)} ${sentAtSource}`;
    };
    expect(await dated({ Date: 'soon', Received: 'by a; 1 Jan 2001 12:00 +0000' })).toBe('2001-01-01 received');
    expect(await dated({ Date: 'soon' }, { sourceTime: new Date('2002-02-02') })).toBe('2002-02-02 source');
    expect(await dated({ Date: null })).toBe('2030-01-01 archived');
  });
});
