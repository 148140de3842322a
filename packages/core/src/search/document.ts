import type { MessageRecord } from '../contracts/records.js';
import type { SearchDocument } from '../contracts/search.js';
import type { FilterFields } from '../filter/filter.js';
import type { Address } from '../mime/addresses.js';
import type { ParsedMessage } from '../mime/parse.js';
import { addressValues } from './address-terms.js';
import { termsOf } from './words.js';

export type DocumentText = SearchDocument['text'];

type Searchable = Pick<
  ParsedMessage,
  'subject' | 'from' | 'to' | 'resentTo' | 'cc' | 'bcc' | 'bodies' | 'filenames' | 'attachmentTexts'
>;

/** `delivered` are the envelope's recipients that the headers do not name. */
export function documentText(parsed: Searchable, delivered: readonly Address[]): DocumentText {
  // A plain and an HTML part often have the very same words.
  const terms = (texts: string[]): string => [...new Set(texts.map(termsOf))].join('\n').trim();
  const addresses = (list: readonly Address[]): string => [...new Set(list.flatMap(addressValues))].join('\n');
  return {
    body: terms(parsed.bodies),
    subject: termsOf(parsed.subject),
    from: addresses(parsed.from),
    to: addresses([...parsed.to, ...parsed.resentTo]),
    cc: addresses(parsed.cc),
    bcc: addresses([...parsed.bcc, ...delivered]),
    filename: terms(parsed.filenames),
    attachment: terms(parsed.attachmentTexts.map(({ text }) => text)),
  };
}

/** Without its original, a message is still found by what the store has of it. */
export function recordText({ subject, senderName, senderEmail, recipients, attachments }: MessageRecord): DocumentText {
  const [to = [], cc = [], bcc = []] = ['to', 'cc', 'bcc'].map((kind) =>
    recipients.filter((each) => each.kind === kind),
  );
  const filenames = attachments.flatMap(({ filename }) => filename ?? []);
  const from = [{ name: senderName, email: senderEmail }];
  return documentText({ subject, from, to, cc, bcc, filenames, resentTo: [], bodies: [], attachmentTexts: [] }, []);
}

export function filterFields(message: MessageRecord): FilterFields {
  return {
    id: message.id,
    threadId: message.threadId,
    ingestionSourceId: message.ingestionSourceId,
    userEmail: message.userEmail,
    senderEmail: message.senderEmail,
    messageIdHeader: message.messageIdHeader,
    recipients: message.recipients.map(({ email }) => email),
    folders: message.folders,
    tags: message.tags,
    sentAt: message.sentAt,
    archivedAt: message.archivedAt,
    sizeBytes: message.sizeBytes,
    hasAttachments: message.hasAttachments,
  };
}

export function toDocument(message: MessageRecord, text: DocumentText): SearchDocument {
  return { ...filterFields(message), revision: message.revision, text };
}

const NO_ID = '00000000-0000-7000-8000-000000000000';

/** No engine has a reason to refuse it. */
export const BLANK_DOCUMENT: SearchDocument = {
  ...{ id: NO_ID, threadId: NO_ID, ingestionSourceId: NO_ID, revision: 1, sentAt: 0, archivedAt: 0, sizeBytes: 0 },
  ...{ userEmail: 'none', senderEmail: null, messageIdHeader: null, recipients: [], folders: [], tags: [] },
  hasAttachments: false,
  text: { body: '', subject: '', from: '', to: '', cc: '', bcc: '', filename: '', attachment: '' },
};
