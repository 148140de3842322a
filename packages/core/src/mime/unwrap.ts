import libmime from 'libmime';
import { openCms } from './cms.js';
import { type Head, readHead } from './headers.js';
import { contentOf, describe, type Part } from './part.js';
import { decodePart, startOf } from './part-text.js';
import { isTnef, readTnef } from './tnef.js';

interface Unwrapped {
  /** Not yet read below their own headers. */
  parts: Part[];
  /** The wrapper is damaged, or is a file in its own right, and stays listed. */
  isKept: boolean;
  /** There for a winmail.dat. */
  subject?: string | null;
}

/** What a winmail.dat or opaque S/MIME holds. Nothing if the part is neither. */
export function unwrap(part: Part, maxParts: number): Unwrapped | 'encrypted' | undefined {
  const claim = `${part.type} ${part.filename ?? ''}`;
  if (/^application\/x-microsoft-rpmsg|\.rpmsg$/i.test(claim)) return 'encrypted';
  if (!/^\S*(ms-tnef|pkcs7-mime) |(\.dat|\.tnef|\.p7m)$/i.test(claim)) return undefined;
  const content = contentOf(part);
  if (isTnef(content)) return fromTnef(content, maxParts);
  const signed = openCms(content);
  if (signed === undefined || signed === 'encrypted') return signed;
  const head = /^[!-9;-~]{1,200}:/.test(signed.toString('latin1', 0, 201)) ? readHead(signed, 0, signed.length) : null;
  if (head?.first.has('content-type'))
    return { parts: [describe(signed, head, signed.length, 'text/plain')], isKept: false };
  return { parts: [filePart(signed, part.filename?.replace(/\.p7m$/i, '') ?? null, null)], isKept: true };
}

function fromTnef(content: Buffer, maxParts: number): Unwrapped {
  const { subject, text, html, files, isDamaged } = readTnef(content, maxParts);
  const bodies = Object.entries({ plain: text, html }).flatMap(([type, body]) =>
    body?.trim() ? madePart(Buffer.from(body), `text/${type}; charset=utf-8`) : [],
  );
  const parts = files.map(({ bytes, name, type, contentId }) => {
    const part = filePart(bytes, name, isTnef(bytes) ? 'application/ms-tnef' : type);
    if (contentId !== null) part.first.set('content-id', contentId);
    if (part.type.startsWith('image/') && contentId && html?.includes(`cid:${contentId}`)) part.disposition = 'inline';
    return part;
  });
  return { parts: bodies.length > 0 ? [group('alternative', bodies), ...parts] : parts, isKept: isDamaged, subject };
}

/**
 * Outlook sends the text of a winmail.dat once more beside it. Makes the two alternatives, if they have the same
 * words, so that the text is shown once.
 */
export function foldEcho({ children }: Part): void {
  const [plain, wrapper] = children;
  const bodies = wrapper?.isWrapper ? wrapper.children[0] : undefined;
  if (plain?.type !== 'text/plain' || plain.filename !== null || bodies?.type !== 'multipart/alternative') return;
  const [theirs = plain] = bodies.children;
  // ASCII words read the same in any charset, and each text has its own layout.
  const wordsOf = (part: Part): Set<string> =>
    new Set(decodePart(startOf(part, 100_000), false, 100_000).match(/\w+/g));
  const [shown, hidden] = [wordsOf(plain), wordsOf(theirs)];
  if (hidden.size === 0 || ![...hidden].every((word) => shown.has(word)) || shown.size > hidden.size * 1.1) return;
  wrapper?.children.shift();
  children[0] = group('alternative', [plain, ...bodies.children]);
}

/** A multipart that stands in no bytes. */
export function group(subtype: string, children: Part[]): Part {
  return { ...madePart(Buffer.alloc(0), `multipart/${subtype}`), children, isWrapper: true };
}

function filePart(bytes: Buffer, filename: string | null, claimed: string | null): Part {
  const type = /^(?!multipart\/)[\w.+-]+\/[\w.+-]+/i.exec(claimed ?? '')?.[0];
  return { ...madePart(bytes, type ?? libmime.detectMimeType(filename ?? '')), disposition: 'attachment', filename };
}

function madePart(bytes: Buffer, type: string): Part {
  const head: Head = { headers: [], first: new Map([['content-type', type]]), hasEightBit: false, bodyStart: 0 };
  return describe(bytes, head, bytes.length, 'application/octet-stream');
}
