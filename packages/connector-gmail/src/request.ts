import type { HttpReply, TokenSource } from '@mailkeep/connector-kit';
import { isMailkeepError, MailkeepError } from '@mailkeep/core';
import { z } from 'zod';
import type { Context } from './auth.js';
import type { Host } from './options.js';

export type Query = Record<string, string | number | boolean | string[] | undefined>;

/** Why Google refused a request. */
interface Refusal {
  status: number;
  reason: string;
  message: string;
}

const RATE_REASONS = ['rateLimitExceeded', 'userRateLimitExceeded', 'quotaExceeded'];

const errorSchema = z.object({
  error: z.object({ message: z.string().optional(), errors: z.array(z.object({ reason: z.string() })).optional() }),
});

const refusals = new WeakMap<Error, Refusal>();

export function refusalOf(error: unknown): Refusal | undefined {
  return isMailkeepError(error) ? refusals.get(error) : undefined;
}

function refusalIn(reply: HttpReply): Refusal {
  const error = errorSchema.safeParse(reply.json()).data?.error;
  return { status: reply.status, reason: error?.errors?.[0]?.reason ?? '', message: error?.message ?? '' };
}

function isRateLimit({ status, reason }: Refusal): boolean {
  return status === 429 || (status === 403 && RATE_REASONS.includes(reason));
}

/** Every other request to the mailbox would meet the same. */
export function isQuotaOrAuth(refusal: Refusal): boolean {
  return refusal.status === 401 || refusal.reason === 'dailyLimitExceeded' || isRateLimit(refusal);
}

function retry(reply: HttpReply): boolean | number | undefined {
  const refusal = refusalIn(reply);
  if (refusal.reason === 'dailyLimitExceeded') return false;
  if (!isRateLimit(refusal)) return undefined;
  // Gmail may name the time only in its message.
  const until = Date.parse(/retry after (\d{4}-[\d:.T-]+Z)/i.exec(refusal.message)?.[1] ?? '');
  return until > Date.now() ? until - Date.now() : true;
}

/** A GET of one of Google's APIs. Rejects with `TOO_LARGE` past `maxBytes`. */
export async function getJson<T>(
  { http }: Host,
  context: Context,
  call: { url: string; query?: Query; tokens: TokenSource; schema: z.ZodType<T>; maxBytes?: number },
): Promise<T> {
  const url = new URL(call.url);
  for (const [name, values] of Object.entries(call.query ?? {}))
    for (const value of [values ?? []].flat()) url.searchParams.append(name, String(value));
  const reply = await http.request(context, url, { tokens: call.tokens, maxBytes: call.maxBytes, retry });
  if (reply.isTooLarge) throw new MailkeepError('TOO_LARGE', `The reply of ${url.host} is too large.`);
  if (reply.status !== 200) {
    const refusal = refusalIn(reply);
    const words = [refusal.status, refusal.reason, refusal.message.slice(0, 500)].filter(Boolean).join(' ');
    const error = new MailkeepError('SOURCE_FAILED', `${url.host} answered ${words}`);
    refusals.set(error, refusal);
    throw error;
  }
  const { data } = call.schema.safeParse(reply.json());
  if (data !== undefined) return data;
  throw new MailkeepError('SOURCE_FAILED', `${url.host} gave an unexpected reply for ${url.pathname}.`);
}
