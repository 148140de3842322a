import { explainNetworkError } from '@mailkeep/connector-kit';
import { type ExtractorInput, MailkeepError } from '@mailkeep/core';
import type { Dispatcher } from 'undici';
import type { Settings } from './options.js';

export interface Reply {
  status: number;
  retryAfterSeconds: number | undefined;
  /** `undefined` if it was too long to read. */
  body: string | undefined;
}

interface Client {
  /** Rejects with `UNAVAILABLE`, naming the cause, unless Tika 3 or 4 answers. */
  check(signal: AbortSignal): Promise<void>;
  parse(file: ExtractorInput, signal: AbortSignal): Promise<Reply | 'timeout' | 'dropped'>;
  close(): Promise<void>;
}

interface Request {
  path: string;
  headers: Record<string, string>;
  body?: Uint8Array;
  timeoutMs: number;
  maxBytes: number;
}

const CHECK = { path: 'version', headers: { accept: 'text/plain' }, timeoutMs: 10_000, maxBytes: 4096 };
const DROPPED = ['UND_ERR_SOCKET', 'UND_ERR_RES_CONTENT_LENGTH_MISMATCH', 'ECONNRESET', 'EPIPE'];
/** Tika counts blank lines, which are trimmed here, towards its write limit. */
const SPARE_CHARACTERS = 65_536;

function headersFor({ filename, maxTextBytes }: ExtractorInput, languages?: string[]): Record<string, string> {
  // Only the extension helps detection, so nothing else of a sender's file name reaches a header.
  const extension = /\.[a-z\d]{1,16}$/i.exec(filename ?? '')?.[0];
  return {
    accept: 'application/json',
    // In Tika 3 any other type overrides detection.
    'content-type': 'application/octet-stream',
    ...(extension && { 'content-disposition': `attachment; filename=file${extension}` }),
    // Tika 4 ignores the rest.
    writelimit: String(Math.min(maxTextBytes + SPARE_CHARACTERS, 2 ** 31 - 1)),
    // Without this, a rotated page comes out in pieces of words.
    'x-tika-pdfdetectangles': 'true',
    ...(languages && { 'x-tika-ocrlanguage': languages.join('+') }),
  };
}

function unavailable(url: string, advice: string, retryAfterSeconds?: number): MailkeepError {
  return new MailkeepError('UNAVAILABLE', `Tika at ${new URL(url).host}: ${advice}`, { retryAfterSeconds });
}

/** For a status that is about the server, not the file. */
export function refusal(url: string, { status, retryAfterSeconds }: Reply): MailkeepError {
  let advice = 'It does not answer as a Tika server does. Check url.';
  if ([401, 403, 407].includes(status)) advice = 'It refuses access. Check headers and proxy.';
  if (status === 400) advice = 'It refuses the request. Check headers and ocrLanguages.';
  if (status === 429) advice = 'It is busy. Lower concurrency, or give it more workers.';
  if (status >= 500) advice = 'It is not working at present.';
  return unavailable(url, `${advice} (HTTP ${status})`, retryAfterSeconds);
}

/** Does no I/O until its first request. */
export function client(settings: Settings): Client {
  const { url, proxy, dispatcher } = settings;
  let own: Dispatcher | undefined;

  async function send({ path, headers, body, timeoutMs, maxBytes }: Request, signal: AbortSignal) {
    const { Agent, ProxyAgent, request } = await import('undici');
    signal.throwIfAborted();
    own ??= dispatcher ?? (proxy ? new ProxyAgent(proxy) : new Agent());
    const ending = new AbortController();
    const end = () => ending.abort();
    const timer = setTimeout(end, timeoutMs);
    signal.addEventListener('abort', end);
    try {
      const response = await request(`${url.replace(/\/+$/, '')}/${path}`, {
        ...{ dispatcher: own, signal: ending.signal, headersTimeout: 0, bodyTimeout: 0 },
        ...(body && { method: 'PUT', body }),
        headers: { ...settings.headers, ...headers },
      });
      const retryAfterSeconds = Number(response.headers['retry-after']) || undefined;
      const reply: Reply = { status: response.statusCode, retryAfterSeconds, body: undefined };
      const pieces: Buffer[] = [];
      let size = 0;
      for await (const piece of response.body) {
        size += piece.length;
        if (size > maxBytes) return reply;
        pieces.push(piece);
      }
      return { ...reply, body: Buffer.concat(pieces).toString() };
    } catch (error) {
      signal.throwIfAborted();
      if (ending.signal.aborted) return 'timeout';
      if (DROPPED.includes(Object(error).code)) return 'dropped';
      const { message } = explainNetworkError(error, `Tika at ${new URL(url).host}`);
      throw new MailkeepError('UNAVAILABLE', message, { cause: error });
    } finally {
      clearTimeout(timer);
      signal.removeEventListener('abort', end);
    }
  }

  return {
    async check(signal) {
      const reply = await send(CHECK, signal);
      if (reply === 'timeout') throw unavailable(url, 'It gave no answer in time. Check url.');
      if (reply === 'dropped') throw unavailable(url, 'It closed the connection. Check the port, and http or https.');
      const major = reply.status === 200 && /^Apache Tika (\d{1,3})\./.exec(reply.body ?? '')?.[1];
      if (!major) throw refusal(url, reply);
      // Another version may name its keys differently, and every file would then seem to be empty.
      if (major !== '3' && major !== '4') throw unavailable(url, `It is version ${major}. Use Tika 3 or 4.`);
    },
    parse(file, signal) {
      const { ocrLanguages, timeoutMs, maxReplyBytes: maxBytes } = settings;
      const headers = headersFor(file, ocrLanguages);
      return send({ path: 'rmeta/text', headers, body: file.bytes, timeoutMs, maxBytes }, signal);
    },
    async close() {
      const closing = own;
      own = undefined;
      if (closing !== dispatcher) await closing?.destroy();
    },
  };
}
