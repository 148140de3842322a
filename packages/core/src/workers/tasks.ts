// The entry of the worker threads: everything that parses, hashes or compresses a message.
import { move, transferableSymbol, valueSymbol } from 'piscina';
import type { TextMatch } from '../contracts/search.js';
import { type Circumstances, type Derived, derive } from '../ingest/derive.js';
import { type PrepareRequest, type PrepareResult, prepareParcel } from '../ingest/prepare.js';
import type { EmailDetail } from '../messages/email.js';
import { attachmentParts, contentOf } from '../mime/content.js';
import { displayHtml } from '../mime/display.js';
import { listHeaders, type ParseLimits, parseMessage } from '../mime/parse.js';
import { makeSnippet, type Snippet } from '../search/snippet.js';
import { asBuffer, pack } from './bytes.js';

export { tryPattern } from '../retention/try-pattern.js';

interface Request {
  bytes: Uint8Array;
  limits: ParseLimits;
}

/** Hands `bytes` over to the calling thread instead of copying them. */
function handOver<T extends { bytes: Uint8Array }>(result: T): T {
  return move({
    [transferableSymbol]: [result.bytes.buffer],
    [valueSymbol]: result,
  }) as unknown as T;
}

export function prepare(request: PrepareRequest): PrepareResult {
  return handOver(prepareParcel(request));
}

export function rederive(request: Request & { circumstances: Circumstances; failure: string | undefined }): Derived {
  return derive(parseMessage(asBuffer(request.bytes), request.limits, request.failure), request.circumstances);
}

export function view({ bytes, limits }: Request): Pick<EmailDetail, 'text' | 'html' | 'headers'> {
  const parsed = parseMessage(asBuffer(bytes), limits);
  return { text: parsed.text, html: displayHtml(parsed, limits.maxIndexedTextBytes), headers: listHeaders(parsed) };
}

export function snippet({ bytes, limits, wanted }: Request & { wanted: TextMatch[] }): Snippet {
  const { text, bodies, attachmentTexts } = parseMessage(asBuffer(bytes), limits);
  return makeSnippet([text, ...bodies.filter((body) => body !== text), ...attachmentTexts], wanted);
}

export function attachment({ bytes, limits, index }: Request & { index: number }): {
  bytes: Uint8Array;
  sha256: string;
} {
  const { root, attachments } = parseMessage(asBuffer(bytes), { ...limits, maxIndexedTextBytes: 0 });
  const part = attachmentParts(root)[index];
  return handOver({ bytes: pack(part ? [contentOf(part)] : []), sha256: attachments[index]?.sha256 ?? '' });
}

export function attachmentHashes({ bytes, limits }: Request): string[] {
  return parseMessage(asBuffer(bytes), { ...limits, maxIndexedTextBytes: 0 }).attachments.map(({ sha256 }) => sha256);
}
