import type { ConnectorContext } from '@mailkeep/core';
import type { Dispatcher } from 'undici';
import { z } from 'zod';
import { explainNetworkError, isPassing } from './network-errors.js';
import type { TokenSource } from './oauth.js';
import { backoffMs, pause } from './pause.js';

/** The proxy and the retries of `httpClient`, which a plugin passes on from its own options. */
export interface HttpOptions {
  /** The URL of an HTTP proxy, with its credentials if it has any. */
  proxy?: string;
  /** The host's own undici dispatcher, instead. It is left open. */
  dispatcher?: Dispatcher;
  /** How often a request or a connection is tried. Default: 8. */
  maxAttempts?: number;
  /** The first pause between attempts, which then doubles. Default: 1,000. */
  retryMs?: number;
}

/** The zod fields of HttpOptions with their defaults, to spread into a plugin's own schema. */
export const httpOptionsShape = {
  proxy: z.url({ protocol: /^https?$/ }).optional(),
  dispatcher: z
    .custom<Dispatcher>((value) => typeof Object(value).dispatch === 'function', 'Expected a dispatcher')
    .optional(),
  maxAttempts: z.int().min(1).default(8),
  retryMs: z.int().min(1).default(1000),
};

/** One call of `HttpClient.request`, with limits that hold for it alone. */
export interface RequestOptions {
  /** Default: POST with a `body` or a `form`, else GET. */
  method?: string;
  headers?: Record<string, string>;
  /** Its type goes in `headers`. */
  body?: string | Uint8Array;
  form?: Record<string, string>;
  /** How long the server may stay silent in one attempt, before or within its reply. Default: 120,000. */
  timeoutMs?: number;
  /** Overrules the client's `maxAttempts`. */
  maxAttempts?: number;
  /** Gives the bearer token. After a 401 it is asked for a new one. */
  tokens?: TokenSource;
  /** Past this, reading stops and the reply has `isTooLarge`. Default: 64 MiB. */
  maxBytes?: number;
  /** Overrules whether a reply that is no 2xx is tried again: by default 429, 500, 502, 503 and 504 are. A number is a wait in ms. */
  retry?(reply: HttpReply): boolean | number | undefined;
}

/** A reply of any status, already read into memory. Check `isTooLarge` before trusting `body`. */
export interface HttpReply {
  status: number;
  headers: Record<string, string | string[] | undefined>;
  body: Buffer;
  isTooLarge: boolean;
  /** `undefined` if the body is no JSON. */
  json(): unknown;
}

/** What `httpClient` gives: HTTP with retries. Close it when the plugin closes. */
export interface HttpClient {
  /**
   * Gives the last reply, whatever its status, and follows no redirect. Rejects with `SOURCE_FAILED` if the server cannot
   * be reached: after two attempts at most if the context is a plain `{ signal }`.
   */
  request(
    context: Pick<ConnectorContext, 'signal' | 'wait'>,
    url: string | URL,
    options?: RequestOptions,
  ): Promise<HttpReply>;
  close(): Promise<void>;
}

const TRIED_AGAIN = [429, 500, 502, 503, 504];
const MAX_WAIT_MS = 86_400_000;

/** RFC 9110 section 10.2.3; Microsoft also sends fractions. */
function askedMs({ headers }: HttpReply): number {
  const text = String(headers['retry-after'] ?? '');
  return (/^[\d.]+$/.test(text) ? Number(text) * 1000 : Date.parse(text) - Date.now()) || 0;
}

/** Does no I/O until its first request. */
export function httpClient({ proxy, dispatcher, maxAttempts = 8, retryMs = 1000 }: HttpOptions = {}): HttpClient {
  let own: Dispatcher | undefined;

  async function send(
    signal: AbortSignal,
    url: URL,
    token: string | undefined,
    options: RequestOptions,
  ): Promise<HttpReply> {
    const { form, maxBytes = 64 * 1024 * 1024, timeoutMs = 120_000 } = options;
    const content = form ? String(new URLSearchParams(form)) : options.body;
    const { Agent, ProxyAgent, request } = await import('undici');
    own ??= dispatcher ?? (proxy ? new ProxyAgent(proxy) : new Agent());
    const response = await request(url, {
      ...{ dispatcher: own, signal, headersTimeout: timeoutMs, bodyTimeout: timeoutMs },
      method: options.method ?? (content === undefined ? 'GET' : 'POST'),
      body: content,
      headers: {
        ...(form && { 'content-type': 'application/x-www-form-urlencoded' }),
        ...(token && { authorization: `Bearer ${token}` }),
        ...options.headers,
      },
    });
    const pieces: Buffer[] = [];
    let size = 0;
    for await (const piece of response.body) {
      size += piece.length;
      if (size > maxBytes && (response.statusCode < 300 || size > 1024 * 1024)) break;
      pieces.push(piece);
    }
    const isTooLarge = size > maxBytes && response.statusCode < 300;
    const body = Buffer.concat(isTooLarge ? [] : pieces);
    const json = (): unknown => {
      try {
        return JSON.parse(body.toString());
      } catch {
        return undefined;
      }
    };
    return { status: response.statusCode, headers: response.headers, body, isTooLarge, json };
  }

  return {
    async request(context, address, options = {}) {
      const url = new URL(address);
      const attempts = options.maxAttempts ?? maxAttempts;
      for (let attempt = 1, renewals = 0; ; attempt++) {
        context.signal.throwIfAborted();
        const token = await options.tokens?.get();
        let waitMs = backoffMs(retryMs, attempt);
        try {
          const reply = await send(context.signal, url, token, options);
          if (reply.status === 401 && token && renewals++ < 2) {
            options.tokens?.forget(token);
            continue;
          }
          const verdict = reply.status >= 300 && (options.retry?.(reply) ?? TRIED_AGAIN.includes(reply.status));
          if (verdict === false || attempt >= attempts) return reply;
          waitMs = Math.min(MAX_WAIT_MS, Math.max(waitMs, askedMs(reply), verdict === true ? 0 : verdict));
        } catch (error) {
          context.signal.throwIfAborted();
          // Outside a run somebody is waiting, as for the test of new settings.
          if (attempt >= (context.wait ? attempts : Math.min(2, attempts)) || !isPassing(error))
            throw explainNetworkError(error, url.host);
        }
        await pause(context, waitMs);
      }
    },
    async close() {
      const closing = own;
      own = undefined;
      if (closing !== dispatcher) await closing?.destroy();
    },
  };
}
