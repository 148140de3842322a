import { createHash } from 'node:crypto';
import type { Extraction, Extractor, ExtractorInput } from '@mailkeep/core';
import { describe, expect, it } from 'vitest';
import { type DocumentFormat, sampleDocument, zip } from './extractor-samples.js';
import { type Fixture, range, useFixture } from './fixture.js';

/** What an extractor needs for one test. */
export interface ExtractorFixture extends Fixture<Extractor> {
  /** For one that needs a server: makes it unreachable for as long as `work` runs. */
  whileDown?(work: () => Promise<void>): Promise<void>;
}

const PHRASE = 'Die Bestellung für das Café ist über Nacht gekommen';
const NOISE = createHash('shake256', { outputLength: 4096 }).update('noise').digest();
const signal = new AbortController().signal;

const input = (bytes: Uint8Array, rest?: Partial<ExtractorInput>): ExtractorInput => ({
  ...{ bytes, filename: null, mimeType: 'application/octet-stream', maxTextBytes: 1_000_000, maxZipDepth: 3 },
  ...rest,
});
const textOf = (result: Extraction): string => ('text' in result ? result.text : '');
const holding = (text: string): unknown => ({ state: 'extracted', text: expect.stringContaining(text) });

/** Declares the tests that every Extractor must pass. `formats` are those that it reads; by default, all. */
export function extractorSuite(
  name: string,
  setUp: () => ExtractorFixture | Promise<ExtractorFixture>,
  formats: [DocumentFormat, ...DocumentFormat[]] = ['text', 'html', 'rtf', 'pdf', 'docx', 'zip'],
): void {
  describe(`Extractor: ${name}`, () => {
    let fixture: ExtractorFixture;
    const open = useFixture(async () => {
      fixture = await setUp();
      return fixture;
    });
    const sample = (text = PHRASE): Buffer => sampleDocument(formats[0], text);

    it.each(formats)('reads %s by its content, and leaves the bytes as they are', async (format) => {
      const extractor = await open();
      const original = sampleDocument(format, PHRASE);
      // A view into a larger buffer, as the kernel may give.
      const bytes = new Uint8Array([...NOISE, ...original, ...NOISE]).subarray(NOISE.length, -NOISE.length);
      for (const claims of [{}, { filename: '../写真 "1"\r\n.jpg', mimeType: 'image/jpeg' }]) {
        const result = await extractor.extract(input(bytes, claims), signal);
        expect(result).toEqual(holding(PHRASE));
        expect(textOf(result)).not.toMatch(/<\/|\\rtf|%PDF/);
      }
      expect(original.equals(bytes)).toBe(true);
    });

    it('gives each of several files at once its own text', async () => {
      const extractor = await open();
      const texts = range(12).map((n) => `This is file ${n} of twelve`);
      const results = await Promise.all(texts.map((text) => extractor.extract(input(sample(text)), signal)));
      expect(results).toEqual(texts.map(holding));
    });

    it('cuts at maxTextBytes, between characters', async () => {
      const extractor = await open();
      for (const maxTextBytes of [40, 41]) {
        const result = await extractor.extract(input(sample(`Start ${'é'.repeat(30)}`), { maxTextBytes }), signal);
        expect(result.state).toBe('cut');
        expect(textOf(result).trim()).toMatch(/^Start é+$/);
        expect(Buffer.byteLength(textOf(result))).toBeLessThanOrEqual(maxTextBytes);
      }
    });

    it('opens zips as deep as maxZipDepth, and says when there was more', async ({ skip }) => {
      skip(!formats.includes('zip'), 'the extractor does not read zips');
      const extractor = await open();
      const bytes = zip({ 'outer.txt': 'The outer words', 'inner.zip': sampleDocument('zip', PHRASE) });
      expect(await extractor.extract(input(bytes, { maxZipDepth: 2 }), signal)).toEqual(holding(PHRASE));
      const shallow = await extractor.extract(input(bytes, { maxZipDepth: 1 }), signal);
      expect(shallow).toEqual({ state: 'cut', text: expect.stringContaining('The outer words') });
      expect(textOf(shallow)).not.toContain(PHRASE);
    });

    it('gives a reason for an unknown and for a broken file, and carries on', async () => {
      const extractor = await open();
      const reason = expect.stringMatching(/\w/);
      expect(await extractor.extract(input(NOISE), signal)).toEqual({ state: 'unsupported', reason });
      const broken = await extractor.extract(input(Buffer.from('%PDF-1.4\n1 0 obj\n<< /Confidential (')), signal);
      expect(broken).toEqual({ state: formats.includes('pdf') ? 'failed' : 'unsupported', reason });
      expect(JSON.stringify(broken)).not.toContain('Confidential');
      expect(textOf(await extractor.extract(input(new Uint8Array()), signal)).trim()).toBe('');
      expect(await extractor.extract(input(sample()), signal)).toEqual(holding(PHRASE));
    });

    it('rejects when its signal aborts, and carries on', async () => {
      const extractor = await open();
      await expect(extractor.extract(input(sample()), AbortSignal.abort())).rejects.toThrow();
      const controller = new AbortController();
      const running = extractor.extract(input(sample()), controller.signal);
      controller.abort();
      await expect(running).rejects.toThrow();
      expect(await extractor.extract(input(sample()), signal)).toEqual(holding(PHRASE));
    });

    it('starts while its server is down, is unavailable meanwhile, and then carries on', async ({ skip }) => {
      if (!fixture.whileDown) return skip('the fixture has no server to take down');
      let extractor = undefined as Extractor | undefined;
      await fixture.whileDown(async () => {
        extractor = await open();
        await expect(extractor.extract(input(sample()), signal)).rejects.toMatchObject({ code: 'UNAVAILABLE' });
        if (extractor.check) await expect(extractor.check(signal)).rejects.toThrow();
      });
      const extract = async (): Promise<unknown> =>
        extractor?.extract(input(sample()), signal).catch((error: unknown) => error);
      await expect.poll(extract, { timeout: 60_000, interval: 100 }).toEqual(holding(PHRASE));
      await extractor?.check?.(signal);
    });
  });
}
