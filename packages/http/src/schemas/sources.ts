import type { IndexHealth, Provider, SkippedItem, Source, SourceStats } from '@mailkeep/core';
import { z } from 'zod';
import { count, id, jsonObject, time } from './common.js';

export const sourceStatus = z.enum(['active', 'paused', 'syncing', 'importing', 'imported', 'pending_auth', 'error']);

const names = z.array(z.string()).optional();

export const source: z.ZodType<Source> = z
  .object({
    id,
    userId: z.string().nullable(),
    name: z.string(),
    provider: z.string(),
    status: sourceStatus,
    schedule: z.string().nullable(),
    selection: z.object({
      includeFolders: names,
      excludeFolders: names,
      includeMailboxes: names,
      excludeMailboxes: names,
      minAgeDays: count.optional(),
    }),
    lastSuccessAt: time.nullable(),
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
  schema: jsonObject.describe('The JSON Schema of its providerConfig'),
});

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
