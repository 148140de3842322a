import { placesSchema, searchFiltersSchema } from '@mailkeep/core/schemas';
import { z } from 'zod';
import { download } from '../reply/replies.js';
import { route } from '../route.js';
import { count, pageQuery } from '../schemas/common.js';
import { hit } from '../schemas/mail.js';
import { keywordsShape, numbering, textOf } from './paging.js';

const selection = searchFiltersSchema.extend(keywordsShape);

const searchQuery = selection.extend({
  ...pageQuery.shape,
  sort: z.enum(['date_desc', 'date_asc', 'relevance']).optional(),
  mode: z
    .enum(['keyword', 'semantic', 'hybrid'])
    .optional()
    .describe('By meaning, where that is set up. Default: keyword'),
  typos: z.boolean().optional().describe('On an engine with typo tolerance'),
  snippets: z.boolean().optional().describe('Default: true'),
  collapse: z.boolean().optional().describe('Folds copies of one message on a page into the first'),
});

const searchPage = z
  .object({
    hits: z.array(hit),
    total: count,
    page: count,
    limit: count,
    totalPages: count,
    nextCursor: z.string().nullable(),
    processingTimeMs: count,
    unindexed: count.describe('Messages that may be missing from the result'),
    unextracted: count.describe('Attachments whose text is not searchable yet'),
  })
  .meta({ id: 'SearchPage' });

const places = z.array(z.object({ name: z.string(), count }));

const TYPES = { mbox: 'application/mbox', zip: 'application/zip' };

export const searchRoutes = [
  ...(['/search', '/archived-emails/search'] as const).map((path) =>
    route('GET', path, {
      name: path === '/search' ? 'search' : 'searchEmails',
      summary: 'Search the mail that the caller may both search and read',
      access: 'search:archive',
      query: searchQuery,
      reply: searchPage,
      async handle({ archive, query: { keywords, query, ...options } }) {
        const start = performance.now();
        const { asked, shown } = numbering(archive, options);
        const result = await archive.search(textOf(keywords, query), { ...options, ...asked });
        const processingTimeMs = Math.round(performance.now() - start);
        return { ...result, ...shown, totalPages: Math.ceil(result.total / shown.limit), processingTimeMs };
      },
    }),
  ),
  route('GET', '/archived-emails/places', {
    name: 'listPlaces',
    summary: 'The mailboxes and folders in which the caller can search. A mailbox narrows the folders',
    access: 'search:archive',
    query: placesSchema,
    reply: z.object({ mailboxes: places, folders: places }),
    handle: ({ archive, query }) => archive.messages.places(query),
  }),
  route('GET', '/archived-emails/{id}/similar', {
    name: 'findSimilarEmails',
    summary: 'The messages nearest in meaning. Answers 422 where search by meaning is not set up',
    access: 'search:archive',
    query: z.strictObject({
      limit: z.int().min(1).max(200).optional().describe('Default: 10'),
      snippets: z.boolean().optional(),
    }),
    reply: z.object({ hits: z.array(hit), unindexed: count.describe('Messages that have no vector yet') }),
    handle: ({ archive, params, query }) => archive.messages.similar(params.id, query),
  }),
  route('GET', '/export', {
    name: 'exportEmails',
    summary: 'Every match as one file. A zip ends with a manifest of hashes; a download that breaks off is not whole',
    access: 'export:archive',
    query: selection.extend({ format: z.enum(['mbox', 'zip']).default('mbox') }),
    reply: { media: Object.values(TYPES) },
    async handle(exchange) {
      const { keywords, query, ...options } = exchange.query;
      const content = await exchange.archive.exportStream({ ...options, query: textOf(keywords, query) });
      return download(exchange, content, { filename: `export.${options.format}`, type: TYPES[options.format] });
    },
  }),
];
