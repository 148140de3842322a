import { MailkeepError } from '@mailkeep/core';
import type { Client } from './client.js';
import { findIndex } from './identity.js';

const POLL_MS = 1000;
/** OpenSearch moves its leases on every 30 seconds. */
const MAX_POLLS = 100;
const MERGE_TIMEOUT_MS = 6 * 3_600_000;

interface Shard {
  seq_no: { max_seq_no: number };
  retention_leases: { leases: { retaining_seq_no: number }[] };
}

interface Stats {
  indices?: Record<string, { shards: Record<string, Shard[]> }>;
}

/** The copies of each shard, by its number. */
async function shardsOf(client: Client): Promise<Record<string, Shard[]>> {
  const path = `/${client.settings.index}/_stats/docs?level=shards`;
  const stats = await client.call<Stats>('GET', path);
  return Object.values(stats.indices ?? {})[0]?.shards ?? {};
}

/** Rewrites the segments that hold deleted documents, and empties the transaction log. */
export async function scrub(client: Client): Promise<void> {
  if (!(await findIndex(client))) return;
  const before = await shardsOf(client);
  // A merge keeps a deleted document for as long as a lease says that a replica may need it to catch up.
  const isReleased = ([number, copies]: [string, Shard[]]): boolean => {
    const last = Math.max(-1, ...(before[number] ?? []).map(({ seq_no }) => seq_no.max_seq_no));
    return copies.every(({ retention_leases }) => retention_leases.leases.every((one) => one.retaining_seq_no > last));
  };
  for (let polls = 0; !Object.entries(await shardsOf(client)).every(isReleased); polls++) {
    if (polls >= MAX_POLLS)
      throw new MailkeepError('UNAVAILABLE', `OpenSearch at ${client.place} keeps deleted mail for an absent replica.`);
    await client.pause(POLL_MS);
  }
  // Only what a commit covers can be merged away, and the old files go once no commit and no reader has them.
  for (const step of ['_flush?force=true', '_forcemerge?only_expunge_deletes=true', '_refresh', '_flush?force=true']) {
    const path = `/${client.settings.index}/${step}`;
    const reply = await client.call<{ _shards: { failed: number } }>('POST', path, { timeoutMs: MERGE_TIMEOUT_MS });
    if (reply._shards.failed > 0)
      throw new MailkeepError('UNAVAILABLE', `OpenSearch at ${client.place} could not scrub every shard.`);
  }
}
