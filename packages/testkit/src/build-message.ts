import { createHash } from 'node:crypto';
import MailComposer from 'nodemailer/lib/mail-composer';

/** An address may have a name: `Billing <billing@example.com>`. */
export interface MessageFields {
  /** Default: `sender@example.com`. */
  from?: string;
  /** Default: `recipient@example.com`. */
  to?: string | readonly string[];
  cc?: string | readonly string[];
  bcc?: string | readonly string[];
  subject?: string;
  text?: string;
  html?: string;
  /** Default: the start of 2024 in UTC. */
  date?: Date | string;
  attachments?: readonly { filename: string; content: string | Uint8Array; contentType?: string }[];
  /** Such as `In-Reply-To`. The default `Message-ID` is made from the other fields. */
  headers?: Record<string, string>;
}

/** A valid message for `ingest`. The same fields give the same bytes. */
export function buildMessage(fields: MessageFields = {}): Promise<Buffer> {
  const { from = 'sender@example.com', to = 'recipient@example.com', cc = [], bcc = [], attachments = [] } = fields;
  const { subject = 'Test message', html, text = html === undefined ? 'Hello.' : undefined, headers = {} } = fields;
  const date = new Date(fields.date ?? '2024-01-01');
  if (Number.isNaN(date.getTime())) return Promise.reject(new TypeError(`The date ${fields.date} cannot be read.`));
  const digest = createHash('sha256').update(JSON.stringify(fields)).digest('hex').slice(0, 24);
  const ownId = Object.entries(headers).find(([name]) => name.toLowerCase() === 'message-id')?.[1];
  const message = new MailComposer({
    ...{ from, to: [to].flat(), cc: [cc].flat(), bcc: [bcc].flat(), subject, text, html, date, headers },
    attachments: attachments.map((file) => ({ ...file, content: Buffer.from(file.content) })),
    messageId: ownId ?? `<${digest}@example.com>`,
    baseBoundary: digest,
  }).compile();
  message.keepBcc = true;
  return message.build();
}
