import { Readable } from 'node:stream';
import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import type { Attachment, MessageRecord } from '../contracts/records.js';
import { MailkeepError, parseOptions } from '../errors.js';
import type { Filter } from '../filter/filter.js';
import { filterSchema } from '../filter/normalize.js';
import { findById } from '../ids.js';
import { Originals } from '../originals/read.js';
import { type Page, type PageOptions, pageShape, readPage } from '../paging.js';
import { isoTime } from '../time.js';
import { asBuffer } from '../workers/bytes.js';
import { type Email, type EmailDetail, toEmail } from './email.js';

export interface ListMessagesOptions extends PageOptions {
  filter?: Filter;
}

async function open(scope: Scope, id: string): Promise<{ message: MessageRecord; originals: Originals }> {
  const message = await scope.read(({ messages }) => findById(messages, 'message', id));
  return { message, originals: await Originals.of(scope, [message]) };
}

export async function getMessage(scope: Scope, id: string): Promise<EmailDetail> {
  const { message, originals } = await open(scope, id);
  const bytes = await originals.textOnly(message);
  const { text, headers } = await scope.workers.run('view', { bytes, limits: scope.limits });
  const where: Filter = { op: 'eq', field: 'threadId', value: message.threadId };
  const limit = scope.limits.maxPageSize;
  const others = (await scope.read(({ messages }) => messages.list({ where, limit }))).filter((m) => m.id !== id);
  const thread = [message, ...others].slice(0, limit).sort((a, b) => a.sentAt - b.sentAt || (a.id < b.id ? -1 : 1));
  return {
    ...toEmail(message),
    text,
    headers,
    attachments: message.attachments,
    thread: thread.map(toEmail),
    sentAtOffset: message.sentAtOffset,
    receivedAt: isoTime(message.receivedAt),
    sourceTime: isoTime(message.sourceTime),
    itemKey: message.itemKey,
  };
}

export async function getRaw(scope: Scope, id: string): Promise<Readable> {
  const { message, originals } = await open(scope, id);
  const chunks = originals.stream(message);
  // Most damage then rejects the call, before the host has begun a reply.
  const first = await chunks.next();
  async function* all(): AsyncGenerator<Buffer> {
    if (!first.done) yield first.value;
    yield* chunks;
  }
  return Readable.from(all(), { objectMode: false });
}

export async function getAttachment(
  scope: Scope,
  id: string,
  attachmentId: string,
): Promise<Attachment & { content: Readable }> {
  const { message, originals } = await open(scope, id);
  const index = message.attachments.findIndex((candidate) => candidate.id === attachmentId);
  const attachment = message.attachments[index];
  if (!attachment) {
    throw new MailkeepError('NOT_FOUND', `Message ${id} has no attachment ${JSON.stringify(attachmentId)}.`);
  }
  const request = { bytes: await originals.whole(message), limits: scope.limits, index };
  const { bytes, sha256 } = await scope.workers.run('attachment', request);
  if (sha256 !== attachment.sha256) {
    throw new MailkeepError('CONFLICT', `Message ${id} was parsed with other limits or rules than now. Reindex it.`);
  }
  return { ...attachment, content: Readable.from(asBuffer(bytes), { objectMode: false }) };
}

export async function listMessages(scope: Scope, options: ListMessagesOptions = {}): Promise<Page<Email>> {
  const schema = z.strictObject({ ...pageShape(scope.limits.maxPageSize), filter: filterSchema.optional() });
  const { filter, ...paging } = parseOptions(schema, options, 'list options');
  const page = await scope.read(({ messages }) =>
    readPage(messages, z.uuid(), { ...paging, where: filter, descending: true }),
  );
  return { ...page, items: page.items.map(toEmail) };
}
