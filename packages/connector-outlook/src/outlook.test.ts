import { rename, writeFile } from 'node:fs/promises';
import { gzipSync } from 'node:zlib';
import { afterAll, expect, it } from 'vitest';
import { outlook } from './outlook.js';
import { compoundFileOf, msgOf } from './testing/items.js';
import { archiveWith, fileOf, folderOf, run } from './testing/run.js';

const format = outlook();
afterAll(() => format.close?.());

/** The sector of its directory names itself as the next. */
function loopingMsg(): Buffer {
  const bytes = msgOf({ subject: 'Loop' });
  const directory = bytes.readUInt32LE(0x30);
  bytes.writeUInt32LE(directory, (bytes.readUInt32LE(0x4c) + 1) * 512 + directory * 4);
  return bytes;
}

it('stores a moved or packed file once, and another at the same path as well', async () => {
  const { archive, sync } = await archiveWith(format);
  const first = msgOf({ subject: 'First', senderName: 'Lovelace, Adä', senderAddress: '/O=ORG/CN=ADA' });
  const path = await fileOf(first);
  expect(await sync(path)).toMatchObject({ stored: 1, failed: 0 });
  await rename(path, `${path}.moved`);
  await writeFile(path, msgOf({ subject: 'Second', senderName: 'Bob B.' }));
  expect(await sync([`${path}.moved`, await fileOf(gzipSync(first))])).toMatchObject({ stored: 0, duplicates: 2 });
  expect(await sync(path)).toMatchObject({ stored: 1 });
  expect((await archive.search('from:lovelace')).hits).toMatchObject([
    { subject: 'First', senderName: 'Lovelace, Adä', senderEmail: null, isReconstructed: true },
  ]);
  expect((await archive.search('second')).hits).toMatchObject([{ senderName: 'Bob B.', senderEmail: null }]);
});

it('keeps the key of a message when an option changes its bytes', async () => {
  const path = await fileOf(msgOf({ subject: { type: 0x1e, bytes: Buffer.from([0xe4]) } }));
  const cyrillic = outlook({ defaultCodePage: 1251 });
  const [[a], [b]] = [(await run(format, path)).messages, (await run(cyrillic, path)).messages];
  await cyrillic.close?.();
  expect(a?.raw).not.toEqual(b?.raw);
  expect(a?.key).toBe(b?.key);
});

it.each<[string | Buffer, 'excluded' | 'failed', RegExp]>([
  [compoundFileOf({ WordDocument: Buffer.from('text') }), 'excluded', /Not mail: .* Word or Excel/],
  [msgOf({ messageClass: 'IPM.Task' }), 'excluded', /a task/],
  ['Dear diary', 'excluded', /named like an Outlook file/],
  [msgOf({ subject: 'Cut' }).subarray(0, 600), 'failed', /truncated or damaged/],
  ['!BDN....SM', 'failed', /truncated within its header/],
  ['!BDN'.padEnd(2000), 'failed', /is not one/],
  ['!BDN....SMc\0'.padEnd(2000), 'failed', /version 99 .* not supported/],
  ['!BDN....SM\x17\0'.padEnd(2000, '\x02'), 'failed', /encryption/],
])('says what is wrong with a file: %#', async (content, kind, reason) => {
  expect((await run(format, await fileOf(content, 'a.pst')))[kind]).toEqual([expect.stringMatching(reason)]);
});

it('fails a message past the limit', async () => {
  const { failed } = await run(format, await fileOf(msgOf({ body: 'a'.repeat(5000) })), { maxMessageBytes: 4000 });
  expect(failed).toEqual([expect.stringMatching(/limit of 4000 bytes/)]);
});

it('outlives a file that exhausts the heap, and reads the next', async () => {
  const small = outlook({ maxHeapBytes: 32 * 2 ** 20 });
  const { failed, messages } = await run(small, await folderOf({ a: loopingMsg(), b: msgOf({ subject: 'Next' }) }));
  await small.close?.();
  expect([failed, messages.length]).toEqual([[expect.stringMatching(/maxHeapBytes/)], 1]);
});

it('gives up on a file that takes too long, or when aborted', async () => {
  const path = await fileOf(loopingMsg());
  expect((await run(outlook({ timeoutMs: 200 }), path)).failed).toEqual([expect.stringMatching(/limit of 200 ms/)]);
  await expect(run(format, path, { signal: AbortSignal.timeout(100) })).rejects.toMatchObject({ name: 'TimeoutError' });
});

it('refuses a code page that it does not know', () => {
  expect(() => outlook({ defaultCodePage: 4711 })).toThrow(/code page/);
});
