import { createHash } from 'node:crypto';
import type { DerivedFields, Envelope, Recipient } from '../contracts/records.js';
import { keyOf } from '../hash.js';
import { type AttachedFile, attachmentParts, isText } from '../mime/content.js';
import type { ParsedMessage } from '../mime/parse.js';
import { type DocumentText, documentText } from '../search/document.js';
import { withDelivered } from './envelope.js';
import { decideSentAt } from './sent-at.js';

/** What deriving needs besides the bytes. */
export interface Circumstances extends Pick<Envelope, 'sourceTime' | 'envelopeRecipients'> {
  archivedAt: number;
}

export interface Derived {
  fields: DerivedFields;
  /** Of its own Message-ID and those that it answers. */
  threadKeys: string[];
  text: DocumentText;
  files: AttachedFile[];
}

export function derive(parsed: ParsedMessage, { sourceTime, envelopeRecipients, archivedAt }: Circumstances): Derived {
  const named = (['to', 'cc', 'bcc'] as const).flatMap((kind) =>
    parsed[kind].flatMap(({ name, email }): Recipient[] => (email === null ? [] : [{ name, email, kind }])),
  );
  const recipients = withDelivered(named, envelopeRecipients);
  const sender = parsed.from.find(({ email }) => email !== null);
  const ids = parsed.messageId === null ? parsed.references : [...parsed.references, parsed.messageId];
  return {
    fields: {
      messageIdHeader: parsed.messageId,
      subject: parsed.subject,
      senderName: sender?.name || (parsed.from[0]?.name ?? ''),
      senderEmail: sender?.email ?? null,
      recipients,
      ...decideSentAt({
        date: parsed.date,
        receivedTimes: parsed.receivedTimes,
        sourceTimes: [sourceTime, parsed.separatorTime],
        archivedAt,
      }),
      attachments: parsed.attachments,
      hasAttachments: parsed.attachments.length > 0,
      fingerprint: fingerprintOf(parsed),
      parseError: parsed.error,
      isTextCut: parsed.isTextCut,
      isEncrypted: parsed.isEncrypted,
    },
    files: parsed.files,
    threadKeys: ids.map((id) => keyOf(16, 'message', id)),
    text: documentText(parsed, recipients.slice(named.length)),
  };
}

/** Leaves out what a route changes: line ends, `From ` quoting, and every header that the author did not write. */
function fingerprintOf(parsed: ParsedMessage): string {
  const { messageId, date, subject, from, to, cc, attachments } = parsed;
  const hash = createHash('sha256').update(JSON.stringify([messageId, date?.time, subject, from, to, cc]));
  for (const text of [...parsed.bodies, ...parsed.attachmentTexts.map((each) => each.text)]) {
    hash.update(`\0${(text.includes('>From ') ? text.replace(/^>+From /gm, 'From ') : text).trimEnd()}`);
  }
  attachmentParts(parsed.root).forEach((part, i) => {
    const isInText = !parsed.isTextCut && part.encoding !== 'base64' && isText(part);
    hash.update(`\0${part.filename}\0${isInText ? '' : attachments[i]?.sha256}`);
  });
  return hash.digest('hex').slice(0, 32);
}
