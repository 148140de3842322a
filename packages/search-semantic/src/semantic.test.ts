import { qdrant, semantic } from '@mailkeep/search-semantic';
import { sqliteVec } from '@mailkeep/search-semantic/sqlite';
import { describe, expect, it, vi } from 'vitest';
import { qdrantDouble } from './testing/qdrant-double.js';
import { closing, find, folder, id, message, signal, started, words } from './testing/samples.js';

const onQdrant = async () => ({ url: closing(await qdrantDouble()).url, apiKey: 'key' });
const spy = () => ({ model: 'words', embed: vi.fn(words.embed) });
const sent = ({ embed }) => embed.mock.calls.map(([texts]) => texts);

describe.each([
  ['sqlite-vec', async () => sqliteVec({ dir: folder() })],
  ['Qdrant', async () => qdrant(await onQdrant())],
])('on %s', (_name, create) => {
  it('embeds in batches, and only text that it has not embedded', async () => {
    const embeddings = spy();
    const search = await started({ embeddings, vectors: await create(), batchSize: 3 });
    await search.index(
      'a',
      ['one', 'two', 'two', 'four'].map((text, n) => message(n, text)),
      signal,
    );
    await search.index('a', [message(0, 'new'), message(3, 'four', { tags: ['t'] })], signal);
    expect(sent(embeddings)).toEqual([['one', 'two'], ['four'], ['new']]);
    expect((await find(search, 'four'))[0]).toBe(id(3));
  });

  it('refuses vectors of another length under the same name', async () => {
    const embeddings = spy();
    const search = await started({ embeddings, vectors: await create() });
    await search.index('a', [message(1, 'one')], signal);
    embeddings.embed.mockResolvedValue([[1, 2]]);
    await expect(search.index('b', [message(2, 'two')], signal)).rejects.toThrow(/2 numbers.*of 64.*new name/);
    await expect(find(search, 'one')).rejects.toThrow(/new name/);
  });
});

it('cuts text and adds prefixes, and has a new identity when what it stores would differ', async () => {
  const [embeddings, server] = [spy(), await onQdrant()];
  const open = (options) => started({ embeddings, vectors: qdrant(server), ...options });
  const options = { maxCharacters: 9, documentPrefix: 'passage: ', queryPrefix: 'query: ' };
  const search = await open(options);
  await search.index('a', [message(1, '\n\n body 😀 more', { subject: 'Hi' }), message(2, '')], signal);
  await find(search, 'a long question');
  await find(search, { subject: 'Hi', text: 'you' });
  expect(sent(embeddings)).toEqual([
    ['passage: Hi body \ufffd', 'passage: -'],
    ['query: a long qu'],
    ['passage: Hi you'],
  ]);
  const identities = [await search.identity(signal)];
  for (const change of [{ queryPrefix: '' }, { maxCharacters: 10 }, { documentPrefix: '' }])
    identities.push(await (await open(Object.assign(options, change))).identity(signal));
  expect(identities.map((identity) => identities.indexOf(identity))).toEqual([0, 0, 2, 3]);
});

it("rejects with an abort's reason, and keeps the batches before it", async () => {
  const controller = new AbortController();
  const embed = async (texts, given) => {
    if (texts[0] === 'two') controller.abort(new Error('enough'));
    given.throwIfAborted();
    return words.embed(texts);
  };
  const search = await started({ embeddings: { ...words, embed }, vectors: qdrant(await onQdrant()), batchSize: 1 });
  await expect(search.index('a', [message(1, 'one'), message(2, 'two')], controller.signal)).rejects.toThrow(
    /^enough$/,
  );
  expect(await search.count('a', signal)).toBe(1);
});

it('asks for the name of a bare function', () => {
  expect(() => semantic({ embeddings: words.embed, vectors: sqliteVec({ dir: 'x' }) })).toThrow(/name of the model/);
});
