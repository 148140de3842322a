import { matchesFilter, type Query, type Search, type SearchPosition, type SearchRequest } from '@mailkeep/core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { comparison, conditions, SEED } from './arbitraries.js';
import { collect, range, type SetUp, useFixture, uuid } from './fixture.js';
import { document, matchesQuery, queries, sampleDocuments, text } from './search-model.js';

const everything: Query = { op: 'and', of: [] };

async function find(search: Search, query: Query, more: Partial<SearchRequest> = {}, tenant = 'a'): Promise<string[]> {
  return (await search.query(tenant, { query, sort: 'date_asc', limit: 100, ...more })).hits.map(({ id }) => id);
}

/** Declares the tests that every Search must pass. */
export function searchSuite(name: string, setUp: SetUp<Search>): void {
  describe(`Search: ${name}`, () => {
    const open = useFixture(setUp);

    it('answers every query under every Filter as core means them', async () => {
      const search = await open();
      const all = sampleDocuments(40);
      await search.index('a', all);
      await search.index(
        'b',
        all.map((other, i) => ({ ...other, id: uuid(100 + i) })),
      );
      const filters = fc.option(conditions(comparison), { nil: undefined, freq: 2 });
      const property = fc.asyncProperty(fc.oneof(queries, fc.constant(everything)), filters, async (query, filter) => {
        const expected = all
          .filter((candidate) => matchesQuery(query, candidate) && (!filter || matchesFilter(filter, candidate)))
          .sort((a, b) => a.sentAt - b.sentAt)
          .map(({ id, sentAt }) => ({ id, sentAt }));
        const result = await search.query('a', { query, filter, sort: 'date_asc', limit: 100 });
        expect(result).toEqual({ total: expected.length, hits: expected });
        const ids = expected.map(({ id }) => id).sort();
        expect((await find(search, query, { filter, sort: 'relevance' })).sort()).toEqual(ids);
        expect((await collect(search.scan('a', { query, filter }))).map(({ id }) => id).sort()).toEqual(ids);
      });
      await fc.assert(property, { seed: SEED, numRuns: 600 });
    });

    it('matches no phrase across two lines or two fields', async () => {
      const search = await open();
      await search.index('a', [
        document(1, { body: ['x purchase', 'order x'] }),
        document(2, { body: ['purchase'], subject: ['order'] }),
        document(3, { body: ['x', 'purchase order'] }),
      ]);
      expect(await find(search, text('purchase order'))).toEqual([uuid(3)]);
    });

    it('finds phrases anywhere in a long text, and terms of the greatest length', async () => {
      const search = await open();
      const long = `${range(200_000)
        .map((n) => `w${n} the`)
        .join(' ')} very end`;
      const term = 'я'.repeat(119);
      await search.index('a', [document(1, { body: [long] }), document(2, { body: ['end very the', `${term}a`] })]);
      for (const phrase of ['the very end', 'w199999 the w200000', 'w8192 the w8193 the w8194']) {
        expect(await find(search, text(phrase)), phrase).toEqual([uuid(1)]);
        expect(await find(search, { op: 'not', of: text(phrase) }), phrase).toEqual([uuid(2)]);
      }
      expect(await find(search, text('w5 the w7'))).toEqual([]);
      expect(await find(search, text('w1999', undefined, true))).toEqual([uuid(1)]);
      expect(await find(search, text(`${term}a`))).toEqual([uuid(2)]);
      expect(await find(search, text(`${term}b`))).toEqual([]);
    });

    it('uses every part of a wide or a deep query', async () => {
      const search = await open();
      const words = range(1000).map((n) => `w${n}`);
      await search.index('a', [
        document(1, { body: [words.join(' ')] }),
        document(2, { body: [words.slice(0, -1).join(' ')] }),
      ]);
      expect(await find(search, { op: 'and', of: words.map((word) => text(word)) })).toEqual([uuid(1)]);
      expect(await find(search, text(words.join(' ')))).toEqual([uuid(1)]);
      let deep: Query = text('w1000');
      for (let depth = 0; depth < 32; depth++)
        deep = { op: 'or', of: [text('none'), { op: 'and', of: [text('w1'), deep] }] };
      expect(await find(search, deep)).toEqual([uuid(1)]);
    });

    it('counts exactly, sorts strictly, and reaches every match by cursor, offset and scan', async () => {
      const search = await open();
      const all = range(10_050).map((n) =>
        document(n, { body: ['common '.repeat(1 + (n % 5)).trim()] }, (n * 37) % 101),
      );
      await search.index('a', all);
      const query = text('common');
      const oldestFirst = all.toSorted((a, b) => a.sentAt - b.sentAt).map(({ id }) => id);
      for (const [sort, expected] of [
        ['date_asc', oldestFirst],
        ['date_desc', oldestFirst.toReversed()],
      ] as const) {
        const hits: SearchPosition[] = [];
        for (const _page of range(11)) {
          const result = await search.query('a', { query, sort, limit: 1001, after: hits.at(-1) });
          expect(result.total).toBe(all.length);
          hits.push(...result.hits);
        }
        expect(hits.map(({ id }) => id)).toEqual(expected);
        expect(await find(search, query, { sort, offset: 10_040 })).toEqual(expected.slice(10_040));
      }
      expect(await find(search, query, { sort: 'relevance', offset: 10_000 })).toHaveLength(50);
      expect(await search.query('a', { query, sort: 'date_desc', limit: 0 })).toEqual({ total: all.length, hits: [] });
      expect((await collect(search.scan('a', { query }))).map(({ id }) => id).sort()).toEqual(all.map(({ id }) => id));
    });

    it('ranks a message about a word above one that mentions it', async () => {
      const search = await open();
      await search.index('a', [
        document(1, { subject: ['budget'], body: ['the budget is a budget'] }),
        document(2, { body: [`${'other words '.repeat(50)}budget`] }),
        ...range(5).map((n) => document(2 + n, { body: ['nothing here'] })),
      ]);
      expect(await find(search, text('budget'), { sort: 'relevance' })).toEqual([uuid(1), uuid(2)]);
    });

    it('tolerates typos when asked, and only in wanted words of five letters or more', async (context) => {
      const search = await open();
      context.skip(!search.toleratesTypos, 'The engine does not tolerate typos');
      const bodies = [
        'invoice',
        'invoise',
        'imvoise',
        'agreement',
        'agrement',
        'agremant',
        'agremand',
        'plan',
        'plans',
      ];
      const more = ['order', 'ordex', 'invoice due', 'abc123', 'abc124', 'договор', 'план', 'contract', 'comtrakt'];
      const all = [...bodies, ...more];
      await search.index('a', [
        ...all.map((body, i) => document(i + 1, { body: [body] })),
        document(99, { subject: ['ordex'] }),
      ]);
      const body = (terms: string, prefix = false): Query => text(terms, ['body'], prefix);
      const not = (of: Query): Query => ({ op: 'not', of });
      const cases: [Query, string[]][] = [
        [body('invoice'), ['invoice', 'invoise', 'invoice due']],
        [body('agreement'), ['agreement', 'agrement', 'agremant']],
        [body('contract'), ['contract']],
        [body('order'), ['order', 'ordex']],
        [body('plan'), ['plan']],
        [body('догавор'), ['договор']],
        [body('плон'), []],
        [body('abc123'), ['abc123']],
        [body('invoise due'), []],
        [body('invois', true), ['invoise']],
        [{ op: 'and', of: [body('invoise'), body('due')] }, ['invoice due']],
        [{ op: 'or', of: [body('ordes'), body('plan')] }, ['plan', 'order', 'ordex']],
        [{ op: 'and', of: [body('invoice'), not(body('invoise'))] }, ['invoice', 'invoice due']],
        [not(not(body('order'))), ['order']],
      ];
      for (const [query, expected] of cases) {
        const { total, hits } = await search.query('a', { query, sort: 'date_asc', limit: 100, typos: true });
        const ids = expected.map((each) => uuid(all.indexOf(each) + 1));
        expect([total, hits.map(({ id }) => id)], JSON.stringify(query)).toEqual([ids.length, ids]);
      }
      expect(await find(search, body('order'))).toEqual([uuid(10)]);
      expect(await collect(search.scan('a', { query: body('order') }))).toEqual([{ id: uuid(10), revision: 1 }]);
    });

    it('replaces and removes documents, within their tenant', async () => {
      const search = await open();
      for (const tenant of ['a', 'A'])
        await search.index(
          tenant,
          range(2).map((n) => document(n, { body: ['old'] })),
        );
      await search.index('a', [{ ...document(1, { body: ['new'] }), revision: 2, tags: ['t'] }]);
      expect(await find(search, text('old'))).toEqual([uuid(2)]);
      expect(await find(search, text('new'), { filter: { op: 'eq', field: 'tags', value: 't' } })).toEqual([uuid(1)]);
      await search.remove('a', [uuid(2), uuid(9)]);
      await search.remove('a', []);
      await search.index('a', []);
      expect(await collect(search.scan('a', { query: everything }))).toEqual([{ id: uuid(1), revision: 2 }]);
      expect(await find(search, text('old'), {}, 'A')).toEqual([uuid(1), uuid(2)]);
      expect(await find(search, everything, {}, 'unknown')).toEqual([]);
    });

    it('has the same identity and documents in another instance', async () => {
      const [first, second] = await Promise.all([open(), open()]);
      const identities = await Promise.all([first.identity(), second.identity()]);
      await Promise.all(
        [first, second].map((search, i) =>
          search.index(
            'a',
            range(50).map((n) => document(n + i)),
          ),
        ),
      );
      await first.close?.();
      expect(identities).toEqual([await second.identity(), await (await open()).identity()]);
      expect(await find(second, everything)).toEqual(range(51).map(uuid));
    });
  });
}
