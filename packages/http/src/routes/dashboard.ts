import { z } from 'zod';
import { route } from '../route.js';
import { count, id } from '../schemas/common.js';
import { indexHealth, sourceStatus } from '../schemas/sources.js';

export const dashboardRoutes = [
  route('GET', '/dashboard/stats', {
    name: 'getStats',
    summary: 'The count and size of the mail that the caller may read',
    access: 'read:dashboard',
    reply: z.object({ totalEmailsArchived: count, totalStorageUsed: count, failedIngestionsLast7Days: count }),
    handle: ({ archive }) => archive.dashboard.stats(),
  }),
  route('GET', '/dashboard/ingestion-history', {
    name: 'getHistory',
    summary: 'How much of it was archived on each of the last 30 days',
    access: 'read:dashboard',
    reply: z.object({ history: z.array(z.object({ date: z.iso.date(), count })) }),
    handle: ({ archive }) => archive.dashboard.history(),
  }),
  route('GET', '/dashboard/timeline', {
    name: 'getTimeline',
    summary: 'How much of it was sent in each month',
    access: 'read:dashboard',
    reply: z.object({ months: z.array(z.object({ month: z.string(), count })) }),
    handle: ({ archive }) => archive.dashboard.timeline(),
  }),
  route('GET', '/dashboard/ingestion-sources', {
    name: 'getSourceUsage',
    summary: 'How much of it each source has',
    access: 'read:dashboard',
    reply: z.array(
      z.object({
        id,
        name: z.string(),
        provider: z.string(),
        status: sourceStatus,
        emailCount: count,
        storageUsed: count,
      }),
    ),
    handle: ({ archive }) => archive.dashboard.sources(),
  }),
  route('GET', '/dashboard/indexed-insights', {
    name: 'getInsights',
    summary: 'Who sent most of it',
    access: 'read:dashboard',
    reply: z.object({ topSenders: z.array(z.object({ sender: z.string(), count })) }),
    handle: ({ archive }) => archive.dashboard.insights(),
  }),
  route('GET', '/dashboard/index-health', {
    name: 'getIndexHealth',
    summary: 'How much of it can be searched',
    access: 'read:dashboard',
    reply: indexHealth,
    handle: ({ archive }) => archive.dashboard.indexHealth(),
  }),
];
