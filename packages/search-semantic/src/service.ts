import {
  explainNetworkError,
  type HttpOptions,
  type HttpReply,
  httpClient,
  httpOptionsShape,
} from '@mailkeep/connector-kit';
import { type ErrorCode, MailkeepError } from '@mailkeep/core';
import { z } from 'zod';

export interface ServiceOptions extends HttpOptions {
  /** It may have a path. There is no default. */
  url: string;
  apiKey?: string;
  /** Sent with every request. */
  headers?: Record<string, string>;
  /** How long the server may stay silent in one attempt. Default: 120,000. */
  timeoutMs?: number;
  /** How often a request is tried while the server is busy. Default: 3. */
  maxAttempts?: number;
  /** The first pause between attempts, which then doubles. Default: 500. */
  retryMs?: number;
}

export const serviceShape = {
  ...httpOptionsShape,
  url: z.url({ protocol: /^https?$/ }),
  apiKey: z.string().min(1).optional(),
  headers: z.record(z.string(), z.string()).optional(),
  timeoutMs: z
    .int()
    .min(1)
    .max(2 ** 31 - 1)
    .default(120_000),
  // Few, because somebody may be waiting for a search, and the kernel comes back to what is not yet indexed.
  maxAttempts: z.int().min(1).default(3),
  retryMs: z.int().min(1).default(500),
};

export type Method = 'GET' | 'POST' | 'PUT' | 'DELETE';

/** A server that speaks JSON. */
export interface Service {
  /** Gives the last reply, whatever its status. */
  send(signal: AbortSignal, method: Method, path: string, body?: object): Promise<HttpReply>;
  /** The body of a successful reply. */
  read<T>(reply: HttpReply, schema: z.ZodType<T>): T;
  failure(reply: HttpReply, code: ErrorCode, advice?: string): MailkeepError;
  close(): Promise<void>;
}

export function service(name: string, options: ServiceOptions, credentials: Record<string, string>): Service {
  const http = httpClient(options);
  const base = new URL(options.url);
  const headers = { 'content-type': 'application/json', ...credentials, ...options.headers };

  function failure(reply: HttpReply, code: ErrorCode, advice = ''): MailkeepError {
    const { error, status } = Object(reply.json());
    // A refusal may repeat the key.
    const said = reply.status === 401 ? '' : (Object(error).message ?? error ?? Object(status).error ?? '');
    const reason = said ? ` (${String(said).slice(0, 300)})` : '';
    return new MailkeepError(code, `${name} at ${base.host} answered ${reply.status}${reason}. ${advice}`.trim());
  }

  return {
    async send(signal, method, path, body) {
      const url = new URL(base.pathname.replace(/\/+$/, '') + path, base);
      for (const [key, value] of base.searchParams) url.searchParams.append(key, value);
      try {
        const { timeoutMs } = options;
        return await http.request({ signal }, url, { method, headers, timeoutMs, body: body && JSON.stringify(body) });
      } catch (cause) {
        signal.throwIfAborted();
        throw new MailkeepError('UNAVAILABLE', `${name} at ${explainNetworkError(cause, base.host).message}`, {
          cause,
        });
      }
    },
    read(reply, schema) {
      const { status } = reply;
      if (status === 401 || status === 403) throw failure(reply, 'SEARCH_FAILED', 'Check apiKey.');
      if (status >= 300) throw failure(reply, status === 429 || status >= 500 ? 'UNAVAILABLE' : 'SEARCH_FAILED');
      const result = schema.safeParse(reply.json());
      if (result.success) return result.data;
      throw new MailkeepError('SEARCH_FAILED', `${name} at ${base.host} gave an unexpected reply. Check url.`, {
        cause: result.error,
      });
    },
    failure,
    close: () => http.close(),
  };
}
