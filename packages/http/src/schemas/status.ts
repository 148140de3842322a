import type { Status } from '@mailkeep/core';
import { z } from 'zod';
import { count } from './common.js';
import { textState } from './mail.js';

const health = { name: z.string(), error: z.string().nullable() };

export const status: z.ZodType<Status> = z
  .object({
    messages: count,
    sources: count,
    originalBytes: count,
    storedBytes: count.describe('After sharing and compression'),
    unindexed: count,
    unembedded: count.nullable(),
    extraction: z.object({
      files: z.record(textState, count),
      reused: count,
      cache: z.object({ hits: count, misses: count }),
      extractors: z.array(z.object(health)),
    }),
    failedItems: count,
    blobsAwaitingDeletion: count,
    isPurgePending: z.boolean(),
    unencryptedBlobs: count.nullable(),
    auditEntries: count,
    sinks: z.array(z.object({ ...health, delivered: count, lag: count })),
  })
  .meta({ id: 'Status' });
