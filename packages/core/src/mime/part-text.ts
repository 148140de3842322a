import libmime from 'libmime';
import { decodeText, wideEncoding } from './charset.js';
import { htmlToText, metaCharset } from './html.js';
import { bodyOf, contentOf, type Part } from './part.js';
import { slices } from './slices.js';
import { footerAt } from './transfer.js';

/** The bytes of a text part. A list server may have added a plain footer, or a gateway decoded it and left the label. */
function textBytes(part: Part): [content: Buffer, footer: Buffer] {
  const body = bodyOf(part);
  const none = Buffer.alloc(0);
  if (part.encoding !== 'base64') return [contentOf(part), none];
  const text = body.toString('latin1');
  const isProse = !/^\s*(?:[A-Za-z0-9+/]{12}|[A-Za-z0-9+/]+=)/.test(text) && /\w [\w,.']+ \w/.test(text.slice(0, 500));
  return isProse ? [body, none] : [contentOf(part), body.subarray(footerAt(text))];
}

/** Markup and transfer encoding take room too, but never all of a huge part is needed. */
export function startOf(part: Part, maxLength: number): Part {
  return { ...part, bodyEnd: Math.min(part.bodyEnd, part.bodyStart + maxLength * 8 + 4096) };
}

/** Stops soon after `maxLength` characters. */
export function decodePart(part: Part, isRecoded: boolean, maxLength: number, keepsMarkup = false): string {
  const [bytes, footer] = textBytes(part);
  const isHtml = part.type.endsWith('html');
  const isMarkup = isHtml || part.type === 'text/enriched' || part.type === 'text/richtext';
  const isJoined = part.params.format?.toLowerCase() === 'flowed' && part.params.delsp?.toLowerCase() === 'yes';
  const declared = part.params.charset ?? (isHtml ? metaCharset(bytes) : undefined);
  const label = isRecoded && /^utf-?16/i.test(declared ?? '') ? undefined : declared;

  let text = '';
  for (const piece of decodeInPieces(footer.length > 0 ? [bytes, footer] : [bytes], label)) {
    if (isMarkup) text += piece.replaceAll('\0', '');
    else text += isJoined ? libmime.decodeFlowed(piece, true) : piece.replace(/\r{1,3}\n|\r/g, '\n');
    if (!isMarkup && text.length > maxLength) break;
  }
  return isMarkup && !keepsMarkup ? htmlToText(text, maxLength) : text;
}

function* decodeInPieces(bodies: Buffer[], label: string | undefined): Generator<string> {
  for (const [i, bytes] of bodies.entries()) {
    if (i > 0) yield '\n';
    // A line feed is no place to cut UTF-16.
    const isWide = wideEncoding(bytes) !== undefined || /^utf-?(16|32)/i.test(label ?? '');
    for (const slice of slices(isWide ? Buffer.from(decodeText(bytes, label)) : bytes))
      yield isWide ? slice.toString() : decodeText(slice, label);
  }
}
