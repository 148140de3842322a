import type { MessageItem } from '../contracts/connector.js';
import type { Envelope, MessageRecord, Recipient } from '../contracts/records.js';
import { cleanText, normalizeAddress, normalizeLabel } from '../text.js';

export function envelopeOf(item: Partial<Omit<MessageItem, 'kind' | 'raw'>>): Envelope {
  const time = item.sourceTime?.getTime();
  return {
    folders: distinct(item.folders, normalizeLabel),
    tags: distinct(item.tags, normalizeLabel),
    sourceTime: time === undefined || Number.isNaN(time) ? null : time,
    itemKey: item.key === undefined ? null : cleanText(item.key),
    envelopeRecipients: distinct(item.recipients, normalizeAddress),
    isReconstructed: item.reconstructed ?? false,
  };
}

/** The message with what a repeated sighting adds, or nothing if it adds nothing. The first time and key stay. */
export function mergeEnvelope(message: MessageRecord, seen: Envelope): MessageRecord | undefined {
  const folders = seen.folders.filter((folder) => !message.folders.includes(folder));
  const tags = seen.tags.filter((tag) => !message.tags.includes(tag));
  const known = new Set(message.envelopeRecipients);
  const delivered = seen.envelopeRecipients.filter((email) => !known.has(email));
  const sourceTime = message.sourceTime ?? seen.sourceTime;
  if (folders.length + tags.length + delivered.length === 0 && sourceTime === message.sourceTime) return undefined;
  return {
    ...message,
    folders: [...message.folders, ...folders],
    tags: [...message.tags, ...tags],
    sourceTime,
    envelopeRecipients: [...message.envelopeRecipients, ...delivered],
    recipients: withDelivered(message.recipients, delivered),
    revision: message.revision + 1,
  };
}

/** Whoever got a message without being named in it got it as Bcc. */
export function withDelivered(recipients: Recipient[], delivered: readonly string[]): Recipient[] {
  const named = new Set(recipients.map(({ email }) => email));
  const hidden = delivered.filter((email) => !named.has(email));
  return recipients.concat(hidden.map((email) => ({ name: '', email, kind: 'bcc' })));
}

function distinct(values: readonly string[] | undefined, clean: (value: string) => string): string[] {
  return values ? [...new Set(values.map(clean))].filter((value) => value !== '') : [];
}
