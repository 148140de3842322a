import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { mail, mboxOf, zipOf } from '../testing/fixtures.js';
import { foldersByKey, runTree } from '../testing/run.js';

const [a, b, c] = [mail('a'), mail('b'), mail('c')] as const;
const read = (zip: Buffer, maxMessageBytes?: number) => runTree({ z: zip }, { named: 'z', maxMessageBytes });

/** Where the zip's directory describes the entry. */
function recordOf(zip: Buffer, name: string): number {
  return zip.lastIndexOf(name) - 46;
}

it.each([{}, { compress: false }, { forceZip64Format: true }])('reads every format in a zip %j', async (options) => {
  const tree = {
    'a.eml': a,
    '__MACOSX/._a.eml': '\0\x05\x16\x07',
    'Takeout/All.mbox.gz': gzipSync(mboxOf(b, c)),
    'Maildir/.Sent/cur/1700000000.M1.host:2,S': 'anything',
  };
  const result = await read(await zipOf(tree, options));
  expect(result.texts).toEqual([a, b, c, 'anything']);
  expect(Object.values(foldersByKey(result))).toEqual([[], ['Takeout/All'], ['Takeout/All'], ['Sent']]);
  expect([Object.keys(result.excluded), result.failed]).toEqual([['z!/__MACOSX/._a.eml'], {}]);
});

it('reads zips three deep, and fails the fourth', async () => {
  const third = await zipOf({ a, '4.zip': await zipOf({ b }) });
  const result = await read(await zipOf({ '2.zip': await zipOf({ '3.zip': third }) }));
  expect(foldersByKey(result)).toEqual({ 'z!/2.zip!/3.zip!/a': ['2/3'] });
  expect(result.failed).toEqual({ 'z!/2.zip!/3.zip!/4.zip': expect.stringMatching(/limit of 3/) });
});

it('streams an inner zip and an mbox that are too large to hold', async () => {
  const message = mail('x', `${'x'.repeat(2 ** 20)}\n`);
  const inner = await zipOf({ box: mboxOf(...Array(18).fill(message)), a }, { compress: false });
  for (const outer of [await zipOf({ inner }), gzipSync(inner)]) {
    const { texts, failed } = await read(outer, 2 ** 21);
    expect([texts.filter((text) => text === message).length, texts.at(-1), failed]).toEqual([18, a, {}]);
  }
});

it('reads names in UTF-8, declared or not, and in CP437', async () => {
  const zip = await zipOf({ 'Büro/1': a, 'Café/2': b, 'Gr_n/3': c });
  for (const name of ['Café/2', 'Gr_n/3']) zip.writeUInt16LE(0, recordOf(zip, name) + 8);
  zip[zip.lastIndexOf('Gr_n/3') + 2] = 0x81;
  expect(Object.values(foldersByKey(await read(zip)))).toEqual([['Büro'], ['Café'], ['Grün']]);
});

it('keeps entries whose names repeat or climb out of the zip', async () => {
  const zip = await zipOf({ 'same-1': a, 'same-2': b, 'up/x': c });
  zip.write('same-1', zip.lastIndexOf('same-2'));
  zip.write('../x', zip.lastIndexOf('up/x'));
  expect(foldersByKey(await read(zip))).toEqual({ 'z!/same-1': [], 'z!/same-1//2': [], 'z!/x': [] });
});

it.each<[string, number, number, RegExp]>([
  ['encrypted', 8, 1, /encrypted/],
  ['compressed with bzip2', 10, 12, /method 12/],
  ['of the wrong CRC', 16, 1, /CRC/],
  ['cut short', 20, 9, /truncated/],
  ['larger than it declares', 24, 9, /size/],
  ['not where it should be', 42, 3, /signature/],
])('fails an entry alone when it is %s', async (_, field, value, reason) => {
  const zip = await zipOf({ a, 'bad.mbox': mboxOf(b, b), c });
  zip.writeUInt16LE(value, recordOf(zip, 'bad.mbox') + field);
  const { texts, failed } = await read(zip);
  expect([texts, failed]).toEqual([[a, c], { 'z!/bad.mbox': expect.stringMatching(reason) }]);
});

it('fails an entry that inflates past the limit', async () => {
  const { texts, failed } = await read(await zipOf({ large: mail('x', 'x'.repeat(10 ** 6)), a }), 1000);
  expect([texts, failed]).toEqual([[a], { 'z!/large': expect.stringMatching(/limit/) }]);
});

it.each([0, 1])('reads every entry of a zip that counts only %i', async (count) => {
  const zip = await zipOf({ a, b, c });
  zip.writeUInt16LE(count, zip.length - 12);
  expect((await read(zip)).texts).toEqual([a, b, c]);
});

it('fails a truncated zip', async () => {
  expect((await read((await zipOf({ a })).subarray(0, -30))).failed).toEqual({ z: expect.stringMatching(/truncated/) });
});
