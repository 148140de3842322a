import { createDecipheriv, hkdfSync } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { describe, expect, it, vi } from 'vitest';
import { blobKeys, folder, open, rawOf, subjects } from './support/archive.ts';
import { mail, noise, withFile } from './support/mail.js';

const secret = 'the first secret of the archive';
const encrypted = { secret, encryption: true };
const allBlobs = async (blobs) => Promise.all((await blobKeys(blobs)).sort().map((key) => buffer(blobs.get(key))));
const codecs = async (blobs) => (await allBlobs(blobs)).map((blob) => blob[3]).sort();
const codeOf = (attempt) =>
  attempt.then(
    () => 'no error',
    ({ code }) => code,
  );

describe('encryption', () => {
  it('leaves no text of a message in any blob, and still shares files', async () => {
    // Bytes that do not compress would stand in a plain blob as they are.
    const raw = Buffer.concat([Buffer.from('To: needle\n\n'), noise(3000)]);
    const plain = await open();
    await plain.archive.ingest(raw);
    expect((await allBlobs(plain.blobs))[0].includes(raw.subarray(-100))).toBe(true);

    const { archive, blobs } = await open(encrypted);
    const { id } = await archive.ingest(raw);
    for (const subject of ['a', 'b']) await archive.ingest(withFile(subject, noise(50_000)));
    const stored = Buffer.concat(await allBlobs(blobs));
    for (let at = 0; at + 6 <= raw.length; at += 3) expect(stored.includes(raw.subarray(at, at + 6))).toBe(false);
    expect(await codecs(blobs)).toEqual([2, 2, 2, 2, 2]);
    expect(await rawOf(archive, id)).toEqual(raw);
    expect((await archive.search('see subject:a')).hits[0].snippet.text).toBe('see a');
  });

  it('can be undone from its documented form and the secret alone', async () => {
    const { archive, store, blobs } = await open(encrypted);
    const raw = noise(100);
    const { storageHashSha256 } = await archive.tenant('acme').ingest(raw);
    const derive = (material, purpose) => Buffer.from(hkdfSync('sha256', material, '', `mailkeep ${purpose}`, 32));
    const decrypt = (key, sealed, context) => {
      const decipher = createDecipheriv('aes-256-gcm', key, sealed.subarray(0, 12))
        .setAAD(Buffer.from(context))
        .setAuthTag(sealed.subarray(-16));
      return Buffer.concat([decipher.update(sealed.subarray(12, -16)), decipher.final()]);
    };
    const [{ value }] = await store.read('acme', ({ settings }) => settings.get(['key']));
    const dataKey = decrypt(derive(secret, 'key wrapping'), Buffer.from(value.wrapped, 'base64'), 'acme');
    expect(
      decrypt(derive(dataKey, 'blobs'), (await allBlobs(blobs))[0].subarray(4), storageHashSha256).subarray(8),
    ).toEqual(raw);
  });

  it('detects a change to any one byte', async () => {
    const { archive, blobs } = await open(encrypted);
    const { id } = await archive.ingest('To: a\n\nb');
    const [[key], [good]] = [await blobKeys(blobs), await allBlobs(blobs)];
    for (let at = 0; at < good.length; at++) {
      await blobs.put([{ key, bytes: good.map((byte, i) => (i === at ? byte ^ 1 : byte)) }]);
      expect((await archive.verify()).problems).toMatchObject([
        { messageId: id, message: expect.stringMatching(/authentication/) },
      ]);
    }
  });

  it('is switched on for old mail resumably, and then stays on', async () => {
    const before = await open();
    const raws = [1, 2, 3].map((n) => withFile(`m${n}`, noise(3_500_000, String(n))));
    const ids = [];
    for (const raw of raws) ids.push((await before.archive.ingest(raw)).id);
    const reading = await before.archive.messages.raw(ids[0]);

    let puts = 0;
    const interrupted = await open(
      ({ blobs }) => ({
        ...encrypted,
        blobs: { ...blobs, put: (entries) => (++puts === 2 ? Promise.reject(new Error('cut')) : blobs.put(entries)) },
      }),
      { place: before.place },
    );
    const total = (await interrupted.archive.status()).unencryptedBlobs;
    await expect(interrupted.archive.rewriteBlobs()).rejects.toThrow('cut');
    const left = (await interrupted.archive.status()).unencryptedBlobs;
    expect(left > 0 && left < total).toBe(true);
    expect((await interrupted.archive.verify()).ok).toBe(true);

    const { archive, blobs } = await open({ secret }, { place: before.place });
    expect(await archive.rewriteBlobs()).toEqual({ encrypted: left, moved: 0, failed: 0 });
    expect(await codecs(blobs)).toEqual(Array(total).fill(2));
    for (const [i, id] of ids.entries()) expect((await rawOf(archive, id)).equals(raws[i])).toBe(true);
    // A process from before, without the secret, follows the moved blob and says what it lacks.
    expect(await codeOf(buffer(reading))).toBe('SECRET_REQUIRED');
  });

  it('rewrites in the background, and passes over a damaged blob', async () => {
    const before = await open();
    for (const subject of ['a', 'b']) await before.archive.ingest(mail(subject));
    await before.blobs.put([{ key: (await blobKeys(before.blobs))[0], bytes: Buffer.from('junk') }]);
    const { archive } = await open(encrypted, { place: before.place });
    await archive.start();
    await vi.waitFor(async () => expect((await archive.status()).unencryptedBlobs).toBe(1), 60_000);
    expect(await archive.rewriteBlobs()).toEqual({ encrypted: 0, moved: 0, failed: 1 });
  });
});

