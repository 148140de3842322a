import { erasureSchema, runRequestSchema } from '@mailkeep/core/schemas';
import { z } from 'zod';
import { download, jsonStream } from '../reply/replies.js';
import { route } from '../route.js';
import { count, cursorQuery, id, pageOf, started } from '../schemas/common.js';
import { report } from '../schemas/retention.js';
import { retentionRun } from '../schemas/runs.js';
import { RETENTION } from './policies.js';

export const enforcementRoutes = [
  route('GET', `${RETENTION}/runs`, {
    name: 'listRetentionRuns',
    summary: 'The retention runs, newest first',
    access: 'manage:all',
    query: cursorQuery,
    reply: pageOf(retentionRun),
    handle: ({ archive, query }) => archive.retention.runs(query),
  }),
  route('POST', `${RETENTION}/runs`, {
    name: 'startRetention',
    summary: 'Start a run that deletes what has expired, or with dryRun only reports it. Follow it at /runs/{id}',
    access: 'manage:all',
    body: runRequestSchema,
    status: [202],
    reply: started,
    handle: async ({ archive, body }) => ({ runId: (await archive.retention.start(body)).id }),
  }),
  route('GET', `${RETENTION}/runs/{id}/report`, {
    name: 'getRetentionReport',
    summary: 'The whole report of a run that has ended or awaits approval',
    access: 'manage:all',
    query: z.strictObject({
      format: z.enum(['json', 'csv']).optional().describe('Default: json, unless Accept asks for text/csv'),
    }),
    reply: report,
    alsoAs: ['text/csv'],
    async handle(exchange) {
      const { archive, params, query, request } = exchange;
      const { format = request.headers.get('accept')?.startsWith('text/csv') ? 'csv' : 'json' } = query;
      const content = await archive.retention.reportStream(params.id, format);
      if (format === 'json') return jsonStream(exchange, content);
      return download(exchange, content, { filename: `retention-${params.id}.csv`, type: 'text/csv; charset=utf-8' });
    },
  }),
  route('POST', `${RETENTION}/runs/{id}/approve`, {
    name: 'approveRetention',
    summary: 'Let a run delete what its report lists, as far as that is still expired',
    access: 'manage:all',
    status: [202],
    reply: started,
    handle: async ({ archive, params }) => ({ runId: (await archive.retention.approve(params.id)).id }),
  }),
  route('POST', `${RETENTION}/runs/{id}/cancel`, {
    name: 'cancelRetention',
    summary: 'End a run that is under way or awaits approval',
    access: 'manage:all',
    reply: retentionRun,
    handle: ({ archive, params }) => archive.retention.cancel(params.id),
  }),
  route('POST', `${RETENTION}/erasures`, {
    name: 'eraseMail',
    summary: "Delete one person's mail, as far as nothing requires it. Answers 400 if deletion is off",
    access: 'manage:all',
    body: erasureSchema,
    reply: z.object({
      erasureId: id,
      matched: count,
      deleted: count,
      kept: z.array(z.object({ id, reason: z.string() })),
      dryRun: z.boolean(),
    }),
    handle: ({ archive, body }) => archive.retention.erase(body),
  }),
];
