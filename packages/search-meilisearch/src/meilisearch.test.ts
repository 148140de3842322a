import { expect, it, onTestFinished } from 'vitest';
import { meilisearch } from './index.js';
import { startEngine } from './testing/engine.js';
import { Fault } from './testing/fault.js';

const ALL = { op: 'and', of: [] };
const body = (terms, prefix = false) => ({ op: 'text', fields: ['body'], terms: terms.split(' '), prefix });
const idOf = (n) => String(n).padStart(5, '0');
const documents = (texts, more = {}) =>
  texts.map((text, n) => ({ id: idOf(n), revision: 1, sentAt: n, text: { body: text, subject: '' }, ...more }));
const fails = (promise, code, pattern) =>
  expect(promise).rejects.toMatchObject({ code, message: expect.stringMatching(pattern) });

async function open(changes = {}, needsDouble = false) {
  const engine = await startEngine({ needsDouble });
  const search = meilisearch({ ...engine.options, retryMs: 1, ...changes });
  onTestFinished(() => search.close().then(engine.close));
  const find = async (query = ALL, more = {}) =>
    (await search.query('a', { query, sort: 'date_asc', limit: 2000, ...more })).hits.map(({ id }) => Number(id));
  async function scan(query, between = () => {}) {
    const ids = [];
    for await (const batch of search.scan('a', { query })) {
      ids.push(...batch.map(({ id }) => id));
      await between(batch.map(({ id }) => id));
    }
    return ids;
  }
  return { ...engine, search, find, scan };
}

const openDouble = (changes = {}) => open(changes, true);

it('checks its options', () => {
  for (const options of [
    { url: 'localhost' },
    { url: 'http://a:b@localhost' },
    { url: 'http://localhost', index: 'a/b' },
  ])
    expect(() => meilisearch(options)).toThrow(/Invalid Meilisearch options/);
});

it('counts a write only when its task has succeeded', async () => {
  const { search, double, find } = await openDouble();
  await search.index('a', documents(['old']));
  double.onTask = () => {
    throw new Fault(500, 'no_space_left_on_device');
  };
  await fails(search.index('a', documents(['new'])), 'SEARCH_FAILED', /no_space_left/);
  double.onTask = () => 'canceled';
  await fails(search.remove('a', [idOf(0)]), 'SEARCH_FAILED', /canceled/);
  expect(await find(body('old'))).toEqual([0]);
});

it('says that a server is too old', async () => {
  const { search, double } = await openDouble();
  double.isOld = true;
  await fails(search.index('a', documents(['text'])), 'SEARCH_FAILED', /too old.*facetSearch/);
});

it('gives up on a task that does not end, and stops waiting when closed', async () => {
  const { search, double, options } = await openDouble({ taskTimeoutMs: 1 });
  double.isPaused = true;
  await fails(search.identity(), 'UNAVAILABLE', /still processing/);
  const patient = meilisearch(options);
  await Promise.all([fails(patient.identity(), 'CLOSED', /closed/), patient.close()]);
});

it('sizes requests in bytes, and refuses a document that the server cannot take', async () => {
  const { search, double, find } = await openDouble({ maxRequestBytes: 4000 });
  double.maxPayloadBytes = 4000;
  const all = documents(Array(70).fill('я'.repeat(40)));
  await search.index('a', all);
  expect(await find()).toHaveLength(70);
  await fails(search.index('a', documents(['a '.repeat(3000).trim()])), 'TOO_LARGE', /payload limit/);
  await search.remove(
    'a',
    all.map(({ id }) => id),
  );
  expect(await find()).toEqual([]);
});

it('waits for room in a full queue, but not for ever', async () => {
  const { search, double, find } = await openDouble();
  await search.index('a', documents(['a']));
  double.busyFor = 3;
  expect(await find()).toEqual([0]);
  double.busyFor = 4;
  await fails(find(), 'UNAVAILABLE', /too_many_search_requests/);
});

it('names a wrong key, a missing key and a server that is down', async () => {
  for (const apiKey of ['wrong', undefined])
    await fails((await openDouble({ apiKey })).find(), 'UNAVAILABLE', /apiKey/);
  const { search, double } = await openDouble();
  await double.close();
  await fails(search.identity(), 'UNAVAILABLE', /127\.0\.0\.1:\d+.*host and port/);
});