describe('the secret', () => {
  it('is checked at start', async () => {
    const { place } = await open(encrypted);
    expect(await codeOf(open({ secret: 'another secret, long enough' }, { place }))).toBe('WRONG_SECRET');
    expect(await codeOf(open({}, { place }))).toBe('SECRET_REQUIRED');
    const unused = folder();
    expect(await codeOf(open({ encryption: true }, { place: unused }))).toBe('SECRET_REQUIRED');
    expect(await codeOf(open({}, { place: unused }))).toBe('no error');
  });

  it('is rotated without rewriting mail', async () => {
    const old = await open(encrypted);
    const { place } = old;
    const { id } = await old.archive.tenant('a').ingest(mail('a'));
    await old.archive.tenant('b').ingest(mail('b'));
    const blobsBefore = await allBlobs(old.blobs);

    const next = { secret: 'the second secret of the archive' };
    const rotating = await open({ ...next, previousSecrets: [secret] }, { place });
    expect(await codeOf(open(next, { place }))).toBe('WRONG_SECRET');
    expect(await rotating.archive.rotateSecret()).toEqual({ tenants: 2 });
    expect(await rawOf((await open(next, { place })).archive.tenant('a'), id)).toEqual(mail('a'));
    expect(await allBlobs(old.blobs)).toEqual(blobsBefore);
    expect(await codeOf(open({ secret }, { place }))).toBe('WRONG_SECRET');
    expect(await codeOf(old.archive.tenant('new').ingest(mail('c')))).toBe('WRONG_SECRET');
  });

  it("gives way to the host's own wrap and unwrap", async () => {
    const xor = (mask) => async (bytes) => bytes.map((byte) => byte ^ mask);
    const encryption = { wrap: xor(1), unwrap: xor(1) };
    const { archive, place } = await open(encrypted);
    const { id } = await archive.ingest(mail('a'));
    await (await open({ secret, encryption }, { place })).archive.rotateSecret();
    expect(await rawOf((await open({ encryption }, { place })).archive, id)).toEqual(mail('a'));
    expect(await codeOf(open({ secret }, { place }))).toBe('SECRET_REQUIRED');
    expect(await codeOf(open({ encryption: { wrap: xor(2), unwrap: xor(2) } }, { place }))).toBe('WRONG_SECRET');
    await expect(open({ encryption: { wrap: xor(1), unwrap: xor(2) } })).rejects.toThrow(/does not undo/);
  });
});

describe("destroying a tenant's key", () => {
  it('makes its blobs unreadable in every process, and leaves other tenants alone', async () => {
    const { archive, store, place } = await open({ ...encrypted, enableDeletion: true });
    const other = (await open(encrypted, { place })).archive;
    const [gone, kept] = await Promise.all(['gone', 'kept'].map((tenant) => other.tenant(tenant).ingest(mail('same'))));
    await archive.tenant('gone').destroyKey();

    expect(await codeOf(rawOf(other.tenant('gone'), gone.id))).toBe('KEY_DESTROYED');
    expect(await codeOf(other.tenant('gone').ingest(mail('same'), { mailbox: 'new' }))).toBe('KEY_DESTROYED');
    expect(await store.read('gone', ({ settings }) => settings.get(['key']))).toEqual([
      { name: 'key', value: { destroyedAt: expect.any(Number) } },
    ]);
    expect(await subjects(other.tenant('gone'), '')).toEqual(['same']);
    expect(await archive.rotateSecret()).toEqual({ tenants: 1 });
    expect(await rawOf(other.tenant('kept'), kept.id)).toEqual(mail('same'));
  });

  it('is refused while a lock keeps a plain blob', async () => {
    const { archive, place } = await open();
    await archive.ingest(mail('plain'));
    const locking = ({ blobs }) => ({
      ...encrypted,
      enableDeletion: true,
      blobs: { ...blobs, delete: async (retained) => ({ retained }) },
    });
    const locked = (await open(locking, { place })).archive;
    await locked.rewriteBlobs();
    await expect(locked.destroyKey()).rejects.toThrow(/awaiting deletion/);
  });

  it('is refused like a deletion, and while any blob is plain', async () => {
    const { archive, place } = await open();
    await archive.ingest(mail('plain'));
    const tenantWith = async (options) => (await open({ ...encrypted, ...options }, { place })).archive;
    const allowed = await tenantWith({ enableDeletion: true });
    const { id } = await allowed.ingest(mail('encrypted'));
    expect(await codeOf(allowed.destroyKey())).toBe('CONFLICT');
    await allowed.rewriteBlobs();
    const retentionHooks = [{ name: 'hook', beforeDelete: async () => [{ emailId: id, reason: 'no' }] }];
    for (const options of [{}, { enableDeletion: true, retentionHooks }]) {
      expect(await codeOf((await tenantWith(options)).destroyKey())).toBe('DELETION_REFUSED');
    }
    expect(await rawOf(allowed, id)).toEqual(mail('encrypted'));
  });
});
