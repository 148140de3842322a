// The entry of the worker threads: everything that parses, hashes or compresses a message.
import { move, transferableSymbol, valueSymbol } from 'piscina';
import type { ExtractorInput } from '../contracts/extractor.js';
import type { TextMatch } from '../contracts/search.js';
import type { FileText } from '../extraction/texts.js';
import { sha256 } from '../hash.js';
import { type Circumstances, type Derived, derive } from '../ingest/derive.js';
import { type PrepareRequest, type PrepareResult, prepareParcel } from '../ingest/prepare.js';
import type { EmailDetail } from '../messages/email.js';
import { attachmentParts, everyFile } from '../mime/content.js';
import { displayHtml } from '../mime/display.js';
import { listHeaders, type ParseLimits, parseMessage } from '../mime/parse.js';
import { contentOf } from '../mime/part.js';
import { encodeBlob } from '../originals/blob-format.js';
import type { NewChunk } from '../originals/stage.js';
import { hasAny } from '../search/judge.js';
import { MAX_SCANNED_LENGTH, makeSnippet, type Snippet } from '../search/snippet.js';
import { termsOf } from '../search/words.js';
import { cleanText, cutToBytes } from '../text.js';
import { asBuffer, pack } from './bytes.js';

export { tryPattern } from '../retention/try-pattern.js';

interface Request {
  bytes: Uint8Array;
  limits: ParseLimits;
}

/** Hands `bytes` over to the calling thread instead of copying them. */
function handOver<T extends object>(result: T, memory: Uint8Array[] = [Object(result).bytes]): T {
  return move({
    [transferableSymbol]: memory.map(({ buffer }) => buffer),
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

export function opening({ bytes, limits }: Request): string {
  const { text } = parseMessage(asBuffer(bytes), { ...limits, maxIndexedTextBytes: 200_000 });
  return cleanText(text.trim().slice(0, 20_000));
}

/** `fileText` is the text of a file that is known to match. */
export function passage({ bytes, limits, wanted, fileText }: Request & { wanted: TextMatch[]; fileText: string }): {
  snippet: Snippet;
  attachmentIds: string[];
} {
  const { text, bodies, attachmentTexts } = parseMessage(asBuffer(bytes), limits);
  const sought = wanted.filter(({ fields }) => fields.includes('attachment'));
  const matched = attachmentTexts.filter((each) => sought.length > 0 && hasAny(termsOf(each.text), sought));
  const texts = [
    text,
    ...bodies.filter((body) => body !== text),
    ...attachmentTexts.map((each) => each.text),
    fileText,
  ];
  return { snippet: makeSnippet(texts, wanted), attachmentIds: matched.map(({ attachmentId }) => attachmentId) };
}

/** The files with these hashes, wherever they lie in the message. */
export function files({
  bytes,
  limits,
  hashes,
}: Request & { hashes: string[] }): Map<string, Pick<ExtractorInput, 'bytes' | 'filename' | 'mimeType'>> {
  const wanted = new Set(hashes);
  const found: ReturnType<typeof files> = new Map();
  for (const part of everyFile(parseMessage(asBuffer(bytes), { ...limits, maxIndexedTextBytes: 0 }).root)) {
    const content = contentOf(part);
    const hash = sha256(content);
    if (wanted.delete(hash)) found.set(hash, { bytes: pack([content]), filename: part.filename, mimeType: part.type });
  }
  return handOver(
    found,
    [...found.values()].map((file) => file.bytes),
  );
}

/** An extractor's text as a chunk. */
export function textChunk({ text, maxBytes }: { text: string; maxBytes: number }): NewChunk & { isCut: boolean } {
  const kept = cutToBytes(text, maxBytes);
  const chunk = Buffer.from(cleanText(kept));
  const blob = pack(encodeBlob(chunk, false));
  return { hash: sha256(chunk), sizeBytes: chunk.length, blob, isCut: kept.length < text.length };
}

export function readText({ bytes }: { bytes: Uint8Array }): FileText {
  const text = asBuffer(bytes).toString();
  return { start: text.slice(0, MAX_SCANNED_LENGTH), terms: termsOf(text) };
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
  return parseMessage(asBuffer(bytes), { ...limits, maxIndexedTextBytes: 0 }).attachments.map((each) => each.sha256);
}
