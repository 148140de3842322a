import type { IncomingMessage, ServerResponse } from 'node:http';
import { type Archive, MailkeepError } from '@mailkeep/core';
import { createHandler, type HandlerOptions } from '@mailkeep/http';
import { answerNode } from '@mailkeep/http/node';

/** What Express 4 and 5 both add to a request. */
export interface ExpressRequest extends IncomingMessage {
  baseUrl: string;
  url: string;
  originalUrl: string;
  path: string;
  ip?: string;
  body?: unknown;
}

type Next = (error?: unknown) => void;

/** A middleware, and an error handler for what a body parser in front refuses. `app.use` takes them as one. */
export type MailkeepRouter<Req> = [
  (req: Req, res: ServerResponse, next: Next) => void,
  (error: unknown, req: Req, res: ServerResponse, next: Next) => void,
];

/** The REST API, for `app.use`. `authenticate` gets Express's request as its second argument. */
export function mailkeepRouter<Req extends ExpressRequest = ExpressRequest>(
  archive: Archive,
  options: Omit<HandlerOptions<Req>, 'basePath'> = {},
): MailkeepRouter<Req> {
  const handler = createHandler(archive, options);
  // At the root, the other paths are the host's.
  const isOurs = (req: Req): boolean => req.baseUrl !== '' || handler.serves(req.path);
  const answer = (req: Req, res: ServerResponse, body: Uint8Array | Error | undefined): void => {
    const ip = options.trustProxy === undefined ? req.ip : undefined;
    // At the mount point Express adds a slash, without which the console's relative addresses lead elsewhere.
    const isBare = req.baseUrl !== '' && req.path === '/' && !/^[^?]*\/(\?|$)/.test(req.originalUrl);
    const url = req.baseUrl + req.url.slice(Number(isBare));
    void answerNode(handler, req, res, { url, basePath: req.baseUrl, ip, body, native: req });
  };
  return [
    (req, res, next) => (isOurs(req) ? answer(req, res, parsedBody(req)) : next()),
    (error, req, res, next) => {
      const refusal = parserRefusal(error);
      return refusal && isOurs(req) ? answer(req, res, refusal) : next(error);
    },
  ];
}

/** What a body parser has left of the body, if one has read it. */
function parsedBody({ readableEnded, readableDidRead, headers, body }: ExpressRequest): Uint8Array | Error | undefined {
  if (!readableEnded) return undefined;
  if (!readableDidRead) return new Uint8Array();
  if (body instanceof Uint8Array) return body;
  if (body === undefined || /^(message|multipart)\/|^application\/octet-stream/i.test(headers['content-type'] ?? '')) {
    return new MailkeepError(
      'INTERNAL',
      'A body parser in front of Mailkeep has read this body and not kept its bytes. Mount Mailkeep before it.',
    );
  }
  if (
    typeof body !== 'string' &&
    /urlencoded/i.test(headers['content-type'] ?? '') &&
    Object.keys(Object(body)).length > 0
  ) {
    return invalidBody('Send JSON, with Content-Type: application/json.');
  }
  return Buffer.from(typeof body === 'string' ? body : JSON.stringify(body));
}

/** By the `type` that body-parser gives its errors. */
function parserRefusal(error: unknown): MailkeepError | undefined {
  const { type, limit } = Object(error) as { type?: unknown; limit?: unknown };
  if (type === 'entity.too.large') {
    return new MailkeepError('TOO_LARGE', `The body of this request may have at most ${limit} bytes.`);
  }
  if (!/^(entity\.parse|charset|encoding|parameters|querystring|request\.size)\./.test(String(type))) return undefined;
  return invalidBody('The body is not valid JSON.');
}

function invalidBody(message: string): MailkeepError {
  return new MailkeepError('INVALID_INPUT', message, { errors: [{ field: 'body', message }] });
}
