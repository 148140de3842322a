import type { Scope } from '../archive/kernel.js';
import type { Attachment, MessageRecord, Recipient, SentAtSource } from '../contracts/records.js';
import { listAll } from '../paging.js';
import { isoTime } from '../time.js';

/** One original in one mailbox of one source. Times are ISO 8601 in UTC, and addresses are in lower case. */
export interface Email {
  id: string;
  threadId: string;
  ingestionSourceId: string;
  /** The mailbox. */
  userEmail: string;
  /** With its angle brackets. */
  messageIdHeader: string | null;
  sentAt: string;
  sentAtSource: SentAtSource;
  archivedAt: string;
  subject: string;
  senderName: string;
  senderEmail: string | null;
  recipients: Recipient[];
  /** The first folder. */
  path: string | null;
  folders: string[];
  tags: string[];
  storageHashSha256: string;
  sizeBytes: number;
  hasAttachments: boolean;
  isOnLegalHold: boolean;
  /** Equal for copies that differ only in line ends and transport headers. */
  fingerprint: string;
  /** Why the message could not be parsed in full. Its original is exact all the same. */
  parseError: string | null;
  /** It has more text than is indexed. */
  isTextCut: boolean;
  /** Its content is encrypted with S/MIME or PGP, and is not searchable. Its headers are. */
  isEncrypted: boolean;
  /** Its source built the bytes, rather than received them. */
  isReconstructed: boolean;
}

/** What `messages.get` gives: an Email with what a reading pane needs. */
export interface EmailDetail extends Email {
  /** Every inline text part in order; HTML is given as text. */
  text: string;
  /**
   * The same parts as HTML that runs nothing and loads nothing; `null` if the message has no HTML. An image keeps a
   * `cid:` or `data:` address, and a remote one is moved to `data-remote-src`. Show it in a sandboxed frame all the same.
   */
  html: string | null;
  /** Decoded, in their order. */
  headers: { name: string; value: string }[];
  attachments: Attachment[];
  /** Oldest first, this message included; at most `limits.maxPageSize`. `thread:ID` finds them all. */
  thread: Email[];
  /** The zone of the Date header, in minutes east of UTC. */
  sentAtOffset: number | null;
  /** The newest plausible Received time. */
  receivedAt: string | null;
  /** The source's own time and name for the message. */
  sourceTime: string | null;
  itemKey: string | null;
}

export async function emailsOf({ read }: Scope, messages: readonly MessageRecord[]): Promise<Email[]> {
  if (messages.length === 0) return [];
  const held = await read(async ({ links, holds }) => {
    const linked = await listAll(links, { messageId: messages.map(({ id }) => id), isReleased: false });
    const owners = await holds.get([...new Set(linked.map(({ ownerId }) => ownerId))]);
    const active = new Set(owners.flatMap(({ id, isActive }) => (isActive ? id : [])));
    return new Set(linked.flatMap(({ ownerId, messageId }) => (active.has(ownerId) ? messageId : [])));
  });
  return messages.map((message) => toEmail(message, held.has(message.id)));
}

export function toEmail(message: MessageRecord, isOnLegalHold: boolean): Email {
  return {
    id: message.id,
    threadId: message.threadId,
    ingestionSourceId: message.ingestionSourceId,
    userEmail: message.userEmail,
    messageIdHeader: message.messageIdHeader,
    sentAt: isoTime(message.sentAt),
    sentAtSource: message.sentAtSource,
    archivedAt: isoTime(message.archivedAt),
    subject: message.subject,
    senderName: message.senderName,
    senderEmail: message.senderEmail,
    recipients: message.recipients.map(({ name, email, kind }) => ({ name, email, kind })),
    path: message.folders[0] ?? null,
    folders: [...message.folders],
    tags: [...message.tags],
    storageHashSha256: message.sha256,
    sizeBytes: message.sizeBytes,
    hasAttachments: message.hasAttachments,
    isOnLegalHold,
    fingerprint: message.fingerprint,
    parseError: message.parseError,
    isTextCut: message.isTextCut,
    isEncrypted: message.isEncrypted,
    isReconstructed: message.isReconstructed,
  };
}
