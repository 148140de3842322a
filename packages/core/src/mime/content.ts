import type { Attachment } from '../contracts/records.js';
import { cleanText, cutToBytes } from '../text.js';
import { decodeText } from './charset.js';
import { decodeWords } from './encoded-words.js';
import { headerText } from './headers.js';
import { bodyOf, contentOf, type Part } from './part.js';
import { decodePart, startOf } from './part-text.js';
import { digestOf } from './transfer.js';

export interface Content {
  /** What to show: every inline text part in order, and one of each set of alternatives. */
  text: string;
  /** Every inline text part, alternatives included, and text that stands outside the parts. */
  bodies: string[];
  attachments: Attachment[];
  /** Also those inside attached messages. */
  filenames: string[];
  /** Of text files and attached messages. */
  attachmentTexts: { attachmentId: string; text: string }[];
  /** What only an Extractor can read, inside attached messages too. */
  files: AttachedFile[];
  isTextCut: boolean;
  isEncrypted: boolean;
}

export interface AttachedFile {
  /** The attachment that it is, or lies in. */
  attachmentId: string;
  sha256: string;
  sizeBytes: number;
}

const REPORTS = /^message\/(global-)?(delivery-status|disposition-notification|feedback-report|headers|partial)$/;
const BODY_TYPES =
  /^text\/(plain|html|enriched|richtext|rfc822-headers|markdown|watch-html|x-amp-html|x-diff|x-patch)$/;
const MAX_FILENAME_BYTES = 1024;
/** The start of a PDF, a zip, an old Office file or RTF, whatever its label says. */
const DOCUMENT = /^(%PDF-|PK.{2}[^ -~]|\xd0\xcf.\xe0|\{\\rtf)/s;

/** Whether reading a message's text needs this leaf's body. */
export function isText(part: Part): boolean {
  return (part.type.startsWith('text/') && part.type !== 'text/rtf') || REPORTS.test(part.type);
}

export function isBody(part: Part): boolean {
  return part.disposition !== 'attachment' && (BODY_TYPES.test(part.type) || REPORTS.test(part.type));
}

/** Every leaf is shown as text or listed here, or both. An attached message is one file. */
export function attachmentParts(part: Part): Part[] {
  if (part.children.length > 0 || part.isWrapper) return part.children.flatMap(attachmentParts);
  return isBody(part) && part.filename === null ? [] : [part];
}

/** The same, and all that lies inside attached messages. */
export function everyFile(part: Part): Part[] {
  return attachmentParts(part).flatMap((each) => (each.embedded ? everyFile(each.embedded) : each));
}

export function readContent(root: Part, maxTextBytes: number, isRecoded: boolean): Content {
  const listed = new Map(attachmentParts(root).map((part, i) => [part, describeAttachment(part, i)]));
  const content: Content = {
    text: '',
    bodies: [],
    attachments: [...listed.values()],
    filenames: [],
    attachmentTexts: [],
    files: [],
    isTextCut: false,
    isEncrypted: false,
  };
  let room = maxTextBytes;
  let cuts = 0;
  const fit = (text: string): string => {
    const kept = cutToBytes(text, room);
    cuts += Number(kept.length < text.length);
    room -= Buffer.byteLength(kept);
    return cleanText(kept);
  };
  const textOf = (part: Part): string => {
    const start = startOf(part, room);
    cuts += Number(start.bodyEnd < part.bodyEnd);
    return fit(decodePart(start, isRecoded && part.bytes === root.bytes, room));
  };

  const readBodies = (part: Part): string => {
    if (part.children.length === 0) {
      content.isEncrypted ||= part.isEncrypted;
      if (!isBody(part) || isDocument(part)) return '';
      const text = textOf(part);
      content.isEncrypted ||= text.includes('BEGIN PGP MESSAGE') && /^-----BEGIN PGP MESSAGE-----/m.test(text);
      content.bodies.push(text);
      return text;
    }
    const texts = part.children.map(readBodies).filter((text) => text.trim() !== '');
    // Mail programs hide this text, but list footers and the odd whole message end up there.
    const margins = part.margins.map((bytes) => decodeText(bytes.subarray(0, room)).replace(/\r+\n/g, '\n').trim());
    cuts += Number(part.margins.some((bytes) => bytes.length > room));
    content.bodies.push(...margins.filter((text) => text !== '' && !isMimeNotice(text)).map(fit));
    return part.type === 'multipart/alternative' ? (texts[0] ?? '') : texts.join('\n');
  };
  const readFile = (part: Part, attachment: Attachment): void => {
    const add = (text: string): number => content.attachmentTexts.push({ attachmentId: attachment.id, text });
    const isNested = !listed.has(part);
    if (part.filename !== null && !part.isWrapper) content.filenames.push(filenameOf(part.filename));
    if (part.children.length > 0 || part.isWrapper) {
      for (const child of part.children) readFile(child, attachment);
    } else if (part.embedded) {
      for (const name of ['from', 'to', 'cc', 'subject']) {
        const raw = part.embedded.first.get(name);
        if (raw) add(fit(decodeWords(headerText(raw))));
      }
      readFile(part.embedded, attachment);
    } else if (part.isEncrypted) {
      Object.assign(attachment, { textState: 'encrypted', textReason: 'It is encrypted for its recipients.' });
    } else if (isText(part) && !isDocument(part)) {
      if (isNested || !isBody(part)) add(textOf(part));
    } else {
      const { sha256: hash, sizeBytes } = isNested ? describeAttachment(part, 0) : attachment;
      if (sizeBytes > 0) content.files.push({ attachmentId: attachment.id, sha256: hash, sizeBytes });
    }
  };
  // The body comes first, so that a large text file cannot crowd it out.
  content.text = readBodies(root);
  for (const [part, attachment] of listed) {
    const before = cuts;
    readFile(part, attachment);
    if (cuts > before) attachment.textState = 'cut';
  }
  content.isTextCut = cuts > 0;
  return content;
}

function isDocument(part: Part): boolean {
  if (part.filename === null && part.disposition !== 'attachment') return false;
  return DOCUMENT.test(
    contentOf({ ...part, bodyEnd: Math.min(part.bodyEnd, part.bodyStart + 200) }).toString('latin1'),
  );
}

/** "This is a multi-part message in MIME format", in its many wordings. */
function isMimeNotice(text: string): boolean {
  return text.length < 400 && /\bMIME\b/i.test(text);
}

function filenameOf(name: string): string {
  return cleanText(cutToBytes(name, MAX_FILENAME_BYTES));
}

function describeAttachment(part: Part, index: number): Attachment {
  const { sizeBytes, sha256 } = digestOf(bodyOf(part), part.encoding);
  const contentId = part.first.get('content-id')?.slice(0, 998).replace(/^<|>$/g, '');
  return {
    id: String(index + 1),
    filename: part.filename === null ? null : filenameOf(part.filename),
    mimeType: part.type,
    sizeBytes,
    sha256,
    contentId: contentId ? cleanText(contentId) : null,
    textState: 'extracted',
    textReason: null,
    isInline: part.disposition === 'inline' || (part.disposition === '' && contentId !== undefined),
  };
}
