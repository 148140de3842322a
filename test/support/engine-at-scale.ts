import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Search } from '@mailkeep/core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { folder, open, subjects } from './archive.ts';
import { mail, scripted } from './mail.js';

const MATCHES = 12_000;
const WORDS = 'alfa bravo charlie delta echo foxtrot golf hotel india juliett kilo lima mike november oscar'.split(' ');

async function* read() {
  const message = (subject: string, body: string) => ({ kind: 'message', key: subject, raw: mail(subject, body) });
  for (let n = 0; n < MATCHES; n++) yield message(`m${n}`, 'evidence');
  yield message('typo', 'evidense');
  yield message('all', WORDS.join(' '));
  for (const [n, word] of WORDS.entries()) yield message(`lacks${n}`, WORDS.filter((each) => each !== word).join(' '));
}

/** Declares tests of a whole archive, past the sizes at which engines cut results. `create` gives an empty Search. */
export function engineAtScale(name: string, create: () => Search | Promise<Search>): void {
  describe(`An archive on ${name}`, () => {
    const cleanUps: (() => unknown)[] = [];
    let opened: Awaited<ReturnType<typeof open>>;

    beforeAll(async () => {
      const options = { search: await create(), connectors: [scripted(read)] };
      opened = await open(options, { later: (cleanUp) => cleanUps.unshift(cleanUp) });
      const { sources } = opened.archive;
      await sources.sync((await sources.create({ name: 'many', provider: 'scripted', providerConfig: {} })).id);
      expect(opened.errors).toEqual([]);
    }, 300_000);
    afterAll(async () => {
      for (const cleanUp of cleanUps) await cleanUp();
    });

    it('holds every one of 12,000 matches, and no near miss', async () => {
      const { holds } = opened.archive;
      const { id } = await holds.create({ name: 'Suit' });
      expect(await holds.applyToMatches(id, { query: 'evidence' })).toMatchObject({ emailsLinked: MATCHES });
      expect(await holds.get(id)).toMatchObject({ emailCount: MATCHES });
    });

    it('exports every one of them', async () => {
      const out = join(folder(), 'out');
      const result = await opened.archive.export({ query: 'evidence', format: 'mbox', out });
      expect(result).toMatchObject({ exported: MATCHES, failed: 0 });
      expect(new Set(readFileSync(out, 'utf8').match(/^Subject: m\d+/gm)).size).toBe(MATCHES);
    });

    it('counts them exactly, and reaches the last page', async () => {
      const page = await opened.archive.search('evidence', { limit: 100, page: 120, snippets: false });
      expect(page).toMatchObject({ total: MATCHES, unindexed: 0, hits: { length: 100 }, nextCursor: null });
    });

    it('uses all 15 words of a query', async () => {
      expect(await subjects(opened.archive, WORDS.join(' '))).toEqual(['all']);
      expect(await subjects(opened.archive, WORDS.slice(0, -1).join(' '))).toEqual(['all', 'lacks14']);
    });
  });
}
