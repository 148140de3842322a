import { isMailkeepError, MailkeepError, parseOptions } from '@mailkeep/core';
import { savedText } from '@mailkeep/core/plugin';
import type { z } from 'zod';
import { invalid } from '../reply/errors.js';
import type { Exchange } from '../route.js';

/** Deeper than any request needs, and well within the stack of whatever walks it. */
const MAX_JSON_DEPTH = 32;

export function mediaTypeOf(request: Request): string {
  return request.headers.get('content-type')?.split(';')[0]?.trim().toLowerCase() ?? '';
}

/** A body that says it is too large is refused before any of it is read. */
export async function* bodyOf(request: Request, maxBytes: number): AsyncGenerator<Uint8Array> {
  const tooLarge = (): MailkeepError =>
    new MailkeepError('TOO_LARGE', `The body of this request may have at most ${maxBytes} bytes.`);
  if (Number(request.headers.get('content-length')) > maxBytes) throw tooLarge();
  if (request.bodyUsed) throw new MailkeepError('INTERNAL', 'Something in front of Mailkeep has read the body.');
  let size = 0;
  try {
    // Cancelling would make some servers drop the connection before the reply.
    for await (const piece of request.body?.values({ preventCancel: true }) ?? []) {
      size += piece.length;
      if (size > maxBytes) throw tooLarge();
      yield piece;
    }
  } catch (error) {
    throw isMailkeepError(error) ? error : invalid('body', 'The body broke off.');
  }
}

/** Whatever its type says, since `curl -d` calls it a form. No body is an empty object. */
export async function readJsonBody(schema: z.ZodType, { request, settings }: Exchange): Promise<unknown> {
  const pieces: Uint8Array[] = [];
  for await (const piece of bodyOf(request, settings.maxJsonBytes)) pieces.push(piece);
  const value = parseJson(Buffer.concat(pieces));
  if (isTooDeep(value, 0)) throw invalid('body', `The JSON is nested over ${MAX_JSON_DEPTH} deep.`);
  return parseOptions(schema, value, 'request');
}

function parseJson(bytes: Buffer): unknown {
  let text: string;
  try {
    text = savedText(bytes);
  } catch {
    throw invalid('body', 'The body is not UTF-8.');
  }
  try {
    return text.trim() === '' ? {} : JSON.parse(text);
  } catch {
    // The parser's own message quotes the body, which may hold a password.
    throw notJson();
  }
}

function notJson(): MailkeepError {
  return invalid('body', 'The body is not valid JSON.');
}

function isTooDeep(value: unknown, depth: number): boolean {
  if (value === null || typeof value !== 'object') return false;
  return depth >= MAX_JSON_DEPTH || Object.values(value).some((inner) => isTooDeep(inner, depth + 1));
}
