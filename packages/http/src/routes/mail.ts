import type { ActorArchive, Email, ListMessagesOptions, Page } from '@mailkeep/core';
import { deleteMatchingSchema } from '@mailkeep/core/schemas';
import { z } from 'zod';
import { invalid } from '../reply/errors.js';
import { download } from '../reply/replies.js';
import { bodyOf, mediaTypeOf } from '../request/body.js';
import { type Media, route } from '../route.js';
import { count, id, pageOf, pageQuery } from '../schemas/common.js';
import { email, emailDetail, integrityResult } from '../schemas/mail.js';
import { keywordsShape, numbering, textOf } from './paging.js';

const message: Media<Blob | Uint8Array | ReadableStream<Uint8Array> | string> = {
  media: ['message/rfc822', 'application/octet-stream'],
};

/** What a browser could run or take for the API's own reply. */
const ACTIVE_TYPE = /html|xml$|script|json|css|^multipart\//;

const listQuery = pageQuery.extend({ sort: z.enum(['archivedAt:desc', 'archivedAt:asc']).optional() });
const emailPage = pageOf(email).extend({ page: count, limit: count }).meta({ id: 'EmailPage' });

async function list(
  archive: ActorArchive,
  options: ListMessagesOptions,
): Promise<Page<Email> & { page: number; limit: number }> {
  const { asked, shown } = numbering(archive, options);
  return { ...(await archive.messages.list({ ...options, ...asked })), ...shown };
}

export const mailRoutes = [
  route('POST', '/archived-emails', {
    name: 'archiveEmail',
    summary: 'Archive one message. Answers 200 if the mailbox already had it',
    access: 'create:archive',
    query: z.strictObject({
      mailbox: z
        .string()
        .regex(/^(?!.*\S\s+\S*@)/, 'An address has no space. In a URL, write + as %2B')
        .optional()
        .describe("Default: the caller's address, or else local"),
      sourceId: id.optional(),
      folders: z.array(z.string()).optional(),
      tags: z.array(z.string()).optional(),
    }),
    body: message,
    status: [201, 200],
    reply: email,
    async handle({ archive, actor, request, query }) {
      async function* content(): AsyncGenerator<Uint8Array> {
        // A form or JSON around the message would be archived for good as it is.
        if (!message.media.includes(mediaTypeOf(request))) throw invalid('body', 'Send the message as message/rfc822.');
        yield* bodyOf(request, archive.limits.maxMessageBytes);
      }
      const { isDuplicate, ...stored } = await archive.ingest(content(), {
        mailbox: actor.email || undefined,
        ...query,
      });
      return Response.json(stored, { status: isDuplicate ? 200 : 201 });
    },
  }),
  route('GET', '/archived-emails', {
    name: 'listEmails',
    summary: 'The mail that the caller may read, by the time of archiving',
    access: 'read:archive',
    query: listQuery,
    reply: emailPage,
    handle: ({ archive, query }) => list(archive, query),
  }),
  route('GET', '/archived-emails/ingestion-source/{id}', {
    name: 'listSourceEmails',
    summary: 'The same for one source',
    access: 'read:archive',
    query: listQuery,
    reply: emailPage,
    handle: ({ archive, query, params }) => list(archive, { ...query, sourceId: params.id }),
  }),
  route('GET', '/archived-emails/{id}', {
    name: 'getEmail',
    summary: 'A message with its text, attachments and thread',
    access: 'read:archive',
    reply: emailDetail,
    handle: ({ archive, params }) => archive.messages.get(params.id),
  }),
  route('GET', '/archived-emails/{id}/raw', {
    name: 'downloadEmail',
    summary: 'The original, byte for byte',
    access: 'read:archive',
    reply: { media: ['message/rfc822'] },
    async handle(exchange) {
      const raw = await exchange.archive.messages.raw(exchange.params.id);
      return download(exchange, raw, {
        filename: `${exchange.params.id}.eml`,
        type: 'message/rfc822',
        sizeBytes: raw.sizeBytes,
      });
    },
  }),
  route('GET', '/archived-emails/{id}/attachments/{attachmentId}', {
    name: 'downloadAttachment',
    summary: 'An attachment. One that a browser could run is sent as application/octet-stream',
    access: 'read:archive',
    reply: { media: ['*/*'] },
    async handle(exchange) {
      const { id: messageId, attachmentId } = exchange.params;
      const { content, filename, mimeType, sizeBytes } = await exchange.archive.messages.attachment(
        messageId,
        attachmentId,
      );
      return download(exchange, content, {
        filename: filename || `attachment-${attachmentId}`,
        type: ACTIVE_TYPE.test(mimeType) ? 'application/octet-stream' : mimeType,
        sizeBytes,
      });
    },
  }),
  route('DELETE', '/archived-emails/{id}', {
    name: 'deleteEmail',
    summary: 'Delete a message. Answers 400 if deletion is off, or a hold or a hook forbids it',
    access: 'delete:archive',
    handle: ({ archive, params }) => archive.messages.delete(params.id),
  }),
  route('POST', '/archived-emails/delete', {
    name: 'deleteEmails',
    summary: 'Delete every match. Answers 400, and deletes none, if one must stay and skipRefused is not set',
    access: 'delete:archive',
    body: deleteMatchingSchema.extend(keywordsShape),
    reply: z.object({
      matched: count,
      deleted: count,
      refused: z.array(z.object({ id, reason: z.string() })),
      dryRun: z.boolean(),
    }),
    handle: ({ archive, body: { keywords, query, ...options } }) =>
      archive.messages.deleteMatching({ ...options, query: textOf(keywords, query) }),
  }),
  route('GET', '/integrity/{id}', {
    name: 'checkIntegrity',
    summary: 'Check a message and its attachments against their hashes',
    access: 'read:archive',
    reply: z.array(integrityResult),
    handle: ({ archive, params }) => archive.messages.integrity(params.id),
  }),
];
