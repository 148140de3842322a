import { type Filter, matchesFilter, type SemanticDocument, type SemanticSearch } from '@mailkeep/core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { comparison, conditions, SEED, sampleFields } from './arbitraries.js';
import { collect, type Fixture, range, useFixture, uuid } from './fixture.js';
import { document } from './search-model.js';

/** The suite's model: `at N` in a text gives a unit vector at N degrees. The suite renames it and takes it down. */
export interface SampleEmbeddings {
  readonly model: string;
  embed(texts: readonly string[]): Promise<number[][]>;
}

const everything: Filter = { op: 'and', of: [] };
const { signal } = new AbortController();

const at = (n: number, degrees = n): SemanticDocument => ({ ...document(n), subject: '', text: `at ${degrees}` });

function find(search: SemanticSearch, filter = everything, limit = 1000, tenant = 'a'): Promise<string[]> {
  return search.nearest(tenant, { like: 'at 0', filter, limit }, signal);
}

function ordersAString(filter: Filter): boolean {
  if ('of' in filter) return [filter.of].flat().some(ordersAString);
  return 'value' in filter && filter.op !== 'eq' && typeof filter.value === 'string';
}

/**
 * Declares the tests that every SemanticSearch must pass. The fixture's `create` must use `embeddings`, under the name that
 * it has at that moment. With `ordersStrings: false`, `lt`, `lte`, `gt` and `gte` on a string must be `INVALID_QUERY`.
 */
export function semanticSearchSuite(
  name: string,
  setUp: (embeddings: SampleEmbeddings) => Fixture<SemanticSearch> | Promise<Fixture<SemanticSearch>>,
  { ordersStrings = true }: { ordersStrings?: boolean } = {},
): void {
  describe(`SemanticSearch: ${name}`, () => {
    let isDown = false;
    const embeddings = {
      model: 'first',
      async embed(texts: readonly string[]) {
        if (isDown) throw new Error('The model is down.');
        const angles = texts.map((text) => (Number(/at (\d+)/.exec(text)?.[1] ?? 180) * Math.PI) / 180);
        return angles.map((angle) => [Math.cos(angle), Math.sin(angle), ...(embeddings.model === 'first' ? [] : [0])]);
      },
    };
    const open = useFixture(() => {
      isDown = false;
      embeddings.model = 'first';
      return setUp(embeddings);
    });

    it('chooses the nearest among what passes any Filter, as core means it', async () => {
      const search = await open();
      const all = sampleFields(40).map((fields, i) => ({ ...at(i + 1, 4 * (40 - i)), ...fields }));
      await search.index('a', all, signal);
      await search.index('A', [at(100, 0)], signal);
      const filters = fc.oneof(comparison, conditions(comparison));
      const property = fc.asyncProperty(filters, fc.constantFrom(3, 1000), async (filter, limit) => {
        const found = find(search, filter, limit);
        if (!ordersStrings && ordersAString(filter)) {
          await expect(found).rejects.toMatchObject({ code: 'INVALID_QUERY' });
          fc.pre(false);
        }
        const expected = all.filter((candidate) => matchesFilter(filter, candidate)).map(({ id }) => id);
        expect(await found).toEqual(expected.reverse().slice(0, limit));
      });
      await fc.assert(property, { seed: SEED, numRuns: 300 });
    });

    it('reaches past a thousand nearer documents, and takes thousands of ids', async () => {
      const search = await open();
      await search.index('a', [...range(1050).map((n) => at(n, n % 20)), at(5000, 90), at(5001, 80)], signal);
      const far: Filter = { op: 'not', of: { op: 'in', field: 'id', values: range(4000).map(uuid) } };
      expect(await find(search, far, 2)).toEqual([uuid(5001), uuid(5000)]);
      expect(new Set(await find(search)).size).toBe(1000);
      expect(await search.count('a', signal)).toBe(1052);
      expect((await collect(search.scan('a', signal))).sort()).toEqual([...range(1050), 5000, 5001].map(uuid));
      expect(await collect(search.scan('b', signal))).toEqual([]);
    });

    it('replaces and removes documents, within their tenant', async () => {
      const search = await open();
      expect([await find(search), await search.count('a', signal)]).toEqual([[], 0]);
      await search.remove('a', [uuid(1)], signal);
      for (const tenant of ['a', 'A'])
        await search.index(tenant, [at(1, 10), at(2, 20), at(3, 30), { ...at(4), text: '' }], signal);
      await search.index('a', [at(1, 40), { ...at(2, 20), tags: ['t'] }], signal);
      expect(await find(search)).toEqual([2, 3, 1, 4].map(uuid));
      expect(await find(search, { op: 'exists', field: 'tags' })).toEqual([uuid(2)]);
      const like = { subject: 'at 38', text: '' };
      expect(await search.nearest('a', { like, filter: everything, limit: 2 }, signal)).toEqual([1, 3].map(uuid));
      await search.remove('a', [uuid(2), uuid(9)], signal);
      await search.remove('a', [], signal);
      await search.index('a', [], signal);
      expect([await find(search), await search.count('a', signal)]).toEqual([[3, 1, 4].map(uuid), 3]);
      expect(await find(search, everything, 10, 'A')).toEqual(range(4).map(uuid));
      expect(await find(search, everything, 10, 'unknown')).toEqual([]);
    });

    it('starts, removes, counts and keeps its identity while the model is down, and blames no document', async () => {
      isDown = true;
      const first = await open();
      const identity = await first.identity(signal);
      const failure = await first.index('a', [at(1)], signal).catch((error: unknown) => error);
      expect(failure).toBeInstanceOf(Error);
      expect(failure).not.toMatchObject({ code: 'INVALID_INPUT' });
      isDown = false;
      await first.index('a', [at(1), at(2)], signal);
      await first.close?.();
      isDown = true;
      const second = await open();
      await second.remove('a', [uuid(1)], signal);
      expect([await second.count('a', signal), await second.identity(signal)]).toEqual([1, identity]);
    });

    it('has one identity in two instances, and a new one with no vectors after each change of model', async () => {
      const pair = await Promise.all([open(), open()]);
      const identities = await Promise.all(pair.map((search) => search.identity(signal)));
      await Promise.all(pair.map((search, i) => search.index('a', [at(10 + 10 * i)], signal)));
      expect([new Set(identities).size, await find(pair[0])]).toEqual([1, [uuid(10), uuid(20)]]);

      embeddings.model = 'second';
      const changed = await open();
      expect(await find(changed)).toEqual([]);
      identities.push(await changed.identity(signal));
      await changed.index('a', [at(10)], signal);
      expect([await find(changed), await changed.count('a', signal)]).toEqual([[uuid(10)], 1]);

      embeddings.model = 'first';
      identities.push(await pair[0].identity(signal));
      expect([new Set(identities).size, await pair[0].count('a', signal)]).toEqual([3, 0]);
    });
  });
}
