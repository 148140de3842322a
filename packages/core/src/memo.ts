import { LRUCache } from 'lru-cache';

const MAX_ENTRIES = 1000;
const MAX_KEY_LENGTH = 300;

/** Remembers a pure function's results for short texts: the same few addresses head most of a mailbox. */
export function remembering<T extends object>(compute: (text: string) => T): (text: string) => Readonly<T> {
  const cache = new LRUCache<string, T>({ max: MAX_ENTRIES });
  return (text) => {
    if (text.length > MAX_KEY_LENGTH) return compute(text);
    let result = cache.get(text);
    if (!result) {
      // A slice of a header would keep the whole header block alive.
      const key = Buffer.from(text, 'utf16le').toString('utf16le');
      result = compute(key);
      cache.set(key, result);
    }
    return result;
  };
}
