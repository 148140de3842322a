import { MailkeepError } from '@mailkeep/core';
import { groupByWeight } from '@mailkeep/core/plugin';
import { z } from 'zod';

export interface HttpOptions {
  url: string;
  name?: string;
  /** The most that one request carries. An entry that is larger by itself goes without its details. */
  maxRequestBytes?: number;
  /** The host's own, as for a proxy or a private certificate authority. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
}

export const httpSchema = z.strictObject({
  url: z
    .url({ protocol: /^https?$/, abort: true })
    .refine((url) => new URL(url).password === '', 'Give credentials in headers'),
  name: z.string().optional(),
  maxRequestBytes: z.int().min(8192).default(800_000),
  fetch: z.custom<HttpOptions['fetch']>((value) => typeof value === 'function', 'Expected a function').optional(),
});

/** Room for what surrounds an entry in a body. */
export const WRAPPER_BYTES = 2048;

export function inBodies<T extends { line: string }>(items: T[], maxRequestBytes: number): T[][] {
  return groupByWeight(items, ({ line }) => Buffer.byteLength(line) + 1, maxRequestBytes - WRAPPER_BYTES / 2);
}

/** Gives the reply's text. It does not try again, since the archive does, and it names no URL, which may hold a token. */
export async function post(
  { fetch: send = fetch }: HttpOptions,
  url: string,
  init: { headers: Record<string, string>; body: string; signal: AbortSignal },
): Promise<string> {
  let response: Response;
  let text: string;
  try {
    // Following a redirect would turn the POST into a GET, whose 200 says nothing.
    response = await send(url, {
      ...init,
      method: 'POST',
      redirect: 'manual',
      headers: { 'content-type': 'application/json', ...init.headers },
    });
    text = await response.text();
  } catch (cause) {
    init.signal.throwIfAborted();
    const { code, message } = Object(Object(cause).cause ?? cause);
    throw new MailkeepError('UNAVAILABLE', `the receiver cannot be reached (${code ?? message})`, { cause });
  }
  if (response.ok) return text;
  const retryAfterSeconds = secondsIn(response.headers.get('retry-after'));
  throw new MailkeepError('UNAVAILABLE', `the receiver answered ${response.status} ${text.slice(0, 200)}`.trim(), {
    retryAfterSeconds,
  });
}

/** RFC 9110 section 10.2.3: seconds, or a date. */
function secondsIn(header: string | null): number | undefined {
  const seconds = /^\d+$/.test(header ?? '') ? Number(header) : (Date.parse(header ?? '') - Date.now()) / 1000;
  return seconds > 0 ? seconds : undefined;
}
