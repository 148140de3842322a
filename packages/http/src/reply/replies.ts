import type { Readable } from 'node:stream';
import contentDisposition from 'content-disposition';
import type { Exchange } from '../route.js';

/** No reply is a page, whatever a message claims to be, and none may be kept by a cache. */
const ALWAYS = {
  'cache-control': 'no-store',
  'content-security-policy': "default-src 'none'; frame-ancestors 'none'; sandbox",
  'x-content-type-options': 'nosniff',
};

export function withHeaders(reply: Response, { request, headers: added }: Exchange): Response {
  const headers = new Headers([...reply.headers, ...Object.entries(ALWAYS), ...added]);
  if (request.method === 'HEAD') void reply.body?.cancel();
  return new Response(request.method === 'HEAD' ? null : reply.body, { status: reply.status, headers });
}

export function download(
  { root }: Exchange,
  content: Readable,
  { filename, type, sizeBytes }: { filename: string; type: string; sizeBytes?: number },
): Response {
  const name = [...filename.replace(/[\p{Cc}\p{Cf}\p{Cs}/\\]/gu, '_')].slice(-200).join('');
  const headers = new Headers({
    'content-type': type,
    'content-disposition': contentDisposition(name, { fallback: name.replace(/[^\x20-\x7e]/g, '_') }),
  });
  if (sizeBytes !== undefined) headers.set('content-length', String(sizeBytes));
  return new Response(
    webStream(content, (error) => root.reportError(error, 'A download broke off')),
    { headers },
  );
}

/** JSON that is too large to hold. */
export function jsonStream({ root }: Exchange, content: Readable): Response {
  const body = webStream(content, (error) => root.reportError(error, 'A reply broke off'));
  return new Response(body, { headers: { 'content-type': 'application/json; charset=utf-8' } });
}

/** `Readable.toWeb` reads ahead without a bound on Node.js 20. */
function webStream(content: Readable, onError: (error: unknown) => void): ReadableStream<Uint8Array> {
  const pieces = content[Symbol.asyncIterator]();
  let isCancelled = false;
  return new ReadableStream(
    {
      async pull(controller) {
        try {
          const { done, value } = await pieces.next();
          if (done) controller.close();
          else controller.enqueue(value);
        } catch (error) {
          if (isCancelled) return;
          onError(error);
          controller.error(error);
        }
      },
      cancel() {
        isCancelled = true;
        content.destroy();
      },
    },
    { highWaterMark: 0 },
  );
}
