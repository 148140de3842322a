import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { createArchive } from '@mailkeep/core';
import { documents as builtInExtractor } from '@mailkeep/extractor-documents';
import { sqlite } from '@mailkeep/store-sqlite';
import { extractorSuite, sampleDocument } from '@mailkeep/testkit';
import { expect, it, onTestFinished } from 'vitest';
import { corpusOrSkip } from '../../../test/support/corpus.js';
import { withFile } from '../../../test/support/mail.js';
import { tika } from './index.js';
import { input, signal } from './testing/input.js';

const url = process.env.MAILKEEP_TEST_TIKA_URL;
/** Made with `zip -P`. */
const LOCKED_ZIP = Buffer.from(
  'UEsDBAoACQAAADQTlV10nwgVGQAAAA0AAAAFABwAYS50eHRVVAkAAySOKGskjihrdXgLAAEEAAAAAAQAAAAAKpFVM1ra/+W8ubdPMSESKfcuBMyhhjFot1BLBwh0nwgVGQAAAA0AAABQSwECHgMKAAkAAAA0E5VddJ8IFRkAAAANAAAABQAYAAAAAAABAAAApIEAAAAAYS50eHRVVAUAAySOKGt1eAsAAQQAAAAABAAAAABQSwUGAAAAAAEAAQBLAAAAaAAAAAAA',
  'base64',
);

function extract(bytes, options, limits) {
  const extractor = tika({ url, ...options });
  return extractor.extract(input(bytes, limits), signal).finally(extractor.close);
}

extractorSuite('tika', () => ({ create: () => tika({ url }) }));

it('says that a PDF and a zip are encrypted', async () => {
  const hash = `<${'ab'.repeat(32)}>`;
  const lock = `/ID [<01> <01>] /Encrypt << /Filter /Standard /V 1 /R 2 /P -4 /O ${hash} /U ${hash} >>`;
  const pdf = String(sampleDocument('pdf', 'words')).replace('/Root', `${lock} /Root`);
  for (const bytes of [pdf, LOCKED_ZIP]) expect(await extract(bytes)).toMatchObject({ state: 'encrypted' });
});

it("keeps the start of a text that passes the server's write limit", async () => {
  const result = await extract('word '.repeat(50_000), {}, { maxTextBytes: 9 });
  expect(result).toEqual({ state: 'cut', text: 'word word' });
});

it('calls a scan unsupported without OCR', async (context) => {
  const version = await (await fetch(`${url}/version`)).text();
  context.skip(!version.startsWith('Apache Tika 3'), 'only Tika 3 can turn OCR off for one request');
  for (const name of ['testOCR.jpg', 'testOCR.pdf']) {
    const bytes = readFileSync(join(corpusOrSkip(context), 'documents/tika', name));
    const result = await extract(bytes, { headers: { 'X-Tika-OCRskipOcr': 'true' } });
    expect(result, name).toMatchObject({ state: 'unsupported' });
  }
});

it('finds the mail that carries each public document, with documents() for Strict OOXML, which Tika cannot read', async (context) => {
  const corpus = corpusOrSkip(context);
  const documents = Object.entries(JSON.parse(readFileSync(join(corpus, 'expected.json'), 'utf8')).documents);
  const dir = mkdtempSync(join(tmpdir(), 'mailkeep-'));
  const builtIn = builtInExtractor();
  const asked = [];
  const fallback = { ...builtIn, extract: (file, own) => asked.push(file.filename) && builtIn.extract(file, own) };
  const archive = await createArchive({ ...sqlite({ dir }), extractors: [tika({ url }), fallback] });
  onTestFinished(() => archive.close().then(() => rmSync(dir, { recursive: true })));
  for (const [path] of documents) {
    const claims = { name: basename(path), type: 'application/octet-stream' };
    await archive.ingest(withFile(path, readFileSync(join(corpus, path)), claims), { mailbox: 'pat@example.com' });
  }
  await archive.extract();
  const missed = [];
  for (const [path, { contains }] of documents) {
    const { hits } = await archive.search(`"${contains}"`);
    if (!hits.some(({ subject }) => subject === path)) missed.push(basename(path));
  }
  expect(documents).toHaveLength(19);
  expect([missed, asked]).toEqual([[], ['testEXCEL.strict.xlsx']]);
});
