import { Readable } from 'node:stream';
import { z } from 'zod';
import { hidden } from '../access/denial.js';
import { allowedMail, requireMessage } from '../access/mail.js';
import type { Scope } from '../archive/kernel.js';
import { recordRead } from '../audit/shared.js';
import type { Attachment, MessageRecord } from '../contracts/records.js';
import { MailkeepError } from '../errors.js';
import { attachmentsOf } from '../extraction/status.js';
import type { Filter } from '../filter/filter.js';
import { filterSchema } from '../filter/normalize.js';
import { allOf } from '../filter/simplify.js';
import { Originals } from '../originals/read.js';
import { numberedPages, type Page, type PageOptions, readPage } from '../paging.js';
import { parseOptions } from '../parse-options.js';
import { mayDo, requireSource, toSource } from '../sources/source.js';
import { isoTime } from '../time.js';
import { attachmentContent } from './attachment.js';
import { type Email, type EmailDetail, emailsOf } from './email.js';

/** What `messages.list` takes. It orders by the time of archiving; to order by sending, search. */
export interface ListMessagesOptions extends PageOptions {
  /** From 1. A cursor is quicker far into a list, and is not shifted by new mail. */
  page?: number;
  /** Default: `archivedAt:desc`. */
  sort?: 'archivedAt:desc' | 'archivedAt:asc';
  /** Only the mail of this source. `NOT_FOUND` if the caller may see neither the source nor any of its mail. */
  sourceId?: string;
  filter?: Filter;
}

/** The original, byte for byte. The stream fails rather than deliver a damaged chunk. */
export type Original = Readable & { sizeBytes: number; sha256: string };

const listSortSchema = z.enum(['archivedAt:desc', 'archivedAt:asc']);

async function open(scope: Scope, id: string): Promise<{ message: MessageRecord; originals: Originals }> {
  const message = await scope.read((repositories) => requireMessage(scope, repositories, id));
  return { message, originals: await Originals.of(scope, [message]) };
}

export async function getMessage(scope: Scope, id: string): Promise<EmailDetail> {
  const { message, originals } = await open(scope, id);
  const bytes = await originals.textOnly(message);
  const { text, html, headers } = await scope.workers.run('view', { bytes, limits: scope.limits });
  const where = allowedMail(scope, 'read', { op: 'eq', field: 'threadId', value: message.threadId });
  const limit = scope.limits.maxPageSize;
  const others = (await scope.read(({ messages }) => messages.list({ where, limit }))).filter((m) => m.id !== id);
  const thread = [message, ...others].slice(0, limit).sort((a, b) => a.sentAt - b.sentAt || (a.id < b.id ? -1 : 1));
  const emails = await emailsOf(scope, thread);
  await recordRead(scope, { actionType: 'READ', targetId: id, details: {} });
  return {
    ...(emails[thread.indexOf(message)] as Email),
    text,
    html,
    headers,
    attachments: await attachmentsOf(scope, message),
    thread: emails,
    sentAtOffset: message.sentAtOffset,
    receivedAt: isoTime(message.receivedAt),
    sourceTime: isoTime(message.sourceTime),
    itemKey: message.itemKey,
  };
}

export async function getRaw(scope: Scope, id: string): Promise<Original> {
  const { message, originals } = await open(scope, id);
  const chunks = originals.stream(message);
  // Most damage then rejects the call, before the host has begun a reply.
  const first = await chunks.next();
  async function* all(): AsyncGenerator<Buffer> {
    if (!first.done) yield first.value;
    yield* chunks;
  }
  const { sizeBytes, sha256 } = message;
  await recordRead(scope, { actionType: 'DOWNLOAD', targetId: id, details: { sha256 } });
  return Object.assign(Readable.from(all(), { objectMode: false }), { sizeBytes, sha256 });
}

export async function getAttachment(
  scope: Scope,
  id: string,
  attachmentId: string,
): Promise<Attachment & { content: Readable }> {
  const { message, originals } = await open(scope, id);
  const attachment = (await attachmentsOf(scope, message)).find((candidate) => candidate.id === attachmentId);
  if (!attachment) {
    throw new MailkeepError('NOT_FOUND', `Message ${id} has no attachment ${JSON.stringify(attachmentId)}.`);
  }
  const content = await attachmentContent(scope, originals, message, attachment);
  await recordRead(scope, {
    actionType: 'DOWNLOAD',
    targetId: id,
    details: { attachmentId, sha256: attachment.sha256 },
  });
  return { ...attachment, content: Readable.from(content, { objectMode: false }) };
}

export async function listMessages(scope: Scope, options: ListMessagesOptions = {}): Promise<Page<Email>> {
  const schema = numberedPages(scope.limits.maxPageSize, {
    sort: listSortSchema.optional(),
    sourceId: z.string().optional(),
    filter: filterSchema.optional(),
  });
  const { filter, sourceId, sort, page = 1, limit, cursor } = parseOptions(schema, options, 'list options');
  const ofSource = sourceId === undefined ? undefined : await visibleSource(scope, sourceId);
  const where = allowedMail(scope, 'read', allOf(filter, ofSource));
  const listing = { limit, cursor, offset: (page - 1) * limit, where, descending: sort !== 'archivedAt:asc' };
  const result = await scope.read(({ messages }) => readPage(messages, z.uuid(), listing));
  const details = { view: 'list', sourceId, filter, shown: result.items.length, total: result.total };
  await recordRead(scope, { actionType: 'READ', targetId: null, details });
  return { ...result, items: await emailsOf(scope, result.items) };
}

async function visibleSource(scope: Scope, id: string): Promise<Filter> {
  const filter: Filter = { op: 'eq', field: 'ingestionSourceId', value: id };
  const isVisible = await scope.read(
    async (repositories) =>
      mayDo(scope, 'read', await toSource(scope, repositories, await requireSource(repositories, id))) ||
      (await repositories.messages.list({ where: allowedMail(scope, 'read', filter), limit: 1 })).length > 0,
  );
  if (isVisible) return filter;
  throw hidden('read:archive', 'source', id);
}
