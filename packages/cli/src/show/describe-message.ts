import type { Attachment, EmailDetail, Recipient } from '@mailkeep/core';
import { count, formatAddress, formatBytes, formatTime, senderOf, subjectOf } from '../output/format.js';
import { type Line, styled } from '../output/line.js';
import { splitLines } from '../output/neutralise.js';
import { fields, table } from '../output/table.js';
import { hitTable } from '../search/hit-table.js';

const DATE_NOTES: Record<EmailDetail['sentAtSource'], string> = {
  date: '',
  received: ' (from a Received header)',
  source: ' (from its source)',
  archived: ' (when it was archived; it has no date)',
};

export function describeMessage(email: EmailDetail, width: number | undefined): Line[] {
  const { text, attachments, thread } = email;
  const sections = [
    headers(email),
    text.trim() ? splitLines(text.trimEnd()) : [styled('dim', '(no text)')],
    attachments.length > 0 ? attachmentTable(attachments, width) : [],
    thread.length > 1
      ? [styled('bold', `Thread of ${count(thread.length, 'message')}`), ...hitTable(thread, width)]
      : [],
  ];
  return sections.filter((lines) => lines.length > 0).flatMap((lines, i) => (i > 0 ? ['', ...lines] : lines));
}

function headers(email: EmailDetail): Line[] {
  const recipients = (kind: Recipient['kind']): string =>
    email.recipients
      .filter((recipient) => recipient.kind === kind)
      .map(({ name, email: address }) => formatAddress(name, address))
      .join(', ');
  return fields([
    ['From', senderOf(email)],
    ['To', recipients('to')],
    ['Cc', recipients('cc')],
    ['Bcc', recipients('bcc')],
    ['Date', `${formatTime(email.sentAt)} UTC${DATE_NOTES[email.sentAtSource]}`],
    ['Subject', subjectOf(email)],
    ['Message-ID', email.messageIdHeader],
    ['Mailbox', email.userEmail],
    ['Folders', email.folders.join(', ')],
    ['Tags', email.tags.join(', ')],
    ['ID', email.id],
    ['Size', formatBytes(email.sizeBytes)],
    ['SHA-256', email.storageHashSha256],
    ['Encrypted', email.isEncrypted ? styled('warning', 'its content is not searchable') : null],
    ['Not parsed', email.parseError && styled('warning', email.parseError)],
  ]);
}

function attachmentTable(attachments: Attachment[], width: number | undefined): Line[] {
  return table(
    [
      { title: 'ATTACHMENT', isFixed: true },
      { title: 'SIZE', isFixed: true },
      { title: 'TEXT', isFixed: true },
      { title: 'TYPE' },
      { title: 'NAME' },
    ],
    attachments.map(({ id, sizeBytes, textState, mimeType, filename }) => [
      id,
      formatBytes(sizeBytes),
      textState.replace('_', ' '),
      mimeType,
      filename ?? '',
    ]),
    width,
  );
}
