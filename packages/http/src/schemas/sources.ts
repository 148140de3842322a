import type { AnyRun, IndexHealth, Provider, Run, SkippedItem, Source, SourceStats } from '@mailkeep/core';
import { z } from 'zod';
import { count, id, time } from './common.js';

export const sourceStatus = z.enum(['active', 'paused', 'syncing', 'importing', 'imported', 'pending_auth', 'error']);

export const source: z.ZodType<Source> = z
  .object({
    id,
    userId: z.string().nullable(),
    name: z.string(),
    provider: z.string(),
    status: sourceStatus,
    schedule: z.string().nullable(),
    lastSyncStartedAt: time.nullable(),
    lastSyncFinishedAt: time.nullable(),
    lastSyncStatusMessage: z.string().nullable(),
    createdAt: time,
    updatedAt: time,
  })
  .meta({ id: 'Source' });

export const provider: z.ZodType<Provider> = z.object({
  provider: z.string(),
  connector: z.string(),
  mode: z.enum(['import', 'sync']),
  schema: z.looseObject({}).describe('The JSON Schema of its providerConfig') as z.ZodType<Provider['schema']>,
});

const runShape = {
  id,
  status: z.enum(['running', 'completed', 'failed', 'cancelled']),
  progress: z.number().nullable(),
  startedAt: time,
  finishedAt: time.nullable(),
  error: z.string().nullable(),
};

export const syncRun: z.ZodType<Run> = z
  .object({
    ...runShape,
    kind: z.literal('sync'),
    sourceId: id,
    ...{ seen: count, stored: count, duplicates: count, excluded: count, failed: count },
  })
  .meta({ id: 'SyncRun' });

const reindexRun = z
  .object({ ...runShape, kind: z.literal('reindex'), sourceId: id, indexed: count, failed: count })
  .meta({ id: 'ReindexRun' });

export const anyRun: z.ZodType<AnyRun> = z.union([syncRun, reindexRun]);

export const skippedItem: z.ZodType<SkippedItem> = z.object({
  kind: z.enum(['excluded', 'failed']),
  mailbox: z.string(),
  key: z.string(),
  reason: z.string(),
  runId: id,
});

export const sourceStats: z.ZodType<SourceStats> = z.object({
  totalEmails: count,
  totalBytes: count,
  mailboxes: z.array(z.object({ userEmail: z.string(), totalEmails: count, totalBytes: count })),
  failedItems: count,
  excludedItems: count,
});

export const indexHealth: z.ZodType<IndexHealth> = z
  .object({ archivedCount: count, indexedCount: count, unindexed: count })
  .meta({ id: 'IndexHealth' });
