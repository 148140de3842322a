// Core walks the MIME structure itself, for the offsets that cutting needs. This holds it to mailparser's reading.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { simpleParser } from 'mailparser';
import { expect, it } from 'vitest';
import { parseMessage } from '../packages/core/src/mime/parse.ts';
import { termsOf } from '../packages/core/src/search/words.ts';
import { sha256 } from './support/archive.ts';
import { corpusOrSkip, SAMPLE } from './support/corpus.ts';

const limits = { maxMimeDepth: 100, maxMimeParts: 10_000, maxIndexedTextBytes: 10 << 20 };
const options = {
  skipHtmlToText: true,
  skipTextToHtml: true,
  skipImageLinks: true,
  skipTextLinks: true,
  ignoreEmbedded: true,
  keepDeliveryStatus: true,
};

/** Only ASCII words are compared: mailparser garbles undeclared 8-bit text, and core does not. */
const asciiWords = (text) =>
  text
    .split(/\s+/)
    .filter((word) => /^[a-z]{3,}$/i.test(word))
    .map(termsOf);

/** What mailparser finds in a message and core does not. */
async function missing(path) {
  const raw = readFileSync(path);
  const theirs = await simpleParser(raw, options);
  const ours = parseMessage(raw, limits);
  const words = new Set(
    [...ours.bodies, ...ours.attachmentTexts.map(({ text }) => text)].flatMap((text) => termsOf(text).split(' ')),
  );
  const addresses = (field) =>
    [theirs[field] ?? []].flat().flatMap(({ value }) => value.flatMap((entry) => entry.group ?? entry));
  const checks = {
    subject: asciiWords(theirs.subject ?? '').every((word) => termsOf(ours.subject).includes(word)),
    text: asciiWords(theirs.text ?? '').every((word) => words.has(word)),
    files: theirs.attachments.every(
      // Core lists what is inside a winmail.dat instead.
      ({ content, filename, contentType }) =>
        !filename ||
        contentType === 'application/ms-tnef' ||
        ours.attachments.some((file) => file.sha256 === sha256(content)),
    ),
    addresses: ['from', 'to', 'cc'].every((field) =>
      addresses(field).every(
        ({ address }) =>
          !/^[\w.+-]+@[\w.-]+$/.test(address ?? '') || ours[field].some(({ email }) => email === address.toLowerCase()),
      ),
    ),
  };
  return Object.keys(checks).filter((name) => !checks[name]);
}

async function differences(paths, nameOf) {
  const found = [];
  for (const path of paths) for (const field of await missing(path)) found.push(`${nameOf(path)} ${field}`);
  return found.sort();
}

it('finds in the SpamAssassin corpus what mailparser finds', async () => {
  expect(await differences(SAMPLE, (path) => basename(path).slice(0, 10))).toEqual([]);
});

it('finds in the sample messages what mailparser finds', async (context) => {
  const dir = join(corpusOrSkip(context), 'eml');
  const names = readdirSync(dir, { recursive: true }).filter((name) => name.endsWith('.eml'));
  expect(
    await differences(
      names.map((name) => join(dir, name)),
      (path) => path.slice(dir.length + 1),
    ),
  ).toEqual([
    // mailparser leaves uuencoded files encoded.
    'mail-parser/legacy/017.eml files',
    'mail-parser/legacy/026.eml files',
    'mail-parser/legacy/048.eml files',
    // It takes the messages of a digest for plain text, header names and all.
    'mail-parser/rfc/004.eml text',
    'mail-parser/thirdparty/007.eml text',
    'mime4j/multipartdigestnestedemptyparts.eml text',
  ]);
});
