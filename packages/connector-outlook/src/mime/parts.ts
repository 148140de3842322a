import { createHash } from 'node:crypto';
import { buildHeaderValue, detectMimeType } from 'nodemailer/lib/mime-funcs';
import MimeNode from 'nodemailer/lib/mime-node';
import type { Properties } from '../mapi/properties.js';
import { Attach, Tag } from '../mapi/tags.js';
import type { Bodies } from './bodies.js';
import { oneLine } from './fields.js';

export interface FilePart {
  type: string;
  name: string;
  content: Buffer;
  contentId: string;
  location: string;
}

const MESSAGE = 'message/rfc822';
const BINARY = 'application/octet-stream';

/** `embedded` is the attached message, already built. */
export function filePartOf(
  properties: Properties,
  embedded: Buffer | undefined,
  charsets: readonly string[],
): FilePart {
  const text = (...tags: number[]): string =>
    tags.map((tag) => oneLine(properties.text(tag, charsets))).find(Boolean) ?? '';
  const name = text(Tag.attachName, Tag.attachShortName, Tag.displayName);
  const contentId = text(Tag.attachContentId).replace(/[^!-;=?-~]/g, '');
  const part = { name, contentId, location: text(Tag.attachContentLocation) };
  if (embedded) {
    const title = text(Tag.displayName) || name || 'message';
    return { ...part, type: MESSAGE, name: `${title.replace(/\.(?:msg|eml)$/i, '')}.eml`, content: embedded };
  }
  const content = properties.bytes(Tag.attachData);
  const path = text(Tag.attachPath, Tag.attachShortPath);
  if (!content && path && properties.integer(Tag.attachMethod) !== Attach.byValue) {
    // Attached by reference: the path or URL is all that there is.
    return { ...part, type: 'text/plain', name: `${name || 'link'}.txt`, content: Buffer.from(`${path}\r\n`) };
  }
  const bytes = content ?? Buffer.alloc(0);
  const isObject = properties.integer(Tag.attachMethod) === Attach.ole;
  return { ...part, type: isObject ? BINARY : typeOf(text(Tag.attachMimeType), name, bytes), content: bytes };
}

function typeOf(claimed: string, name: string, content: Buffer): string {
  const type = /^[\w.+-]+\/[\w.+-]+/.exec(claimed)?.[0].toLowerCase() ?? (name ? detectMimeType(name) : BINARY);
  if (type === MESSAGE && /^[!-9;-~]+:/.test(content.toString('latin1', 0, 100))) return type;
  // These may not be encoded (RFC 2045 section 6.4), and nothing says that the bytes have their structure.
  return /^(?:message|multipart)\//.test(type) ? BINARY : type;
}

/** The body with its `Content-*` headers. */
export function writeEntity({ text, html }: Bodies, files: readonly FilePart[]): Promise<Buffer> {
  // The writer gives a root the clock's date and a random Message-ID, so all parts hang below one that is not written.
  const rootNode = new MimeNode();
  const node = (type: string): MimeNode => new MimeNode(type, { rootNode });

  // No encoded part holds "=_", and an attached message cannot hold its own hash.
  const hash = createHash('sha256');
  for (const { type, content } of files) if (type === MESSAGE) hash.update(content);
  const mark = hash.digest('hex').slice(0, 24);
  const group = (subtype: string, children: MimeNode[]): MimeNode => {
    const parent = node(`multipart/${subtype}; boundary="=_${subtype}_${mark}"`);
    for (const child of children) parent.appendChild(child);
    return parent;
  };
  const textNode = (subtype: string, content: string): MimeNode =>
    node(`text/${subtype}; charset=utf-8`)
      .setHeader('Content-Transfer-Encoding', 'quoted-printable')
      .setContent(Buffer.from(content.replace(/\r\n?|\n/g, '\r\n')));
  const fileNode = (file: FilePart, disposition: string): MimeNode => {
    // RFC 2231. The writer's `filename` option would also put encoded words inside quotes, against RFC 2047.
    const value = buildHeaderValue({ value: disposition, params: file.name ? { filename: file.name } : {} });
    const part = node(file.type).setContent(file.content);
    part.setHeader('Content-Disposition', { prepared: true, foldLines: true, value });
    part.setHeader('Content-Transfer-Encoding', file.type === MESSAGE ? '8bit' : 'base64');
    if (file.contentId) part.setHeader('Content-ID', file.contentId);
    return file.location ? part.setHeader('Content-Location', file.location) : part;
  };

  const isShown = ({ contentId, location }: FilePart): boolean =>
    (contentId !== '' && html.includes(`cid:${contentId}`)) || (location !== '' && html.includes(`"${location}"`));
  const inline = files.filter(isShown).map((file) => fileNode(file, 'inline'));
  const attached = files.filter((file) => !isShown(file)).map((file) => fileNode(file, 'attachment'));

  let body = html ? textNode('html', html) : textNode('plain', text);
  if (inline.length > 0) body = group('related', [body, ...inline]);
  if (html && text.trim()) body = group('alternative', [textNode('plain', text), body]);
  return (attached.length > 0 ? group('mixed', [body, ...attached]) : body).build();
}
