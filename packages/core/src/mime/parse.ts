import { messageOf } from '../errors.js';
import { cleanText } from '../text.js';
import { type Address, parseAddresses } from './addresses.js';
import { charsetOfText } from './charset.js';
import { type Content, isText, readContent } from './content.js';
import { type ParsedDate, parseDate, parseReceived, parseSeparator } from './dates.js';
import { decodeWords } from './encoded-words.js';
import { allValues, type Head, headerText, readHead } from './headers.js';
import { contentOf, describe, type Part } from './part.js';
import { readStructure, type StructureLimits } from './structure.js';
import { type View, viewOf } from './view.js';

export interface ParseLimits extends StructureLimits {
  maxIndexedTextBytes: number;
}

export interface ParsedMessage extends Content {
  root: Part;
  /** Offsets in `root` are the original's. */
  isInPlace: boolean;
  messageId: string | null;
  /** Every Message-ID that this one answers. */
  references: string[];
  subject: string;
  from: readonly Address[];
  to: readonly Address[];
  /** Whom it was redirected to. */
  resentTo: readonly Address[];
  cc: readonly Address[];
  bcc: readonly Address[];
  date: ParsedDate | undefined;
  receivedTimes: number[];
  separatorTime: number | undefined;
  /** Why the message could not be read in full. */
  error: string | null;
}

const MAIL_HEADER =
  /^(from|to|cc|bcc|date|subject|sender|reply-to|received|return-path|delivered-to|references|in-reply-to|message-id|mime-version|(content|list|resent|x)-.*)$/;
const MAX_VALUE_LENGTH = 65_536;
const MAX_ADDRESSES_LENGTH = 1024 * 1024;
const MAX_REFERENCES = 200;

/**
 * The one way into MIME. It never throws: what cannot be read is named in `error`. `failure` says that this message
 * has already brought a thread down, and why; then only its start is read.
 */
export function parseMessage(original: Buffer, limits: ParseLimits, failure?: string): ParsedMessage {
  if (failure !== undefined) {
    const start = parseMessage(original.subarray(0, 64 * 1024), { ...limits, maxMimeParts: 0 });
    return { ...start, attachments: [], files: [], isInPlace: false, isTextCut: true, error: failure };
  }
  const view = viewOf(original);
  let head: Head = noHeaders(view);
  try {
    const found = readHead(view.bytes, view.start, view.bytes.length);
    if (![...found.first.keys()].some((name) => MAIL_HEADER.test(name))) {
      return assemble(view, asText(view, head), limits, 'It has no mail headers');
    }
    head = found;
    return assemble(view, readStructure(view.bytes, head, limits), limits, null);
  } catch (error) {
    // The headers and the raw text still make it findable.
    return assemble(view, asText(view, head), limits, messageOf(error));
  }
}

/** The decoded headers, in their order. */
export function listHeaders({ root }: ParsedMessage): { name: string; value: string }[] {
  const charset = charsetOf(root);
  return root.headers.map(({ name, raw }) => ({
    name,
    value: cleanText(decodeWords(headerText(raw, charset))),
  }));
}

function noHeaders(view: View): Head {
  return { headers: [], first: new Map(), hasEightBit: false, bodyStart: view.start };
}

function asText(view: View, head: Head): Part {
  const bare = describe(view.bytes, { ...noHeaders(view), bodyStart: head.bodyStart }, view.bytes.length, 'text/plain');
  return { ...bare, ...head };
}

/** Raw 8-bit headers are most likely in the charset of the text. */
function charsetOf(root: Part): string | undefined {
  if (!root.hasEightBit) return undefined;
  let part = root;
  while (part.children[0]) part = part.children[0];
  const start = { ...part, bodyEnd: Math.min(part.bodyEnd, part.bodyStart + 16_384) };
  return isText(part) ? charsetOfText(part.params.charset, () => contentOf(start)) : undefined;
}

function assemble(view: View, root: Part, limits: ParseLimits, error: string | null): ParsedMessage {
  const charset = view.isRecoded ? undefined : charsetOf(root);
  const content = readContent(root, limits.maxIndexedTextBytes, view.isRecoded);
  const cut = (raw: string, length: number): string => {
    content.isTextCut ||= raw.length > length;
    return headerText(raw.slice(0, length), charset);
  };
  const value = (name: string): string => cut(root.first.get(name) ?? '', MAX_VALUE_LENGTH);
  const addresses = (name: string): readonly Address[] =>
    root.first.has(name) ? parseAddresses(cut(allValues(root, name).join(', '), MAX_ADDRESSES_LENGTH)) : [];

  const from = addresses('from');
  const messageId = value('message-id');
  const references = [...new Set([...messageIds(value('references')), ...repliedTo(value('in-reply-to'))])];
  // The root and the nearest ancestors are what holds a thread together.
  references.splice(1, Math.max(0, references.length - MAX_REFERENCES));
  const fields = {
    messageId: messageIds(messageId)[0] ?? (/[^\s<>]/.test(messageId) ? bracketed(messageId) : null),
    references,
    subject: cleanText(decodeWords(value('subject')))
      .replace(/[\t\r\n]+/g, ' ')
      .trim(),
    from: from.some(({ email }) => email !== null) ? from : [...from, ...addresses('sender')],
    to: addresses('to'),
    resentTo: ['resent-to', 'resent-cc', 'resent-bcc'].flatMap(addresses),
    cc: addresses('cc'),
    bcc: addresses('bcc'),
    date: parseDate(value('date')),
    receivedTimes: allValues(root, 'received').flatMap((raw) => parseReceived(raw) ?? []),
    separatorTime: view.separator === undefined ? undefined : parseSeparator(view.separator),
  };
  return Object.assign(content, fields, { root, isInPlace: !view.isRecoded, error });
}

function messageIds(text: string): string[] {
  return (text.match(/<[^<>]+>/g) ?? []).map(bracketed).filter((id) => !/^<(null|none|unknown)?>$/i.test(id));
}

/** Old clients write `Message from Pat <pat@example.com> of … <id>`, where only what stands last is a Message-ID. */
function repliedTo(text: string): string[] {
  if (text.startsWith('<')) return messageIds(text).slice(0, 1);
  return text.endsWith('>') ? messageIds(text).slice(-1) : [];
}

function bracketed(id: string): string {
  return `<${cleanText(id).replace(/[\s<>]+/g, '')}>`;
}
