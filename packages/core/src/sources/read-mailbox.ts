import { inTurn } from '../archive/exclusive.js';
import type { Scope } from '../archive/kernel.js';
import type { Mailbox } from '../contracts/connector.js';
import type { RunRecord, SourceSelection } from '../contracts/records.js';
import { messageOf } from '../errors.js';
import { keyOf } from '../hash.js';
import { type Committed, commitBatch } from '../ingest/commit.js';
import { ITEM_BYTES } from '../ingest/sightings.js';
import { listAll } from '../paging.js';
import { indexCommitted } from '../search/indexer.js';
import { within } from '../streams.js';
import { normalizeMailbox } from '../text.js';
import { DAY_MS } from '../time.js';
import { type CheckedItem, checkedItems, GAP } from './checked-items.js';
import { bookEntries, type Entry, type Ledger } from './ledger.js';
import { prepareItems } from './prepare-items.js';
import { wantsFolder } from './selection.js';
import type { Connection } from './settings.js';

/** Stands for the mailbox itself in the list of failed items. */
const WHOLE_MAILBOX = '';
const CLEAN_UP_MS = 2000;

export interface Reading extends Connection {
  run: { id: string; sourceId: string };
  selection: SourceSelection;
  progressAt: Ledger['progressAt'];
  onCommit(run: RunRecord): void;
}

/** Archives one mailbox from its cursor on. Gives the reason if the connector failed or found a gap, and throws if the archive did. */
export function readMailbox(scope: Scope, reading: Reading, mailbox: Mailbox): Promise<string | undefined> {
  const cursorKey = keyOf(16, reading.run.sourceId, mailbox.id ?? normalizeMailbox(mailbox.address));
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
  const address = normalizeMailbox(mailbox.address);
  const where = { sourceId, mailbox: address };
  const { selection } = reading;
  const youngest = selection.minAgeDays ? scope.now() - selection.minAgeDays * DAY_MS : Infinity;
  const { cursor, failed, due, hasSkipped } = await scope.read(async ({ cursors, skipped }) => ({
    cursor: (await cursors.get([cursorKey]))[0]?.cursor ?? null,
    failed: (await listAll(skipped, { ...where, kind: 'failed' })).map(({ itemKey }) => itemKey),
    due: (await listAll(skipped, { ...where, kind: 'excluded' })).flatMap(({ itemKey, deferredAt }) =>
      deferredAt !== null && deferredAt <= youngest ? itemKey : [],
    ),
    hasSkipped: (await skipped.list({ where, limit: 1 })).length > 0,
  }));
  const ledger: Ledger = {
    runId,
    sourceId,
    mailbox: address,
    cursorKey,
    selection,
    hasSkipped,
    progressAt: reading.progressAt,
  };

  const failedBefore = new Set(failed);
  const prepare = (items: CheckedItem[]): Promise<Entry[]> =>
    prepareItems(scope, items, { mailbox: address, youngest, failedBefore });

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
    for (const outcome of ['excluded', 'failed']) {
      const count = entries.filter(({ kind }) => kind === outcome).length;
      scope.telemetry.count('mailkeep.items.skipped', count, { 'mailkeep.outcome': outcome });
    }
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
  const isKernels = (key: string): boolean => key === WHOLE_MAILBOX || key.startsWith(GAP);
  const context = {
    ...{ ...reading.context, signal: scope.signal, mailbox, cursor },
    retry: [...failed.filter((key) => !isKernels(key)), ...due],
    wantsFolder: (path: string) => wantsFolder(selection, path),
    isTooYoung: (time: Date) => time.getTime() > youngest && time.getTime() <= scope.now(),
  };
  const gaps = new Map<string, string>();
  const items = checkedItems(reading.connector, context, gaps);
  const stages = { weigh, prepare, concurrency: scope.workers.size * 2, commit, index };
  const failure = await runPipeline(items, stages, scope.signal).finally(() => letEnd(items));
  scope.signal.throwIfAborted();

  const reason = failure && messageOf(failure.error);
  if (reason !== undefined) await commit([{ kind: 'failed', key: WHOLE_MAILBOX, reason }]);
  const mended = reason === undefined ? failed.filter((key) => isKernels(key) && !gaps.has(key)) : [];
  if (mended.length > 0) await commit(mended.map((key) => ({ kind: 'resolved', key })));
  return reason ?? [...gaps.values()][0];
}

/** A reader that was cut off may clean up before its connector is closed, but one that stalls holds nothing up. */
async function letEnd(items: AsyncGenerator<CheckedItem>): Promise<void> {
  await within(undefined, CLEAN_UP_MS, () => items.return(undefined)).catch(() => {});
}

function weigh(item: CheckedItem): number {
  if (item.kind === 'checkpoint') return ITEM_BYTES / 16;
  return ITEM_BYTES + (item.kind === 'message' ? item.raw.length : 0);
}
