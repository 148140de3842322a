import { beginConsentSchema, finishConsentSchema, newSourceSchema, sourceChangesSchema } from '@mailkeep/core/schemas';
import { z } from 'zod';
import { runEvents } from '../reply/run-events.js';
import { withFile } from '../request/multipart.js';
import { type Media, route } from '../route.js';
import { count, cursorQuery, id, pageOf, started, time } from '../schemas/common.js';
import { anyRun, syncRun } from '../schemas/runs.js';
import { indexHealth, provider, skippedItem, source, sourceStats } from '../schemas/sources.js';

const form: Media<FormData> = {
  media: ['multipart/form-data'],
  schema: { type: 'object', properties: { file: { type: 'string', format: 'binary' } }, required: ['file'] },
};

export const sourceRoutes = [
  route('GET', '/providers', {
    name: 'listProviders',
    summary: 'Each installed connector, with the JSON Schema of its settings',
    access: 'create:ingestion',
    reply: z.array(provider),
    handle: ({ archive }) => archive.sources.providers(),
  }),
  route('POST', '/upload', {
    name: 'upload',
    summary: 'Upload a file. Its filePath is the uploadedFilePath of a source, for a day and for this actor only',
    access: 'create:ingestion',
    body: form,
    status: [201],
    reply: z.object({ filePath: z.string(), sizeBytes: count, sha256: z.string(), expiresAt: time }),
    async handle({ archive, request }) {
      await archive.authorize('create:ingestion');
      return withFile(request, archive.limits.maxUploadBytes, (content, filename) =>
        archive.upload(content, { filename }),
      );
    },
  }),
  route('GET', '/ingestion-sources', {
    name: 'listSources',
    summary: 'The sources that the caller may read',
    access: 'read:ingestion',
    reply: z.array(source),
    handle: ({ archive }) => archive.sources.list(),
  }),
  route('POST', '/ingestion-sources', {
    name: 'createSource',
    summary: 'Test the connection, make the source and start its first run',
    access: 'create:ingestion',
    body: newSourceSchema,
    status: [201],
    reply: source,
    handle: ({ archive, body }) => archive.sources.create(body, { start: true }),
  }),
  route('GET', '/ingestion-sources/{id}', {
    name: 'getSource',
    summary: 'One source, without its settings',
    access: 'read:ingestion',
    reply: source,
    handle: ({ archive, params }) => archive.sources.get(params.id),
  }),
  route('PUT', '/ingestion-sources/{id}', {
    name: 'updateSource',
    summary: 'Change a source. providerConfig is laid over the stored settings, and null removes one',
    access: 'update:ingestion',
    body: sourceChangesSchema,
    reply: source,
    handle: ({ archive, params, body }) => archive.sources.update(params.id, body),
  }),
  route('DELETE', '/ingestion-sources/{id}', {
    name: 'deleteSource',
    summary: 'Delete a source that has no mail',
    access: 'delete:ingestion',
    handle: ({ archive, params }) => archive.sources.delete(params.id),
  }),
  ...(['sync', 'import'] as const).map((verb) =>
    route('POST', `/ingestion-sources/{id}/${verb}`, {
      name: `${verb}Source`,
      summary: 'Start a run, from where the last one stopped',
      access: 'sync:ingestion',
      status: [202],
      reply: started,
      handle: async ({ archive, params }) => ({ runId: (await archive.sources.start(params.id)).id }),
    }),
  ),
  ...(['pause', 'resume'] as const).map((verb) =>
    route('POST', `/ingestion-sources/{id}/${verb}`, {
      name: `${verb}Source`,
      summary: verb === 'pause' ? 'Cancel its runs, and start no more' : 'Let a paused source run again',
      access: 'update:ingestion',
      reply: source,
      handle: ({ archive, params }) =>
        archive.sources.update(params.id, { status: verb === 'pause' ? 'paused' : 'active' }),
    }),
  ),
  route('POST', '/ingestion-sources/{id}/consent', {
    name: 'beginConsent',
    summary: "The provider's OAuth page, for a source of one account",
    access: 'update:ingestion',
    body: beginConsentSchema,
    reply: z.object({ url: z.string() }),
    handle: ({ archive, params, body }) => archive.sources.beginConsent(params.id, body),
  }),
  route('POST', '/ingestion-sources/{id}/consent/complete', {
    name: 'finishConsent',
    summary: 'Hand in the code and state that the provider has sent to redirectUri',
    access: 'update:ingestion',
    body: finishConsentSchema,
    reply: source,
    handle: ({ archive, params, body }) => archive.sources.finishConsent(params.id, body),
  }),
  route('POST', '/ingestion-sources/{id}/cancel', {
    name: 'cancelSource',
    summary: 'Cancel its runs. What they have archived stays',
    access: 'sync:ingestion',
    reply: source,
    handle: ({ archive, params }) => archive.sources.cancel(params.id),
  }),
  route('POST', '/ingestion-sources/{id}/reindex', {
    name: 'reindexSource',
    summary: 'Parse and index its mail again',
    access: 'sync:ingestion',
    status: [202],
    reply: started,
    handle: async ({ archive, params }) => ({ runId: (await archive.sources.reindex(params.id)).id }),
  }),
  route('GET', '/ingestion-sources/{id}/runs', {
    name: 'listSourceRuns',
    summary: 'Its runs, newest first',
    access: 'read:ingestion',
    query: cursorQuery,
    reply: pageOf(syncRun),
    handle: ({ archive, params, query }) => archive.sources.runs(params.id, query),
  }),
  route('GET', '/ingestion-sources/{id}/failures', {
    name: 'listSourceFailures',
    summary: 'The items that failed or were excluded, with their reasons',
    access: 'read:ingestion',
    query: cursorQuery.extend({ kind: z.enum(['excluded', 'failed']).optional(), runId: id.optional() }),
    reply: pageOf(skippedItem),
    handle: ({ archive, params, query }) => archive.sources.skipped(params.id, query),
  }),
  route('GET', '/ingestion-sources/{id}/stats', {
    name: 'getSourceStats',
    summary: 'Counts and sizes of its mail, as far as the caller may read it',
    access: 'read:ingestion',
    reply: sourceStats,
    handle: ({ archive, params }) => archive.sources.stats(params.id),
  }),
  route('GET', '/ingestion-sources/{id}/index-health', {
    name: 'getSourceIndexHealth',
    summary: 'How much of that mail can be searched',
    access: 'read:ingestion',
    reply: indexHealth,
    handle: ({ archive, params }) => archive.sources.indexHealth(params.id),
  }),
  route('GET', '/runs/{id}', {
    name: 'getRun',
    summary: 'A run and its counts. The permission that starts one will do as well',
    access: 'read:ingestion',
    reply: anyRun,
    handle: ({ archive, params }) => archive.runs.get(params.id),
  }),
  route('GET', '/runs/{id}/events', {
    name: 'followRun',
    summary: 'Server-sent events: the run as JSON whenever it changes, until it stops running',
    access: 'read:ingestion',
    reply: { media: ['text/event-stream'] },
    handle: (exchange) => runEvents(exchange, () => exchange.archive.runs.get(exchange.params.id)),
  }),
];
