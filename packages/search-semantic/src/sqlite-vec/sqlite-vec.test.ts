import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { semantic } from '@mailkeep/search-semantic';
import { sqliteVec } from '@mailkeep/search-semantic/sqlite';
import { semanticSearchSuite } from '@mailkeep/testkit';
import { expect, it } from 'vitest';
import { find, folder, id, message, signal, started } from '../testing/samples.js';

semanticSearchSuite('sqlite-vec', (embeddings) => {
  const dir = mkdtempSync(join(tmpdir(), 'mailkeep-vectors-'));
  return {
    create: () => semantic({ embeddings, vectors: sqliteVec({ dir }), batchSize: 256 }),
    close: () => rmSync(dir, { recursive: true }),
  };
});

it('leaves neither the vector nor the fields of a removed message in its files after a scrub', async () => {
  const dir = folder();
  const vector = Float32Array.of(0.123, 0.456, 0.789);
  const embed = async (texts) => texts.map((text) => (text === 'secret' ? vector : [0, 0, 0]));
  const search = await started({ embeddings: { model: 'm', embed }, vectors: sqliteVec({ dir }) });
  await search.index('a', [message(1, 'other'), message(2, 'secret', { tags: ['lawsuit'] })], signal);
  expect(await find(search, 'secret')).toEqual([id(2), id(1)]);
  const traces = () => {
    const bytes = Buffer.concat(readdirSync(dir).map((name) => readFileSync(join(dir, name))));
    return [bytes.includes(Buffer.from(vector.buffer)), bytes.includes('lawsuit')];
  };
  expect(traces()).toEqual([true, true]);
  await search.remove('a', [id(2)], signal);
  await search.scrub();
  expect(traces()).toEqual([false, false]);
});

it('starts on a damaged file, says what to do, and has a new identity once it is deleted', async () => {
  const dir = folder();
  const search = await started({ vectors: sqliteVec({ dir }) });
  const identity = await search.identity(signal);
  await search.close();
  writeFileSync(join(dir, 'vectors.db'), 'no database'.repeat(100));
  await search.start();
  await expect(search.identity(signal)).rejects.toThrow(/is damaged.*Delete it/);
  rmSync(join(dir, 'vectors.db'));
  expect(await search.identity(signal)).not.toBe(identity);
});
