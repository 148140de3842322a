import { expect, it } from 'vitest';
import { pages } from './paging.js';

it('skips no page when the store runs each transaction twice', async () => {
  const rows = [1, 2, 3, 4, 5].map((id) => ({ id }));
  const repository = { key: 'id', list: async ({ after = 0, limit }) => rows.slice(after, after + limit) };
  const twice = (work) => work({}).then(() => work({}));
  const seen = [];
  for await (const page of pages(twice, () => repository, { limit: 2 })) seen.push(...page);
  expect(seen).toEqual(rows);
});
