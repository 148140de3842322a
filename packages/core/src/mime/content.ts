import libmime from 'libmime';
import type { Attachment } from '../contracts/records.js';
import { sha256 } from '../hash.js';
import { cleanText, cutToBytes } from '../text.js';
import { decodeText, utf16Order } from './charset.js';
import { decodeWords } from './encoded-words.js';
import { headerText } from './headers.js';
import { htmlToText, metaCharset } from './html.js';
import { slices } from './slices.js';
import { bodyOf, type Part } from './structure.js';
import { decodeTransfer, footerAt } from './transfer.js';

export interface Content {
  /** What to show: every inline text part in order, and one of each set of alternatives. */
  text: string;
  /** Every inline text part, alternatives included, and text that stands outside the parts. */
  bodies: string[];
  attachments: Attachment[];
  /** Also those inside attached messages. */
  filenames: string[];
  /** Of text files and attached messages. */
  attachmentTexts: string[];
  isTextCut: boolean;
}

const REPORTS = /^message\/(global-)?(delivery-status|disposition-notification|feedback-report|headers|partial)$/;
const BODY_TYPES =
  /^text\/(plain|html|enriched|richtext|rfc822-headers|markdown|watch-html|x-amp-html|x-diff|x-patch)$/;
const MAX_FILENAME_BYTES = 1024;

/** Whether reading a message's text needs this leaf's body. */
export function isText(part: Part): boolean {
  return (part.type.startsWith('text/') && part.type !== 'text/rtf') || REPORTS.test(part.type);
}

export function isBody(part: Part): boolean {
  return part.disposition !== 'attachment' && (BODY_TYPES.test(part.type) || REPORTS.test(part.type));
}

/** Every leaf is shown as text or listed here, or both. An attached message is one file. */
export function attachmentParts(part: Part): Part[] {
  if (part.children.length > 0) return part.children.flatMap(attachmentParts);
  return isBody(part) && part.filename === null ? [] : [part];
}

export function contentOf(part: Part): Buffer {
  return decodeTransfer(bodyOf(part), part.encoding);
}

export function readContent(root: Part, maxTextBytes: number, isRecoded: boolean): Content {
  const content: Content = {
    text: '',
    bodies: [],
    attachments: attachmentParts(root).map(describeAttachment),
    filenames: [],
    attachmentTexts: [],
    isTextCut: false,
  };
  let room = maxTextBytes;
  const fit = (text: string): string => {
    const kept = cutToBytes(text, room);
    content.isTextCut ||= kept.length < text.length;
    room -= Buffer.byteLength(kept);
    return cleanText(kept);
  };
  const textOf = (part: Part): string => {
    const start = startOf(part, room);
    content.isTextCut ||= start.bodyEnd < part.bodyEnd;
    return fit(decodePart(start, isRecoded && part.bytes === root.bytes, room));
  };

  const readBodies = (part: Part): string => {
    if (part.children.length === 0) {
      if (!isBody(part)) return '';
      const text = textOf(part);
      content.bodies.push(text);
      return text;
    }
    const texts = part.children.map(readBodies).filter((text) => text.trim() !== '');
    // Mail programs hide this text, but list footers and the odd whole message end up there.
    const margins = part.margins.map((bytes) => decodeText(bytes.subarray(0, room)).replace(/\r+\n/g, '\n').trim());
    content.isTextCut ||= part.margins.some((bytes) => bytes.length > room);
    content.bodies.push(...margins.filter((text) => text !== '' && !isMimeNotice(text)).map(fit));
    return part.type === 'multipart/alternative' ? (texts[0] ?? '') : texts.join('\n');
  };
  const readAttachments = (part: Part, isNested: boolean): void => {
    if (part.filename !== null) content.filenames.push(filenameOf(part.filename));
    for (const child of part.children) readAttachments(child, isNested);
    if (part.embedded) {
      for (const name of ['from', 'to', 'cc', 'subject']) {
        const raw = part.embedded.first.get(name);
        if (raw) content.attachmentTexts.push(fit(decodeWords(headerText(raw))));
      }
      readAttachments(part.embedded, true);
    } else if (isText(part) && (isNested || !isBody(part))) {
      content.attachmentTexts.push(textOf(part));
    }
  };
  // The body comes first, so that a large text file cannot crowd it out.
  content.text = readBodies(root);
  readAttachments(root, false);
  return content;
}

/** "This is a multi-part message in MIME format", in its many wordings. */
function isMimeNotice(text: string): boolean {
  return text.length < 400 && /\bMIME\b/i.test(text);
}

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
    const isWide = utf16Order(bytes) !== undefined || /^utf-?(16|32)/i.test(label ?? '');
    for (const slice of slices(isWide ? Buffer.from(decodeText(bytes, label)) : bytes))
      yield isWide ? slice.toString() : decodeText(slice, label);
  }
}

function filenameOf(name: string): string {
  return cleanText(cutToBytes(name, MAX_FILENAME_BYTES));
}

function describeAttachment(part: Part, index: number): Attachment {
  const bytes = contentOf(part);
  const contentId = part.first.get('content-id')?.slice(0, 998).replace(/^<|>$/g, '');
  return {
    id: String(index + 1),
    filename: part.filename === null ? null : filenameOf(part.filename),
    mimeType: part.type,
    sizeBytes: bytes.length,
    sha256: sha256(bytes),
    contentId: contentId ? cleanText(contentId) : null,
    isInline: part.disposition === 'inline' || (part.disposition === '' && contentId !== undefined),
  };
}
