import { type HttpClient, type HttpOptions, httpOptionsShape } from '@mailkeep/connector-kit';
import { z } from 'zod';

/** The endpoints are the host's to choose: a source that could name one could send credentials anywhere. */
export interface GmailOptions extends HttpOptions {
  /** Default: `https://oauth2.googleapis.com/token`. */
  tokenUrl?: string;
  /** Default: `https://accounts.google.com/o/oauth2/v2/auth`. */
  authorizationUrl?: string;
  /** Default: `https://gmail.googleapis.com`. */
  gmailUrl?: string;
  /** Default: `https://admin.googleapis.com`. */
  directoryUrl?: string;
  /** For each mailbox. A minute's budget may be spent at once. Default: 300. */
  requestsPerMinute?: number;
  /** Downloads at a time, for each mailbox. Default: 4. */
  concurrency?: number;
}

const url = z.url({ protocol: /^https?$/ });
const root = url.transform((text) => text.replace(/\/+$/, ''));

export const optionsSchema = z.strictObject({
  ...httpOptionsShape,
  tokenUrl: url.default('https://oauth2.googleapis.com/token'),
  authorizationUrl: url.default('https://accounts.google.com/o/oauth2/v2/auth'),
  gmailUrl: root.default('https://gmail.googleapis.com'),
  directoryUrl: root.default('https://admin.googleapis.com'),
  requestsPerMinute: z.int().min(1).default(300),
  concurrency: z.int().min(1).max(50).default(4),
});

/** What all sources of one connector share. */
export type Host = z.output<typeof optionsSchema> & { http: HttpClient };
