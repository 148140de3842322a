import { createHash } from 'node:crypto';
import { type MessageText, parseOptions, type SemanticDocument, type SemanticSearch } from '@mailkeep/core';
import { z } from 'zod';
import { type Embeddings, embedChecked } from './embeddings/embeddings.js';
import type { Scope, Vectors } from './vectors.js';

/** What `semantic()` joins: a model that makes vectors, and a place that keeps them. */
export interface SemanticOptions {
  /** `ollama()`, `openAiCompatible()`, or the host's own `{ model, embed }`. */
  embeddings: Embeddings;
  /** `sqliteVec()` or `qdrant()`. */
  vectors: Vectors;
  /** How much of a subject and body together, or of a query, is embedded. Default: 2,000. */
  maxCharacters?: number;
  /** Put before each message, for a model that was trained with one, such as `'search_document: '`. */
  documentPrefix?: string;
  /** Put before what somebody typed. */
  queryPrefix?: string;
  /** Texts in one call of the model. Default: 32. */
  batchSize?: number;
}

const optionsSchema = z.strictObject({
  embeddings: z.custom<Embeddings>(
    (value) => z.object({ model: z.string().min(1), embed: z.function() }).safeParse(value).success,
    'Expected ollama(), openAiCompatible(), or { model, embed } with the name of the model and a function',
  ),
  vectors: z.custom<Vectors>((value) => typeof Object(value).put === 'function', 'Expected sqliteVec() or qdrant()'),
  maxCharacters: z.int().min(1).max(20_000).default(2000),
  documentPrefix: z.string().default(''),
  queryPrefix: z.string().default(''),
  batchSize: z.int().min(1).max(256).default(32),
});

const hashOf = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 32);

/** Search by meaning: the `semantic` option of `createArchive`. */
export function semantic(options: SemanticOptions): SemanticSearch {
  const { embeddings, vectors, maxCharacters, documentPrefix, queryPrefix, batchSize } = parseOptions(
    optionsSchema,
    options,
    'semantic options',
  );
  const space = hashOf(JSON.stringify([embeddings.model, embeddings.dimensions, documentPrefix, maxCharacters]));

  // Some services refuse an empty text, or half of a surrogate pair.
  const cut = (text: string): string => text.replace(/\s+/g, ' ').trim().slice(0, maxCharacters).toWellFormed() || '-';
  const textOf = (like: string | MessageText): string =>
    typeof like === 'string' ? queryPrefix + cut(like) : documentPrefix + cut(`${like.subject} ${like.text}`);

  async function indexBatch(scope: Scope, documents: readonly SemanticDocument[]): Promise<void> {
    const entries = documents.map(({ subject, text, ...fields }) => {
      const input = textOf({ subject, text });
      return { fields, input, hash: hashOf(input) };
    });
    const stored = await vectors.get(
      scope,
      documents.map(({ id }) => id),
    );
    const known = new Map(stored.map(({ hash, vector }) => [hash, vector]));
    const missing = new Map(entries.filter(({ hash }) => !known.has(hash)).map(({ hash, input }) => [hash, input]));
    const made = await embedChecked(embeddings, [...missing.values()], scope.signal, stored[0]?.vector.length);
    for (const [i, hash] of [...missing.keys()].entries()) known.set(hash, made[i] as Float32Array);
    await vectors.put(
      scope,
      entries.map(({ fields, hash }) => ({ fields, hash, vector: known.get(hash) as Float32Array })),
    );
  }

  return {
    name: `semantic-${vectors.name}`,
    start: async () => vectors.start?.(),
    async close() {
      try {
        await embeddings.close?.();
      } finally {
        await vectors.close?.();
      }
    },
    scrub: vectors.scrub?.bind(vectors),
    identity: (signal) => vectors.identity(space, signal),
    async index(tenantId, documents, signal) {
      // Each batch is stored before the next is embedded, so that a second try does not pay for it again.
      for (let at = 0; at < documents.length; at += batchSize) {
        signal.throwIfAborted();
        await indexBatch({ space, tenantId, signal }, documents.slice(at, at + batchSize));
      }
    },
    async remove(tenantId, ids, signal) {
      if (ids.length > 0) await vectors.remove({ space, tenantId, signal }, ids);
    },
    count: (tenantId, signal) => vectors.count({ space, tenantId, signal }),
    scan: (tenantId, signal) => vectors.scan({ space, tenantId, signal }),
    async nearest(tenantId, { like, filter, limit }, signal) {
      if (limit < 1) return [];
      const [vector] = await embedChecked(embeddings, [textOf(like)], signal);
      return vectors.nearest({ space, tenantId, signal }, vector as Float32Array, filter, limit);
    },
  };
}
