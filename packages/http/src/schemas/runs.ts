import type { AnyRun, RetentionRun, Run } from '@mailkeep/core';
import { z } from 'zod';
import { count, id, time } from './common.js';

const runShape = {
  id,
  status: z.enum(['running', 'completed', 'failed', 'cancelled', 'awaiting_approval']),
  progress: z.number().nullable(),
  startedAt: time,
  finishedAt: time.nullable(),
  error: z.string().nullable(),
};

export const syncRun: z.ZodType<Run> = z
  .object({
    ...runShape,
    kind: z.literal('sync'),
    throttledUntil: time.optional(),
    sourceId: id,
    ...{ seen: count, stored: count, duplicates: count, excluded: count, failed: count },
  })
  .meta({ id: 'SyncRun' });

const reindexRun = z
  .object({ ...runShape, kind: z.literal('reindex'), sourceId: id, indexed: count, failed: count })
  .meta({ id: 'ReindexRun' });

export const retentionRun: z.ZodType<RetentionRun> = z
  .object({
    ...runShape,
    kind: z.literal('retention'),
    dryRun: z.boolean(),
    ...{ evaluated: count, expired: count, held: count, deleted: count, vetoed: count, errors: count },
  })
  .meta({ id: 'RetentionRun' });

export const anyRun: z.ZodType<AnyRun> = z.union([syncRun, reindexRun, retentionRun]);
