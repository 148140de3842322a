import { isUint8Array } from 'node:util/types';
import { inTurn } from '../archive/exclusive.js';
import type { Scope } from '../archive/kernel.js';
import { tooLarge } from '../archive/limits.js';
import type { Connector, ConnectorItem, Mailbox, ReadContext } from '../contracts/connector.js';
import type { RunRecord } from '../contracts/records.js';
import { messageOf } from '../errors.js';
import { keyOf } from '../hash.js';
import { type Committed, commitBatch } from '../ingest/commit.js';
import { envelopeOf } from '../ingest/envelope.js';
import { ITEM_BYTES, prepareArrivals, type Sighting } from '../ingest/sightings.js';
import { listAll } from '../paging.js';
import { indexCommitted } from '../search/indexer.js';
import { normalizeAddress } from '../text.js';
import { bookEntries, type Entry, type Ledger } from './ledger.js';
import type { Connection } from './settings.js';

/** Stands for the mailbox itself in the list of failed items. */
const WHOLE_MAILBOX = '';

export interface Reading extends Connection {
  run: { id: string; sourceId: string };
  progressAt: Ledger['progressAt'];
  onCommit(run: RunRecord): void;
}

/** Archives one mailbox from its cursor on. Gives the reason if the connector failed, and throws if the archive did. */
export function readMailbox(scope: Scope, reading: Reading, mailbox: Mailbox): Promise<string | undefined> {
  const cursorKey = keyOf(16, reading.run.sourceId, mailbox.id ?? normalizeAddress(mailbox.address));
  const read = (own: Scope): Promise<string | undefined> => readFromCursor(own, reading, mailbox, cursorKey);
  // Imports may overlap: they load no server, and any cursor of theirs is safe to resume from.
  return reading.connector.mode === 'import' ? read(scope) : inTurn(scope, `mailbox ${cursorKey}`, read);
}

async function readFromCursor(
  scope: Scope,
  reading: Reading,
  mailbox: Mailbox,
  cursorKey: string,
): Promise<string | undefined> {
  const { id: runId, sourceId } = reading.run;
  const address = normalizeAddress(mailbox.address);
  const where = { sourceId, mailbox: address };
  const { cursor, failed, hasSkipped } = await scope.read(async ({ cursors, skipped }) => ({
    cursor: (await cursors.get([cursorKey]))[0]?.cursor ?? null,
    failed: (await listAll(skipped, { ...where, kind: 'failed' })).map(({ itemKey }) => itemKey),
    hasSkipped: (await skipped.list({ where, limit: 1 })).length > 0,
  }));
  const ledger: Ledger = { runId, sourceId, mailbox: address, cursorKey, hasSkipped, progressAt: reading.progressAt };

  async function prepare(items: ConnectorItem[]): Promise<Entry[]> {
    const arrivals = items.flatMap((item) =>
      item.kind === 'message' ? { raw: item.raw, mailbox: address, envelope: envelopeOf(item) } : [],
    );
    const sightings = (await prepareArrivals(scope, arrivals)).values();
    return items.map((item) =>
      item.kind === 'message' ? { kind: 'message', sighting: sightings.next().value as Sighting } : item,
    );
  }

  async function commit(entries: Entry[]): Promise<Committed> {
    let run: RunRecord | undefined;
    const committed = await commitBatch(scope, {
      sourceId,
      runId,
      sightings: entries.flatMap((entry) => (entry.kind === 'message' ? entry.sighting : [])),
      async alongside(repositories, outcomes) {
        run = await bookEntries(scope, repositories, ledger, entries, outcomes);
      },
    });
    if (run) reading.onCommit(run);
    return committed;
  }

  // After one failure the rest is left in the backlog, so that an engine that is down does not slow every batch.
  let isIndexing = true;
  async function index({ documents }: Committed): Promise<void> {
    if (isIndexing) isIndexing = await indexCommitted(scope, documents, []);
  }

  // Loaded on first use: it takes as long as the rest of core.
  const { runPipeline } = await import('../ingest/pipeline.js');
  const retry = failed.filter((key) => key !== WHOLE_MAILBOX);
  const items = checkedItems(reading.connector, { ...reading.context, signal: scope.signal, mailbox, cursor, retry });
  const stages = { weigh, prepare, concurrency: scope.workers.size * 2, commit, index };
  const failure = await runPipeline(items, stages, scope.signal);
  scope.signal.throwIfAborted();

  const reason = failure && messageOf(failure.error);
  if (reason !== undefined) await commit([{ kind: 'failed', key: WHOLE_MAILBOX, reason }]);
  else if (retry.length < failed.length) await commit([{ kind: 'resolved', key: WHOLE_MAILBOX }]);
  return reason;
}

function weigh(item: ConnectorItem): number {
  if (item.kind === 'checkpoint') return ITEM_BYTES / 16;
  return ITEM_BYTES + (item.kind === 'message' ? item.raw.length : 0);
}

/** A connector may be anybody's code: what breaks the contract fails that item or that mailbox, and says so. */
async function* checkedItems(connector: Connector, context: ReadContext): AsyncGenerator<ConnectorItem> {
  const { maxMessageBytes } = context.limits;
  for await (const item of connector.read(context)) {
    if (item.kind === 'checkpoint') {
      // A copy, since the connector may go on changing its object before the batch is committed.
      yield { ...item, cursor: JSON.parse(JSON.stringify(item.cursor ?? null)) };
    } else if (!['message', 'excluded', 'failed', 'resolved'].includes(item.kind) || typeof item.key !== 'string') {
      throw new TypeError(`${connector.name} yielded an item without a known kind or without a key`);
    } else if (item.kind !== 'message') {
      yield item;
    } else if (!isUint8Array(item.raw)) {
      yield { kind: 'failed', key: item.key, reason: `${connector.name} gave no bytes for it` };
    } else {
      const isTooLarge = item.raw.length > maxMessageBytes;
      yield isTooLarge ? { kind: 'failed', key: item.key, reason: tooLarge(maxMessageBytes).message } : item;
    }
  }
}
