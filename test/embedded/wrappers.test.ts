import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { selfSigned } from '../../scripts/services/system.js';
import { folder, open, rawOf, sha256, subjects } from '../support/archive.ts';
import { corpusOrSkip } from '../support/corpus.ts';
import { mail, noise, withFile } from '../support/mail.js';

const TNEF = { name: 'winmail.dat', type: 'application/ms-tnef' };
const echo = {
  name: 'echo',
  maxBytes: 1e6,
  extract: async ({ bytes }) => ({ state: 'extracted', text: `${Buffer.from(bytes.subarray(0, 5))}` }),
};

function tnef(...attributes) {
  const encoded = attributes.map(([level, id, value]) => {
    const head = Buffer.from([level, id & 0xff, id >> 8, 0, 0, 0, 0, 0, 0]);
    head.writeUInt32LE(Buffer.byteLength(value), 5);
    return Buffer.concat([head, Buffer.from(value), Buffer.alloc(2)]);
  });
  return Buffer.concat([Buffer.from('789f3e220100', 'hex'), ...encoded]);
}
const file = (name, bytes) => [
  [2, 0x9002, ''],
  [2, 0x8010, `${name}\0`],
  [2, 0x800f, bytes],
];

describe('winmail.dat', () => {
  const pdf = Buffer.concat([Buffer.from('zebra'), noise(40_000)]);

  it('is opened for listing, download and search, and its text is shown once', async () => {
    const { archive } = await open({ extractors: [echo] });
    const inner = tnef([1, 0x8004, 'okapi\0'], ...file('note.txt', 'tapir'));
    const raw = withFile(
      'the plan today',
      tnef([1, 0x800c, 'see the plan today\0'], ...file('plan.pdf', pdf), ...file('fw', inner)),
      TNEF,
    );
    const { id } = await archive.ingest(raw);
    await archive.extract();
    const email = await archive.messages.get(id);
    expect(email).toMatchObject({
      text: 'see the plan today',
      attachments: [{ filename: 'plan.pdf', mimeType: 'application/pdf', textState: 'extracted' }, { filename: 'fw' }],
    });
    expect(sha256(await buffer((await archive.messages.attachment(id, '1')).content))).toBe(sha256(pdf));
    expect(await subjects(archive, 'zebra okapi tapir filename:note.txt')).toHaveLength(1);
    expect(sha256(await rawOf(archive, id))).toBe(sha256(raw));
  });

  it('shows a text of its own, and stays listed when it is damaged', async () => {
    const { archive } = await open();
    const whole = tnef([1, 0x800c, 'other words\0'], ...file('a.pdf', pdf), ...file('b.pdf', pdf));
    const { id } = await archive.ingest(withFile('the plan', whole.subarray(0, -100), TNEF));
    const { text, attachments } = await archive.messages.get(id);
    expect([text, attachments.map(({ filename }) => filename)]).toEqual([
      'see the plan\nother words',
      ['a.pdf', 'b.pdf', 'winmail.dat'],
    ]);
  });

  it('hides no text, and stays a file when it is cut short or nested too deep', async () => {
    const { archive } = await open();
    const read = async (bytes) => archive.messages.get((await archive.ingest(withFile('Bob', bytes, TNEF))).id);
    const longer = tnef([1, 0x800c, 'see Bob and wire the money']);
    expect((await read(longer)).text).toBe('see Bob\nsee Bob and wire the money');
    let deep = longer;
    for (let i = 0; i < 120; i++) deep = tnef(...file('fw', deep));
    for (const bytes of [longer.subarray(0, 14), deep])
      expect(await read(bytes)).toMatchObject({ parseError: null, attachments: [{ filename: 'winmail.dat' }] });
  });

  it('gives the attachments that the tnef tool finds in the corpus', async (context) => {
    const corpus = corpusOrSkip(context);
    const { archive } = await open();
    const expected = Object.entries(JSON.parse(readFileSync(join(corpus, 'expected.json'))).tnef);
    expect(expected).toHaveLength(15);
    for (const [path, { attachments }] of expected) {
      const { id } = await archive.ingest(withFile(path, readFileSync(join(corpus, path)), TNEF));
      const found = (await archive.messages.get(id)).attachments;
      const list = (files) =>
        files.map(({ name, size, sha256: hash }) => `${name.replace(/\.1$/, '')} ${size} ${hash}`).sort();
      expect
        .soft(list(found.map((each) => ({ ...each, name: each.filename, size: each.sizeBytes }))), path)
        .toEqual(list(attachments));
      expect((await archive.messages.integrity(id)).every(({ isValid }) => isValid)).toBe(true);
    }
    expect(await subjects(archive, 'body:"Sample description"')).toEqual(['tnef/mimekit/triples.tnef']);
  });
});

