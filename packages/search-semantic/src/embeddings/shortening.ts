import { isMailkeepError } from '@mailkeep/core';
import type { Embeddings } from './embeddings.js';

/** Every model reads this many characters, so a refusal of fewer has another cause. */
const SHORT = 64;

/**
 * Halves a text that the service refuses until it is taken. A model's limit is in tokens, of which some scripts need
 * several for a character, and even Ollama's `truncate` can leave a text too long.
 */
export function shortening(request: Embeddings['embed']): Embeddings['embed'] {
  return async function embed(texts, signal): Promise<readonly ArrayLike<number>[]> {
    try {
      return await request(texts, signal);
    } catch (error) {
      if (!isMailkeepError(error, 'INVALID_INPUT') || texts.every(({ length }) => length <= SHORT)) throw error;
    }
    const [first = ''] = texts;
    if (texts.length === 1) return embed([first.slice(0, first.length >> 1).toWellFormed()], signal);
    const vectors: ArrayLike<number>[] = [];
    for (const text of texts) vectors.push(...(await embed([text], signal)));
    return vectors;
  };
}
