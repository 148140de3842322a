import { parseOptions, type Search } from '@mailkeep/core';
import { bulk, deleteAction, indexAction } from './bulk.js';
import { createClient } from './client.js';
import { compose } from './compose.js';
import { pageOfHits, requireSameIndex, scanHits } from './hits.js';
import { ensureIndex } from './identity.js';
import { type OpenSearchOptions, optionsSchema } from './options.js';
import { scrub } from './scrub.js';

/** Search in OpenSearch. The index is made on first use, so the server need not be up when the archive starts. */
export function opensearch(options: OpenSearchOptions): Search {
  const client = createClient(parseOptions(optionsSchema, options, 'OpenSearch options'));
  let known: string | undefined;

  async function identity(): Promise<string> {
    known = await ensureIndex(client);
    return known;
  }

  /** A read of an index that has gone since it was last seen must fail, not find it empty. The next one starts anew. */
  async function ready(): Promise<string> {
    return known ?? identity();
  }

  return {
    name: 'opensearch',
    toleratesTypos: true,
    identity,
    async index(tenantId, documents) {
      await ready();
      await bulk(
        client,
        documents.map((document) => indexAction(tenantId, document)),
      );
    },
    async remove(tenantId, ids) {
      await ready();
      await bulk(
        client,
        ids.map((id) => deleteAction(tenantId, id)),
      );
    },
    async query(tenantId, request) {
      await ready();
      try {
        return await pageOfHits(client, await compose(client, tenantId, request), request);
      } catch (error) {
        known = undefined;
        throw error;
      }
    },
    async *scan(tenantId, { query, filter }) {
      const scanned = await ready();
      try {
        yield* scanHits(client, await compose(client, tenantId, { query, filter }));
        await requireSameIndex(client, scanned);
      } catch (error) {
        known = undefined;
        throw error;
      }
    },
    scrub: () => scrub(client),
    close: () => client.close(),
  };
}
