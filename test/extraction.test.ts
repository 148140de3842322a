import { buffer } from 'node:stream/consumers';
import { MailkeepError } from '@mailkeep/core';
import { expect, it, vi } from 'vitest';
import { blobKeys, folder, open, subjects } from './support/archive.ts';
import { mail, withFile } from './support/mail.js';

/** Reads files that begin with its name. */
function reader(name = 'pdf', more = {}) {
  const extract = vi.fn(async ({ bytes }) => {
    const [kind, ...words] = Buffer.from(bytes).toString().split(' ');
    return kind === name ? { state: 'extracted', text: words.join(' ') } : { state: 'unsupported', reason: name };
  });
  return { name, maxBytes: 1000, extract, ...more };
}

/** Reads everything, while it is up. */
function server(state) {
  const check = async () => {
    if (!state.isUp) throw new MailkeepError('UNAVAILABLE', 'The server is down.');
  };
  const extract = ({ bytes }) => check().then(() => ({ state: 'extracted', text: Buffer.from(bytes).toString() }));
  return { name: 'server', maxBytes: 1e6, check, extract };
}

const stateOf = async (archive, { id }) => (await archive.messages.get(id)).attachments.map((each) => each.textState);

it('extracts one file in 500 messages once, and once more in another tenant', async () => {
  const pdf = reader();
  const { archive } = await open({ extractors: [pdf] });
  const send = (from, to = archive) =>
    Promise.all(Array.from({ length: 250 }, (_, i) => to.ingest(withFile(`m${from + i}`, 'pdf quarterly zebra'))));
  const [first] = await send(0);
  expect(await archive.search('zebra')).toMatchObject({ total: 0, unextracted: 250 });
  expect(await stateOf(archive, first)).toEqual(['pending']);
  const results = await Promise.all([archive.extract(), archive.extract()]);
  expect(results.map(({ extracted }) => extracted).sort()).toEqual([0, 1]);
  await send(250);

  const page = await archive.search('attachment:"quarterly zebra"');
  expect(page).toMatchObject({ total: 500, unextracted: 0, unindexed: 0 });
  expect(page.hits[0]).toMatchObject({
    matchedAttachments: [{ id: '1', filename: 'report.pdf' }],
    snippet: { text: 'quarterly zebra', matches: [{ start: 0, end: 15 }] },
  });
  expect(pdf.extract).toHaveBeenCalledTimes(1);
  const { extraction } = await archive.status();
  expect(extraction).toMatchObject({ files: { extracted: 1, pending: 0 }, reused: 499, cache: { misses: 1 } });
  expect(extraction.cache.hits).toBeGreaterThan(20);

  await archive.tenant('other').ingest(withFile('a', 'pdf quarterly zebra'));
  await archive.tenant('other').extract();
  expect(pdf.extract).toHaveBeenCalledTimes(2);
  await archive.reindex();
  expect([(await archive.search('zebra')).total, (await archive.verify()).ok]).toEqual([500, true]);
  expect(pdf.extract).toHaveBeenCalledTimes(2);
});

it('gives each attachment its state, whatever the extractor does', async () => {
  const answers = {
    hangs: () => new Promise(() => {}),
    throws: () => {
      throw new TypeError('no\0');
    },
    nonsense: async () => undefined,
    locked: async () => ({ state: 'encrypted', reason: 'locked' }),
    long: async () => ({ state: 'extracted', text: `start \0\ud800 ${'word '.repeat(999)} end` }),
    fine: async () => ({ state: 'extracted', text: 'zebra' }),
  };
  const { archive, errors } = await open({
    extractors: [reader('odd', { extract: ({ bytes }) => answers[Buffer.from(bytes).toString()]() })],
    limits: { maxExtractionMs: 200, maxIndexedTextBytes: 1000 },
  });
  const emails = [];
  for (const file of [...Object.keys(answers), 'x'.repeat(1001)])
    emails.push(await archive.ingest(withFile('m', file)));
  expect(await archive.extract()).toEqual({ extracted: 2, withoutText: 5, pending: 0, problems: [] });
  const states = await Promise.all(emails.map((email) => stateOf(archive, email)));
  expect(states.flat()).toEqual(['failed', 'failed', 'failed', 'encrypted', 'cut', 'extracted', 'too_large']);
  expect((await archive.messages.get(emails[0].id)).attachments[0].textReason).toContain('no answer in 200 ms');
  expect((await archive.search('attachment:start')).hits).toMatchObject([{ isTextCut: true }]);
  expect([(await archive.search('see')).total, errors]).toEqual([7, []]);

  answers.hangs = answers.fine;
  expect(await archive.extract({ retryFailed: true })).toMatchObject({ extracted: 1, withoutText: 3 });
  expect((await archive.search('zebra')).total).toBe(2);
});