it('changes its identity with a lost index, and keeps it when it mends the settings', async () => {
  const { search, raw, find } = await open();
  await search.index('a', documents(['a']));
  const before = await search.identity();
  await raw.write('PATCH', '/settings', { filterableAttributes: [] });
  expect([await find(body('a')), await search.identity()]).toEqual([[0], before]);
  await raw.write('DELETE', '');
  expect(await find()).toEqual([]);
  expect(await search.identity()).not.toBe(before);
});

it('fails a write during which the index is lost, and leaves the new one with its settings', async () => {
  const { search, double, options } = await openDouble();
  await search.identity();
  const { settings } = double.indexes.get(options.index);
  double.onTask = ({ type }) => {
    if (type === 'documentAdditionOrUpdate') double.indexes.clear();
  };
  await fails(search.index('a', documents(['a'])), 'SEARCH_FAILED', /deleted or replaced/);
  expect(double.indexes.get(options.index).settings).toEqual(settings);
});

it('leaves an index of other data alone', async () => {
  const { search, raw } = await open();
  await raw.write('POST', '/documents', [{ id: 1 }]);
  await fails(search.index('a', documents(['a'])), 'CONFLICT', /another index/);
  expect((await raw.call('GET', '/settings')).filterableAttributes).toEqual([]);
});

it('scans every match while the caller removes them, and fails if the index is replaced', async () => {
  const { search, scan, find, raw } = await open();
  const all = documents(Array.from({ length: 2100 }, (_, n) => `w${n} ${n < 300 ? 'a b c' : 'a'}`));
  const ids = all.map(({ id }) => id);
  const remove = (batch) => search.remove('a', batch);
  await search.index('a', all);
  expect(await find(body('w', true), { offset: 2099 })).toEqual([2099]);
  expect(await scan(body('a'), remove)).toEqual(ids);
  await search.index('a', all.slice(0, 400));
  expect(await scan(body('a b c'), remove)).toEqual(ids.slice(0, 300));
  await fails(
    scan(ALL, () => raw.write('DELETE', '')),
    'SEARCH_FAILED',
    /deleted or replaced/,
  );
});

it('confirms long phrases and prefixes, and refuses a search, but no scan, with too many candidates', async () => {
  const { search, find, scan } = await open({ maxCandidates: 2 });
  const long = 'я'.repeat(100);
  await search.index('a', documents(['a b c', 'a b\nb c', 'x y z', 'x y z', 'x y z', `${long}ab`, `${long}bb`]));
  expect(await find(body('a b c'))).toEqual([0]);
  expect(await find({ op: 'not', of: body('a b c') })).toEqual([1, 2, 3, 4, 5, 6]);
  expect(await find(body(`${long}a`, true))).toEqual([5]);
  await fails(find(body('x y z')), 'INVALID_QUERY', /maxCandidates/);
  expect(await scan(body('x y z'))).toHaveLength(3);
});

it('stays within the nesting of filters', async () => {
  const { search, find } = await open();
  await search.index('a', documents(['a b c', 'a b\nb c']));
  let query = body('a b c');
  for (let depth = 0; depth < 100; depth++) {
    query = { op: 'not', of: depth < 50 ? query : { op: 'and', of: [body('a'), query] } };
    if (depth % 10 === 9) expect(await find(query, { sort: 'relevance' })).toEqual([0]);
  }
});

it('pages through the bands of relevance', async () => {
  const { search, find } = await open();
  const texts = [
    ['a b', 'a a a b'],
    ['a b', 'c'],
    ['a', 'b'],
    ['', 'a a a b'],
    ['', 'a b'],
    ['', 'b a'],
  ];
  await search.index(
    'a',
    documents(texts).map((each, n) => ({ ...each, text: { subject: texts[n][0], body: texts[n][1] } })),
  );
  const query = { op: 'and', of: ['a', 'b'].map((word) => ({ ...body(word), fields: ['subject', 'body'] })) };
  const pages = await Promise.all([0, 2, 4, 5].map((offset) => find(query, { sort: 'relevance', offset, limit: 2 })));
  expect(pages).toEqual([[0, 1], [2, 3], [5, 4], [4]]);
});

it('takes a typo anywhere in a word, and refuses when the list of spellings was cut off', async () => {
  const { search, find, double } = await openDouble();
  await search.index('a', documents(['border', 'rder', 'odrer', '0rder', 'or der', 'odrex', 'ordered']));
  expect(await find(body('order'), { typos: true })).toEqual([0, 1, 2, 3]);
  double.searchMs = 60_000;
  await fails(find(body('order'), { typos: true }), 'INVALID_QUERY', /without typos/);
  expect(await find(body('border'))).toEqual([0]);
});
