import { backoffMs } from '@mailkeep/connector-kit';
import { MailkeepError, type SearchDocument } from '@mailkeep/core';
import { groupByWeight } from '@mailkeep/core/plugin';
import type { Client } from './client.js';
import { ensureIndex } from './identity.js';
import { documentKey, storedDocument } from './layout.js';
import { NO_INDEX, refusal, type ServerError } from './refusal.js';

interface Outcome {
  status: number;
  result?: string;
  error?: ServerError;
}

interface BulkReply {
  items?: { index?: Outcome; delete?: Outcome }[];
}

/** No external version guards the write, since the kernel may index a lower revision again. */
export function indexAction(tenantId: string, document: SearchDocument): string {
  // Without require_alias, a write to a deleted index would make one with guessed mappings.
  const index = { _id: documentKey(tenantId, document.id), require_alias: true };
  return `${JSON.stringify({ index })}\n${JSON.stringify(storedDocument(tenantId, document))}\n`;
}

export function deleteAction(tenantId: string, id: string): string {
  return `${JSON.stringify({ delete: { _id: documentKey(tenantId, id) } })}\n`;
}

/** Resolves once every action is confirmed, durable and searchable. */
export async function bulk(client: Client, actions: string[]): Promise<void> {
  const { maxRequestBytes, maxAttempts, retryMs } = client.settings;
  for (let waiting of groupByWeight(actions, (action) => Buffer.byteLength(action), maxRequestBytes)) {
    for (let attempt = 1; ; attempt++) {
      const failures = await send(client, waiting);
      if (failures.length === 0) break;
      const final = failures.find((failure) => attempt >= maxAttempts || !mayPass(failure));
      if (final) throw refusal(client.place, final.status, final.error);
      if (failures.some(({ error }) => error?.type === NO_INDEX)) await ensureIndex(client);
      else await client.pause(backoffMs(retryMs, attempt));
      waiting = failures.map(({ action }) => action);
    }
  }
}

/** A full disk gives 429 too, but does not pass in seconds. */
function mayPass({ status, error }: Outcome): boolean {
  return error?.type === NO_INDEX || (status === 429 && error?.type !== 'cluster_block_exception');
}

/** Gives the actions that failed. */
async function send(client: Client, actions: string[]): Promise<(Outcome & { action: string })[]> {
  const wanted = 'filter_path=error,items.*.status,items.*.result,items.*.error';
  const path = `/${client.settings.index}/_bulk?refresh=true&timeout=10s&${wanted}`;
  const { items = [] } = await client.call<BulkReply>('POST', path, { body: actions.join('') });
  return actions.flatMap((action, i) => {
    const outcome = items[i]?.index ?? items[i]?.delete;
    if (!outcome) throw new MailkeepError('SEARCH_FAILED', `OpenSearch at ${client.place} did not confirm a write.`);
    return outcome.status < 300 || outcome.result === 'not_found' ? [] : { ...outcome, action };
  });
}
