import { ollama, openAiCompatible, qdrant } from '@mailkeep/search-semantic';
import { describe, expect, it } from 'vitest';
import { ollamaDouble, openAiDouble, wordVector } from '../testing/embedding-doubles.js';
import { qdrantDouble } from '../testing/qdrant-double.js';
import { closing, message, signal, started, words } from '../testing/samples.js';

async function searchWith(embeddings, options = {}) {
  const { url } = closing(await qdrantDouble());
  return started({ embeddings, vectors: qdrant({ url, apiKey: 'key' }), ...options });
}

const indexOne = async (embeddings, text = 'text', options = {}) =>
  (await searchWith(embeddings, options)).index('a', [message(1, text)], signal);

describe('ollama', () => {
  it('waits for a full queue, and explains a missing model and ignored dimensions', async () => {
    const { url, failures } = closing(await ollamaDouble());
    failures.push(503, 503);
    const embeddings = closing(ollama({ url, model: 'words', retryMs: 1, dimensions: 8 }));
    expect(await embeddings.embed(['a', 'b'], signal)).toEqual([wordVector('a', 8), wordVector('b', 8)]);
    await expect(indexOne(ollama({ url, model: 'other' }))).rejects.toThrow(/ollama pull other/);
    await expect(indexOne(ollama({ url, model: 'words', dimensions: 99 }))).rejects.toThrow(/64 numbers, not 99/);
  });
});

describe('openAiCompatible', () => {
  const at = ({ url }, more = {}) =>
    closing(openAiCompatible({ url: `${url}/v1/?version=2`, model: 'words', apiKey: 'key', retryMs: 1, ...more }));

  it('puts vectors in the order of their texts, and refuses a reply that does not give it', async () => {
    const server = closing(await openAiDouble());
    server.failures.push(429);
    expect(await at(server).embed(['a', 'b'], signal)).toEqual([wordVector('a'), wordVector('b')]);
    expect(server.requests[1].url.search).toBe('?version=2');
    const confused = closing(await openAiDouble((data) => data.map((item) => ({ ...item, index: 0 }))));
    await expect(at(confused).embed(['a', 'b'], signal)).rejects.toThrow(/which vector/);
  });

  it('halves a text that is too long for the model, and no other', async () => {
    const embeddings = at(closing(await openAiDouble()));
    const [fits, start] = ['a '.repeat(1000) + 'b '.repeat(400), `${'c '.repeat(1000)}😀`];
    const tooLong = start + 'd '.repeat(3001);
    const expected = [fits, start, 'e'].map((text) => wordVector(text));
    expect(await embeddings.embed([fits, tooLong, 'e'], signal)).toEqual(expected);
  });

  it('blames a message for its own refusal only, and does not repeat a key', async () => {
    const server = closing(await openAiDouble());
    await expect(indexOne(at(server), '<|endoftext|> '.repeat(100))).rejects.toMatchObject({ code: 'INVALID_INPUT' });
    await expect(indexOne(at(server, { dimensions: 99 }))).rejects.toMatchObject({ code: 'SEARCH_FAILED' });
    await expect(indexOne(at(server, { apiKey: 'secret' }))).rejects.toThrow(/answered 401\. Check apiKey\.$/);
  });
});

describe("the host's function", () => {
  it.each([
    ['too few vectors', () => [[1]], 'SEARCH_FAILED'],
    ['no list', () => undefined, 'SEARCH_FAILED'],
    ['two lengths', () => [[1], [1, 2]], 'SEARCH_FAILED'],
    ['empty vectors', () => [[], []], 'SEARCH_FAILED'],
    ['NaN for every text', (texts) => texts.map(() => [Number.NaN]), 'SEARCH_FAILED'],
    ['null for one text', (texts) => texts.map((text) => [text === 'b' ? null : 1]), 'INVALID_INPUT'],
    ['more than a float holds', (texts) => texts.map((text) => [text === 'b' ? 1e39 : 1]), 'INVALID_INPUT'],
  ])('stores nothing when it gives %s', async (_name, embed, code) => {
    const search = await searchWith({ ...words, embed });
    await expect(search.index('a', [message(1, 'a'), message(2, 'b')], signal)).rejects.toMatchObject({ code });
    expect(await search.count('a', signal)).toBe(0);
  });
});

it.each([ollama, openAiCompatible, qdrant])('has no default host: %o', (factory) => {
  expect(() => factory(factory === qdrant ? {} : { model: 'm' })).toThrow(/Invalid \w+ options\. url/);
});
