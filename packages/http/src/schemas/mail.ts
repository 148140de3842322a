import type { Email, EmailDetail, Hit, IntegrityResult } from '@mailkeep/core';
import { z } from 'zod';
import { count, id, time } from './common.js';

export const textState = z.enum(['pending', 'extracted', 'cut', 'too_large', 'encrypted', 'unsupported', 'failed']);

const emailShape = {
  id,
  threadId: id,
  ingestionSourceId: id,
  userEmail: z.string().describe('The mailbox'),
  messageIdHeader: z.string().nullable(),
  sentAt: time,
  sentAtSource: z.enum(['date', 'received', 'source', 'archived']),
  archivedAt: time,
  subject: z.string(),
  senderName: z.string(),
  senderEmail: z.string().nullable(),
  recipients: z.array(z.object({ name: z.string(), email: z.string(), kind: z.enum(['to', 'cc', 'bcc']) })),
  path: z.string().nullable().describe('The first folder'),
  folders: z.array(z.string()),
  tags: z.array(z.string()),
  storageHashSha256: z.string(),
  sizeBytes: count,
  hasAttachments: z.boolean(),
  isOnLegalHold: z.boolean(),
  fingerprint: z.string(),
  parseError: z.string().nullable(),
  isTextCut: z.boolean(),
  isEncrypted: z.boolean().describe('Its content is not searchable'),
  isReconstructed: z.boolean(),
};

export const email: z.ZodType<Email> = z.object(emailShape).meta({ id: 'Email' });

export const hit: z.ZodType<Hit> = z
  .object({
    ...emailShape,
    snippet: z
      .object({ text: z.string(), matches: z.array(z.object({ start: count, end: count })) })
      .nullable()
      .describe('Plain text. Offsets count UTF-16 code units'),
    matchedAttachments: z.array(z.object({ id: z.string(), filename: z.string().nullable() })),
    copies: z.array(id),
  })
  .meta({ id: 'Hit' });

export const emailDetail: z.ZodType<EmailDetail> = z
  .object({
    ...emailShape,
    text: z.string(),
    html: z.string().nullable().describe('Sanitised. Show it in a sandboxed frame all the same'),
    headers: z.array(z.object({ name: z.string(), value: z.string() })),
    attachments: z.array(
      z.object({
        id: z.string(),
        filename: z.string().nullable(),
        mimeType: z.string(),
        sizeBytes: count,
        sha256: z.string(),
        contentId: z.string().nullable(),
        isInline: z.boolean(),
        textState,
        textReason: z.string().nullable(),
      }),
    ),
    thread: z.array(email),
    sentAtOffset: z.int().nullable(),
    receivedAt: time.nullable(),
    sourceTime: z.string().nullable(),
    itemKey: z.string().nullable(),
  })
  .meta({ id: 'EmailDetail' });

export const integrityResult: z.ZodType<IntegrityResult> = z.object({
  type: z.enum(['email', 'attachment']),
  id: z.string(),
  isValid: z.boolean(),
  storedHash: z.string(),
  computedHash: z.string().nullable(),
  reason: z.string().nullable(),
});
