import { unescape as decode } from 'node:querystring';
import { explainNetworkError, type HttpReply, httpClient, pause } from '@mailkeep/connector-kit';
import { MailkeepError } from '@mailkeep/core';
import type { Settings } from './options.js';
import { refusal } from './refusal.js';

interface CallOptions {
  /** Text is sent as NDJSON, and an object as JSON. */
  body?: string | object;
  /** The type of an error that gives `undefined` instead of a rejection. */
  unless?: string;
  timeoutMs?: number;
}

export interface Client {
  readonly settings: Settings;
  /** Host and port, for messages. */
  readonly place: string;
  call<T>(method: string, path: string, options?: CallOptions & { unless?: undefined }): Promise<T>;
  call<T>(method: string, path: string, options: CallOptions): Promise<T | undefined>;
  /** Ends early, with a rejection, when the client closes. */
  pause(ms: number): Promise<void>;
  close(): Promise<void>;
}

export function createClient(settings: Settings): Client {
  const url = new URL(settings.url);
  const base = url.origin + url.pathname.replace(/\/$/, '');
  const place = `${url.hostname}:${url.port || (url.protocol === 'https:' ? 443 : 80)}`;
  const { username = decode(url.username), password = decode(url.password) } = settings;
  const headers = {
    ...(username && { authorization: `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}` }),
    ...settings.headers,
  };
  const http = httpClient(settings);
  let closing = new AbortController();

  async function send(method: string, path: string, options: CallOptions): Promise<HttpReply> {
    const { body, timeoutMs = settings.timeoutMs } = options;
    const { signal } = closing;
    const isText = typeof body === 'string';
    try {
      return await http.request({ signal }, base + path, {
        method,
        timeoutMs,
        headers: { 'content-type': isText ? 'application/x-ndjson' : 'application/json', ...headers },
        body: isText ? body : JSON.stringify(body),
        // From OpenSearch, 500 is a fault in the request and not a passing state.
        retry: ({ status }) => (status === 500 ? false : undefined),
      });
    } catch (error) {
      signal.throwIfAborted();
      const { message, cause } = explainNetworkError(error, place);
      throw new MailkeepError('UNAVAILABLE', `OpenSearch at ${message}`, { cause });
    }
  }

  return {
    settings,
    place,
    async call<T>(method: string, path: string, options: CallOptions = {}): Promise<T | undefined> {
      const reply = await send(method, path, options);
      const json = reply.json();
      if (reply.status < 300 && json) return json as T;
      const { error } = Object(json);
      if (options.unless && error?.type === options.unless) return undefined;
      throw refusal(place, reply.status, error);
    },
    pause: (ms) => pause(closing, ms),
    async close() {
      closing.abort(new MailkeepError('CLOSED', 'The OpenSearch plugin was closed.'));
      closing = new AbortController();
      await http.close();
    },
  };
}
