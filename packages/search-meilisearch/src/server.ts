import { setMaxListeners } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { backoffMs, type HttpReply, httpClient } from '@mailkeep/connector-kit';
import { isMailkeepError, MailkeepError } from '@mailkeep/core';
import { z } from 'zod';
import type { Options } from './options.js';

export interface Server {
  /** `body` is JSON. */
  call<T>(schema: z.ZodType<T>, method: string, path: string, body?: string): Promise<T>;
  /** Resolves once the task has succeeded: a 202 says only that it is queued. */
  write(method: string, path: string, body: string): Promise<void>;
  close(): Promise<void>;
}

const MAX_REPLY_BYTES = 128 * 1024 * 1024;
const faultSchema = z.object({ code: z.string(), message: z.string() });
const queuedSchema = z.object({ taskUid: z.int() });
const taskSchema = z.object({ status: z.string(), error: faultSchema.nullish() });

export function isMissingIndex(error: unknown): boolean {
  return isMailkeepError(error) && faultSchema.safeParse(error.cause).data?.code === 'index_not_found';
}

function refusal(reply: HttpReply, name: string): MailkeepError {
  const { status } = reply;
  const cause = faultSchema.safeParse(reply.json()).data;
  const said = cause ? `${status} ${cause.code}: ${cause.message.slice(0, 300)}` : `HTTP ${status}`;
  if (status === 401 || status === 403)
    return new MailkeepError('UNAVAILABLE', `${name} refuses the key. Check apiKey and its rights. (${said})`, {
      cause,
    });
  if (status === 413)
    return new MailkeepError('TOO_LARGE', `${name} takes no request this large. Raise its payload limit. (${said})`, {
      cause,
    });
  if (status === 429 || status >= 500)
    return new MailkeepError('UNAVAILABLE', `${name} is busy or failing. Try again later. (${said})`, { cause });
  if (cause?.message.startsWith('Unknown field'))
    return new MailkeepError('SEARCH_FAILED', `${name} is too old. The plugin is written for 1.50. (${said})`, {
      cause,
    });
  return new MailkeepError('SEARCH_FAILED', `${name} refused a request.${cause ? '' : ' Check url.'} (${said})`, {
    cause,
  });
}

/** Does no I/O until its first call. */
export function connect(options: Options): Server {
  const { apiKey, timeoutMs, taskTimeoutMs } = options;
  const http = httpClient(options);
  const root = options.url.replace(/\/+$/, '');
  const name = `Meilisearch at ${new URL(root).host}`;
  const closing = new AbortController();
  const { signal } = closing;
  // Each request under way listens, and Node prints a warning past ten.
  setMaxListeners(0, signal);
  const headers = { 'content-type': 'application/json', ...(apiKey && { authorization: `Bearer ${apiKey}` }) };

  async function call<T>(schema: z.ZodType<T>, method: string, path: string, body?: string): Promise<T> {
    const reply = await http
      .request({ signal }, root + path, {
        method,
        headers,
        body,
        timeoutMs,
        maxBytes: MAX_REPLY_BYTES,
      })
      .catch((cause: Error) => {
        signal.throwIfAborted();
        throw new MailkeepError('UNAVAILABLE', `Could not reach Meilisearch at ${cause.message}`, { cause });
      });
    if (reply.status >= 300) throw refusal(reply, name);
    if (reply.isTooLarge) throw new MailkeepError('TOO_LARGE', `A reply of ${name} is too large. Narrow the search.`);
    const { success, data, error } = schema.safeParse(reply.json());
    if (success) return data;
    throw new MailkeepError('SEARCH_FAILED', `${name} gave an unexpected reply. Check url and index.`, {
      cause: error,
    });
  }

  return {
    call,
    async write(method, path, body) {
      const { taskUid } = await call(queuedSchema, method, path, body);
      const deadline = performance.now() + taskTimeoutMs;
      for (let polls = 1; ; polls++) {
        const { status, error } = await call(taskSchema, 'GET', `/tasks/${taskUid}`);
        if (status === 'succeeded') return;
        const task = `Task ${taskUid} of ${name}`;
        if (status === 'failed' || status === 'canceled') {
          const reason = error ? `failed. (${error.code}: ${error.message.slice(0, 300)})` : `ended as ${status}.`;
          throw new MailkeepError('SEARCH_FAILED', `${task} ${reason}`, { cause: error ?? undefined });
        }
        if (performance.now() > deadline)
          throw new MailkeepError(
            'UNAVAILABLE',
            `${task} is still ${status}. Check its queue, or raise taskTimeoutMs.`,
          );
        await setTimeout(backoffMs(4, polls));
      }
    },
    async close() {
      closing.abort(new MailkeepError('CLOSED', 'The Meilisearch plugin is closed.'));
      await http.close();
    },
  };
}
