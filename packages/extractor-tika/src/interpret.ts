import type { Extraction, ExtractorInput } from '@mailkeep/core';
import type { Reply } from './client.js';
import { needsPassword, type Part, readParts, withinZipDepth } from './parts.js';

type Limits = Pick<ExtractorInput, 'maxTextBytes' | 'maxZipDepth'>;

const ENCRYPTED: Extraction = { state: 'encrypted', reason: 'The file is encrypted.' };
const UNREADABLE: Extraction = { state: 'failed', reason: 'Tika could not read the file. It may be damaged.' };
const NO_PARSER: Extraction = { state: 'unsupported', reason: 'Tika has no parser for this type of file.' };
/** By the `status` in a 503 of Tika 4. */
const KILLED_WORKER = new Map<unknown, string>([
  ['TIMEOUT', "The file took longer than the Tika server's time limit."],
  ['OOM', 'The file made Tika run out of memory.'],
  ['UNSPECIFIED_CRASH', 'The file made Tika crash.'],
]);

function parseJson(body = ''): unknown {
  try {
    return JSON.parse(body);
  } catch {
    return undefined;
  }
}

/** Ends between characters. */
function startOf(text: string, maxBytes: number): string {
  if (Buffer.byteLength(text) <= maxBytes) return text;
  return text.slice(0, new TextEncoder().encodeInto(text, new Uint8Array(maxBytes)).read);
}

function fromParts(parts: Part[], { maxTextBytes, maxZipDepth }: Limits): Extraction | undefined {
  const [file, ...inside] = parts;
  if (!file) return undefined;
  // The text of a zip of encrypted files is only their names.
  const isLockedZip = file.type === 'application/zip' && file.hasEncrypted && !inside.some(({ text }) => text);
  if (file.isEncrypted || isLockedZip) return ENCRYPTED;
  const kept = withinZipDepth(parts, maxZipDepth);
  const whole = kept.flatMap(({ text }) => text || []).join('\n\n');
  const hasLoss = kept.length < parts.length || kept.some(({ isPartial }) => isPartial);
  if (!whole && hasLoss) return UNREADABLE;
  if (!whole && file.hasNoParser) return NO_PARSER;
  if (file.isPicture && !file.hadOcr && (!whole || whole === file.title))
    return { state: 'unsupported', reason: 'The file needs OCR, which the Tika server did not do.' };
  const text = startOf(whole, maxTextBytes);
  return { state: hasLoss || text.length < whole.length ? 'cut' : 'extracted', text };
}

/** What a reply says of the file. `undefined` if it says nothing of it, so that the file is worth another try. */
export function interpret({ status, body }: Reply, limits: Limits): Extraction | undefined {
  switch (status) {
    case 200:
      if (body === undefined) return { state: 'too_large', reason: "Tika's reply is larger than maxReplyBytes." };
      return fromParts(readParts(parseJson(body)), limits);
    case 204:
      return { state: 'extracted', text: '' };
    case 413:
      return { state: 'too_large', reason: 'The file or its text is too large for the Tika server.' };
    case 415:
      return NO_PARSER;
    case 422:
      return needsPassword(body ?? '') ? ENCRYPTED : UNREADABLE;
    case 500:
      return UNREADABLE;
    case 503: {
      const reason = KILLED_WORKER.get(Object(parseJson(body)).status);
      return reason ? { state: 'failed', reason } : undefined;
    }
    default:
      return undefined;
  }
}