describe('S/MIME and PGP', () => {
  const entity = withFile('inner', 'zebra file');
  const wrapped = (subject, bytes, name = 'smime.p7m') =>
    mail(subject, bytes.toString('base64').replace(/.{76}/g, '$&\r\n'), {
      'Content-Type': `application/pkcs7-mime; name=${name}`,
      'Content-Transfer-Encoding': 'base64',
    });
  function openssl() {
    const { key, cert } = selfSigned(folder());
    const cms = (input, ...args) => execFileSync('openssl', ['cms', '-binary', '-outform', 'DER', ...args], { input });
    return {
      sign: (input, ...args) => cms(input, '-sign', '-nodetach', '-signer', cert, '-inkey', key, ...args),
      encrypt: (input, cipher) => cms(input, '-encrypt', cipher, cert),
    };
  }

  it('opens opaque signatures, of a message or of a file', async () => {
    const { archive } = await open({ extractors: [echo] });
    const { sign } = openssl();
    const large = Buffer.concat([entity, Buffer.alloc(50_000, ' ')]);
    for (const signed of [sign(entity), sign(large, '-stream')]) {
      const { id } = await archive.ingest(wrapped('signed', signed));
      expect(await archive.messages.get(id)).toMatchObject({
        text: 'see inner',
        attachments: [{ filename: 'report.pdf' }],
        isEncrypted: false,
      });
      expect(`${await buffer((await archive.messages.attachment(id, '1')).content)}`).toBe('zebra file');
    }
    const { id } = await archive.ingest(wrapped('file', sign('zebra deed'), 'deed.pdf.p7m'));
    expect((await archive.messages.get(id)).attachments).toMatchObject([
      { filename: 'deed.pdf' },
      { filename: 'deed.pdf.p7m' },
    ]);
    const cut = await archive.ingest(wrapped('cut', sign(entity).subarray(0, 100)));
    expect((await archive.messages.get(cut.id)).attachments).toMatchObject([{ filename: 'smime.p7m' }]);
    await archive.extract();
    expect(await subjects(archive, 'zebra')).toEqual(['file', 'signed', 'signed']);
  });

  it('marks encrypted mail', async () => {
    const { archive } = await open({ extractors: [echo] });
    const { sign, encrypt } = openssl();
    const armour = '-----BEGIN PGP MESSAGE-----\r\n\r\nhQ==\r\n-----END PGP MESSAGE-----';
    const parts = `--b\r\nContent-Type: application/pgp-encrypted\r\n\r\nVersion: 1\r\n--b\r\nContent-Type: application/octet-stream\r\n\r\n${armour}\r\n--b--`;
    for (const raw of [
      wrapped('a', encrypt(entity, '-aes256')),
      wrapped('b', encrypt(entity, '-aes-256-gcm')),
      wrapped('c', sign(wrapped('inner', encrypt(entity, '-aes256')))),
      mail('d', parts, { 'Content-Type': 'multipart/encrypted; boundary=b' }),
      mail('e', armour),
    ]) {
      const { isEncrypted, attachments, subject } = await archive.messages.get((await archive.ingest(raw)).id);
      expect([isEncrypted, attachments.at(-1)?.textState], subject).toEqual([
        true,
        subject === 'e' ? undefined : 'encrypted',
      ]);
    }
  });
});
