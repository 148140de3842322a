import { ollama, openAiCompatible } from '@mailkeep/search-semantic';
import { sqliteVec } from '@mailkeep/search-semantic/sqlite';
import { describe, expect, it } from 'vitest';
import { find, folder, id, message, signal, started } from '../testing/samples.js';

const { MAILKEEP_TEST_OLLAMA_URL: url, MAILKEEP_TEST_OLLAMA_MODEL: model = 'all-minilm' } = process.env;

describe.each([
  ['its own API', (more) => ollama({ url, model, ...more })],
  ['its OpenAI endpoint', (more) => openAiCompatible({ url: `${url}/v1`, model, ...more })],
])('Ollama, through %s', (_name, create) => {
  async function indexed(texts, more) {
    const search = await started({ embeddings: create(more), vectors: sqliteVec({ dir: folder() }) });
    const messages = texts.map((text, n) => message(n, text));
    await search.index('a', messages, signal);
    return search;
  }

  it('finds a message that shares no word with the query', async () => {
    const search = await indexed(['lunch on friday', 'the invoice is overdue', '', 'holiday photos '.repeat(1000)]);
    expect((await find(search, 'unpaid bill'))[0]).toBe(id(1));
    expect((await find(search, 'vacation pictures'))[0]).toBe(id(3));
  });

  it('embeds long text in any script', async () => {
    const texts = ['漢字', 'привет мир ', '한국어 ', '😀', 'QUJD+/'].map((text) => text.repeat(1000));
    const search = await indexed(texts);
    expect(await search.count('a', signal)).toBe(texts.length);
    expect((await find(search, texts[0]))[0]).toBe(id(0));
  });

  it('names a missing model, and dimensions that the model does not have', async () => {
    await expect(indexed(['text'], { model: 'absent' })).rejects.toThrow(/404 \(model "absent" not found/);
    await expect(indexed(['text'], { dimensions: 99_999 })).rejects.toThrow(/numbers, not 99999/);
  });
});
