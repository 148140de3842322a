import { parseOptions, type Search } from '@mailkeep/core';
import { confirm } from './confirm.js';
import { rowSchema, walk } from './documents.js';
import { PRIMARY_KEY, toEntry } from './entry.js';
import { documentKey } from './keys.js';
import { type MeilisearchOptions, optionsSchema } from './options.js';
import { prepare, requireSame } from './prepare.js';
import { allowed, answer } from './query.js';
import { connect } from './server.js';
import { doubtful, translate } from './translate.js';

const SCAN_PAGE = 2000;

/** Search in Meilisearch. All tenants share one index. */
export function meilisearch(options: MeilisearchOptions): Search {
  const checked = parseOptions(optionsSchema, options, 'Meilisearch options');
  const server = connect(checked);
  const index = { server, path: `/indexes/${checked.index}` };

  /** Posts the items as JSON arrays sized in bytes, and holds no more than one of those. */
  async function write<T>(
    route: string,
    items: readonly T[],
    toJson: (item: T) => Promise<string> | string,
  ): Promise<void> {
    if (items.length === 0) return;
    const identity = await prepare(index);
    const batch: string[] = [];
    let bytes = 1;
    const send = async (): Promise<void> => {
      await server.write('POST', index.path + route, `[${batch.splice(0).join(',')}]`);
      await requireSame(index, identity);
      bytes = 1;
    };
    for (const item of items) {
      const json = await toJson(item);
      const size = Buffer.byteLength(json) + 1;
      if (batch.length > 0 && bytes + size > checked.maxRequestBytes) await send();
      batch.push(json);
      bytes += size;
    }
    await send();
  }

  return {
    name: 'meilisearch',
    toleratesTypos: true,
    identity: () => prepare(index),
    index: (tenantId, documents) =>
      write(`/documents?primaryKey=${PRIMARY_KEY}`, documents, (document) => toEntry(tenantId, document)),
    remove: (tenantId, ids) => write('/documents/delete-batch', ids, (id) => JSON.stringify(documentKey(tenantId, id))),
    async query(tenantId, request) {
      await prepare(index);
      return answer({ ...index, tenantId }, request, checked.maxCandidates);
    },
    async *scan(tenantId, request) {
      const identity = await prepare(index);
      const scope = { ...index, tenantId };
      const query = allowed(request);
      const bounds = translate(query);
      // One walk over all candidates: of two, a message that changes between them could be in both or in neither.
      const pages = doubtful(bounds)
        ? confirm(scope, query, bounds.possible)
        : walk(scope, rowSchema, bounds.sure, SCAN_PAGE);
      for await (const rows of pages) yield rows.map(({ messageId, revision }) => ({ id: messageId, revision }));
      await requireSame(index, identity);
    },
    close: server.close,
  };
}