it('finds files inside attached messages, and documents labelled as text', async () => {
  const { archive } = await open({ extractors: [reader(), reader('%PDF-1')] });
  const inner = withFile('inner', 'pdf zebra');
  const outer = await archive.ingest(withFile('outer', inner, { name: 'fw.eml', type: 'message/rfc822' }));
  await archive.ingest(withFile('label', '%PDF-1 okapi', { name: 'a.txt', type: 'text/plain' }));
  await archive.ingest(withFile('text', 'a tapir', { name: 'b.txt', type: 'text/plain' }));
  expect([await stateOf(archive, outer), await subjects(archive, 'okapi')]).toEqual([['pending'], []]);
  await archive.extract();
  const { hits } = await archive.search('zebra OR okapi OR tapir');
  const names = hits.map(({ matchedAttachments }) => matchedAttachments.map(({ filename }) => filename));
  expect([names, await stateOf(archive, outer)]).toEqual([[['b.txt'], ['a.txt'], ['fw.eml']], ['extracted']]);
});

it('lets an extractor that is added later fill in only what has no text', async () => {
  const place = folder();
  const pdf = reader();
  const step = async (extractors, files) => {
    const { archive } = await open({ extractors }, { place });
    for (const file of files) await archive.ingest(withFile(file, file));
    await archive.extract();
    const found = await subjects(archive, 'attachment:zebra');
    await archive.close();
    return found;
  };
  expect(await step([], ['pdf zebra', 'scan zebra'])).toEqual([]);
  expect(await step([pdf], [])).toEqual(['pdf zebra']);
  expect(await step([], ['pdf zebra again'])).toEqual(['pdf zebra']);
  const scan = reader('scan');
  expect(await step([pdf, scan], [])).toEqual(['pdf zebra', 'pdf zebra again', 'scan zebra']);
  expect([pdf.extract.mock.calls.length, scan.extract.mock.calls.length]).toEqual([3, 1]);
});

it('has the next extractor serve while one is down, and acts on no partial result', async () => {
  const state = { isUp: false };
  let now = new Date('2030-01-01');
  const { archive } = await open({ extractors: [server(state), reader()], clock: () => now });
  await archive.ingest(withFile('pdf', 'pdf zebra'));
  const scan = await archive.ingest(withFile('scan', 'scan zebra'));
  const other = await archive.ingest(withFile('other', 'scan okapi'));
  for (let i = 0; i < 6; i++)
    expect(await archive.extract()).toMatchObject({ pending: 2, problems: ['The server is down.'] });
  expect(await subjects(archive, 'zebra')).toEqual(['pdf']);
  expect((await archive.status()).extraction.extractors[0].error).toBe('The server is down.');

  const bulk = await archive.holds.create({ name: 'bulk' });
  await expect(archive.holds.applyToMatches(bulk.id, { query: 'zebra' })).rejects.toThrow('not extracted yet');
  const out = () => `${folder()}/out.mbox`;
  expect(await archive.export({ query: 'zebra', format: 'mbox', out: out() })).toMatchObject({
    exported: 1,
    failed: 2,
  });
  expect(await archive.export({ query: '-okapi', format: 'mbox', out: out() })).toMatchObject({
    exported: 1,
    failed: 2,
  });
  expect(await archive.export({ query: 'subject:pdf', format: 'mbox', out: out() })).toMatchObject({ failed: 0 });

  await archive.holds.create({ name: 'standing', scope: { query: 'zebra' } });
  await archive.retention.policies.create({
    name: 'short',
    priority: 1,
    retentionPeriodDays: 1,
    actionOnExpiry: 'delete_permanently',
  });
  now = new Date('2031-01-01');
  await archive.retention.run();
  expect((await archive.status()).messages).toBe(3);

  state.isUp = true;
  expect(await archive.holds.applyToMatches(bulk.id, { query: 'zebra' })).toMatchObject({ emailsLinked: 2 });
  await archive.holds.releaseAll(bulk.id);
  await archive.retention.run();
  expect((await archive.messages.get(scan.id)).isOnLegalHold).toBe(true);
  await expect(archive.messages.get(other.id)).rejects.toMatchObject({ code: 'NOT_FOUND' });
});

