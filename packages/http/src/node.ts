import type { IncomingMessage, ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import type { Connection, Handler } from './handler.js';

/** How long a refused client may go on sending, so that it gets to read the reply. */
const LINGER_MS = 5000;

/** What an adapter knows beside Node's request, where its framework has already changed or read that. */
export interface NodeConnection<Native> extends Connection<Native> {
  /** The path and query with the mount point, where the framework has taken that off. */
  url?: string;
  /** In place of the request's own, where something has read that. An error fails the reading. */
  body?: Uint8Array | Error;
}

/** For `http.createServer`. */
export function nodeListener(handler: Handler<IncomingMessage>): (req: IncomingMessage, res: ServerResponse) => void {
  return (req, res) => void answerNode(handler, req, res, { native: req });
}

/** Answers one request of `node:http`, streaming both ways. It never rejects. */
export async function answerNode<Native>(
  handler: Handler<Native>,
  req: IncomingMessage,
  res: ServerResponse,
  { url = req.url ?? '/', body, ip = req.socket.remoteAddress, ...connection }: NodeConnection<Native> = {},
): Promise<void> {
  const gone = new AbortController();
  res.once('close', () => res.writableFinished || gone.abort());
  const incoming = requestBody(req);
  try {
    const headers = headersOf(req, body !== undefined);
    // Request refuses these, and no route takes them.
    const method = /^(CONNECT|TRACE|TRACK)$/.test(req.method ?? '') ? 'OPTIONS' : (req.method ?? 'GET');
    const content = body instanceof Error ? new ReadableStream({ pull: (stream) => stream.error(body) }) : body;
    const init = { method, headers, signal: gone.signal, duplex: 'half' };
    const hasBody = method !== 'GET' && method !== 'HEAD';
    const request = new Request(absolute(req, url), {
      ...init,
      body: hasBody ? (content ?? incoming.stream) : null,
    } as RequestInit);
    await send(await handler(request, { ...connection, ip }), res);
  } catch {
    // The client has gone, or a download failed and was reported. Breaking off keeps a part from passing for the whole.
    res.destroy();
  } finally {
    incoming.discard();
  }
}

function headersOf(req: IncomingMessage, isBodyReplaced: boolean): Headers {
  const headers = new Headers();
  for (const [name, value = []] of Object.entries(req.headers)) {
    const isStale = isBodyReplaced && (name === 'content-length' || name === 'content-encoding');
    for (const each of isStale || name.startsWith(':') ? [] : [value].flat()) headers.append(name, each);
  }
  return headers;
}

/** The Host header is never joined to the path as text, since it could then name another route. */
function absolute(req: IncomingMessage, target: string): URL {
  const path = target.replace(/^https?:\/\/[^/]*/i, '');
  const url = new URL(
    `${'encrypted' in req.socket ? 'https' : 'http'}://localhost${path.startsWith('/') ? '' : '/'}${path}`,
  );
  url.host = String(req.headers.host ?? req.headers[':authority'] ?? '');
  return url;
}

/** Reads only as fast as the handler asks. */
function requestBody(req: IncomingMessage): { stream: ReadableStream<Uint8Array>; discard(): void } {
  let pieces: AsyncIterator<Uint8Array> | undefined;
  const stream = new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        pieces ??= req.iterator({ destroyOnReturn: false });
        const next = await pieces.next();
        if (next.done) controller.close();
        else controller.enqueue(next.value);
      },
    },
    { highWaterMark: 0 },
  );
  const discard = (): void => {
    if (req.readableEnded || req.destroyed) return;
    const timer = setTimeout(() => req.destroy(), LINGER_MS).unref();
    req.once('close', () => clearTimeout(timer));
    const resume = (): void => void req.resume();
    Promise.resolve(pieces?.return?.()).then(resume, resume);
  };
  return { stream, discard };
}

async function send(response: Response, res: ServerResponse): Promise<void> {
  res.statusCode = response.status;
  for (const [name, value] of response.headers) {
    if (name === 'set-cookie') res.appendHeader(name, value);
    else res.setHeader(name, value);
  }
  if (!response.body) res.end();
  // Only `Response.json` leaves the charset out. Sent whole, it gets a Content-Length.
  else if (response.headers.get('content-type') === 'application/json')
    res.end(Buffer.from(await response.arrayBuffer()));
  else await stream(response.body, res);
}

async function stream(body: ReadableStream<Uint8Array>, res: ServerResponse): Promise<void> {
  const reader = body.getReader();
  const cancel = (): void => void reader.cancel().catch(() => {});
  async function* pieces(): AsyncGenerator<Uint8Array> {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  }
  res.once('close', cancel);
  await pipeline(pieces(), res).finally(cancel);
}
