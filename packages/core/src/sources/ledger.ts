import { isDeepStrictEqual } from 'node:util';
import type { Scope } from '../archive/kernel.js';
import type { CheckpointItem, DeferredItem, ResolvedItem, SkipItem } from '../contracts/connector.js';
import type { RunCounts, RunRecord, SkippedRecord, SourceSelection } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { keyOf } from '../hash.js';
import type { Outcome } from '../ingest/plan.js';
import type { Sighting } from '../ingest/sightings.js';
import { addCounts, advanceRun } from '../runs/course.js';
import { cleanText } from '../text.js';
import { requireSource } from './source.js';

/** A connector's item after the workers have had it. */
export type Entry = { kind: 'message'; sighting: Sighting } | SkipItem | ResolvedItem | DeferredItem | CheckpointItem;

/** One mailbox in one run. */
export interface Ledger {
  runId: string;
  sourceId: string;
  mailbox: string;
  cursorKey: string;
  selection: SourceSelection;
  /** Until a mailbox has a skipped item, an archived one need not be taken off that list. */
  hasSkipped: boolean;
  /** The run's progress, from this mailbox's. */
  progressAt(own: number): number;
}

export const NO_COUNTS = { seen: 0, stored: 0, duplicates: 0, excluded: 0, failed: 0 } satisfies RunCounts;

/** Books a batch in its own transaction: the run's counts, the skipped items and the cursor. */
export async function bookEntries(
  scope: Scope,
  repositories: Repositories,
  ledger: Ledger,
  entries: readonly Entry[],
  outcomes: readonly Outcome[],
): Promise<RunRecord> {
  const { runId, sourceId, mailbox } = ledger;
  const counts = { ...NO_COUNTS };
  // By item key; `null` takes an item off the list.
  const skips = new Map<string, Pick<SkippedRecord, 'kind' | 'reason' | 'deferredAt'> | null>();
  const count = (name: keyof RunCounts): void => {
    counts.seen++;
    counts[name]++;
  };
  const skip = ({ kind, key, reason }: SkipItem, deferredAt: number | null = null): void => {
    count(kind);
    skips.set(cleanText(key), { kind, reason: cleanText(reason.slice(0, 2000)), deferredAt });
    ledger.hasSkipped = true;
  };

  let next = 0;
  for (const entry of entries) {
    if (entry.kind === 'message') {
      const key = entry.sighting.envelope.itemKey ?? '';
      const { kind, messageId } = outcomes[next++] as Outcome;
      if (kind === 'deleted') {
        skip({ kind: 'excluded', key, reason: `It was archived as ${messageId} and then deleted` });
      } else {
        count(kind === 'stored' ? 'stored' : 'duplicates');
        if (ledger.hasSkipped) skips.set(key, null);
      }
    } else if (entry.kind === 'resolved') {
      skips.set(cleanText(entry.key), null);
    } else if (entry.kind === 'deferred') {
      skip({ kind: 'excluded', key: entry.key, reason: 'It is left until it is older' }, entry.sourceTime.getTime());
    } else if (entry.kind !== 'checkpoint') {
      skip(entry);
    }
  }

  const rows = [...skips].map(([itemKey, state]) => ({ key: keyOf(16, sourceId, mailbox, itemKey), itemKey, state }));
  await repositories.skipped.delete(rows.filter(({ state }) => !state).map(({ key }) => key));
  await repositories.skipped.put(
    rows.flatMap(({ state, ...row }) => (state ? { ...row, ...state, sourceId, runId, mailbox } : [])),
  );

  const checkpoint = entries.findLast((entry) => entry.kind === 'checkpoint');
  // A cursor that has passed folders over is wrong for another selection.
  const isCurrent =
    !checkpoint || isDeepStrictEqual((await requireSource(repositories, sourceId)).selection, ledger.selection);
  if (checkpoint?.cursor === null || !isCurrent) await repositories.cursors.delete([ledger.cursorKey]);
  else if (checkpoint) await repositories.cursors.put([{ key: ledger.cursorKey, sourceId, cursor: checkpoint.cursor }]);
  return advanceRun(scope, repositories, runId, (run) => ({
    counts: addCounts(run.counts, counts),
    progress: Number.isFinite(checkpoint?.progress) ? ledger.progressAt(checkpoint?.progress ?? 0) : run.progress,
  }));
}