it('sets a file aside that keeps bringing a healthy server down', async () => {
  const extract = () => Promise.reject(new MailkeepError('UNAVAILABLE', 'The connection broke.'));
  const { archive } = await open({ extractors: [{ ...server({ isUp: true }), extract }] });
  const email = await archive.ingest(withFile('m', 'poison'));
  for (let i = 0; i < 4; i++) expect((await archive.extract()).pending).toBe(1);
  expect([(await archive.extract()).pending, await stateOf(archive, email)]).toEqual([0, ['failed']]);
});

it('extracts in the background, and reports a server that is down at the start', async () => {
  const { archive, errors } = await open({ extractors: [reader(), server({ isUp: false })] });
  await archive.start();
  await vi.waitFor(() => expect(errors[0].message).toBe('The server is down.'), 30_000);
  await archive.ingest(withFile('m', 'pdf zebra'));
  await vi.waitFor(async () => expect(await subjects(archive, 'zebra')).toEqual(['m']), 30_000);
});

it('encrypts the text, extracts a lost one again, and purges it with its last message', async () => {
  const pdf = reader();
  const options = { extractors: [pdf], enableDeletion: true, encryption: true, secret: 'x'.repeat(32) };
  const first = await open(options);
  const emails = [
    await first.archive.ingest(withFile('a', 'pdf z')),
    await first.archive.ingest(withFile('b', 'pdf z')),
  ];
  const before = await blobKeys(first.blobs);
  await first.archive.extract();
  const [key] = (await blobKeys(first.blobs)).filter((each) => !before.includes(each));
  expect((await buffer(first.blobs.get(key)))[3]).toBe(2);
  await first.blobs.delete([key]);
  await first.archive.close();

  const { archive, blobs, store } = await open(options, { place: first.place });
  expect((await archive.verify()).problems).toMatchObject([{ message: expect.stringContaining('extracted text') }]);
  await archive.reindex();
  await archive.extract();
  await archive.messages.delete(emails[0].id);
  expect([await subjects(archive, 'z'), pdf.extract.mock.calls.length]).toEqual([['b'], 2]);
  await archive.ingest(mail('plain'));
  await archive.messages.delete(emails[1].id);
  await archive.purge();
  expect(await blobKeys(blobs)).toHaveLength(1);
  expect(await store.read('default', async (r) => (await r.extractions.count()) + (await r.fileUses.count()))).toBe(0);
});

it('keeps a part of a text until another extractor gives more', async () => {
  const place = folder();
  const partial = reader('zip', { extract: async () => ({ state: 'cut', text: 'okapi' }) });
  const first = await open({ extractors: [partial] }, { place });
  const email = await first.archive.ingest(withFile('m', 'zebra okapi'));
  await first.archive.extract();
  await first.archive.close();
  const state = { isUp: false };
  const { archive, blobs } = await open({ extractors: [partial, server(state)] }, { place });
  await archive.extract();
  expect([await subjects(archive, 'okapi -zebra'), await stateOf(archive, email)]).toEqual([['m'], ['pending']]);
  state.isUp = true;
  await archive.extract();
  await archive.purge();
  expect([await subjects(archive, 'okapi zebra'), await stateOf(archive, email)]).toEqual([['m'], ['extracted']]);
  expect(await blobKeys(blobs)).toHaveLength(2);
});

it('deletes nothing that a new extractor might bring under a standing hold', async () => {
  const first = await open();
  await first.archive.holds.create({ name: 'standing', scope: { query: 'zebra' } });
  const email = await first.archive.ingest(withFile('m', 'pdf zebra'));
  await first.archive.close();
  const { archive } = await open({ extractors: [reader()], enableDeletion: true }, { place: first.place });
  await expect(archive.messages.delete(email.id)).rejects.toMatchObject({ code: 'DELETION_REFUSED' });
  await archive.extract();
  expect((await archive.messages.get(email.id)).isOnLegalHold).toBe(true);
});

it('reads a file from an intact message after a damaged one, and says which file the limit of a message cuts', async () => {
  const { archive, blobs } = await open({ extractors: [reader()], limits: { maxIndexedTextBytes: 40 } });
  const file = `pdf ${'zebra '.repeat(6)}`;
  const damaged = await archive.ingest(withFile('a', file));
  await blobs.delete(await blobKeys(blobs));
  expect(await archive.extract()).toMatchObject({ withoutText: 1 });
  const intact = await archive.ingest(withFile('a long subject', file));
  await archive.extract();
  expect(await archive.search('zebra')).toMatchObject({ hits: [{ id: intact.id }], unindexed: 1 });
  expect([await stateOf(archive, intact), damaged.isTextCut]).toEqual([['cut'], false]);
});
