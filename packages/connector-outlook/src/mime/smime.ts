import MimeNode from 'nodemailer/lib/mime-node';
import type { Item } from '../mapi/item.js';
import { Tag } from '../mapi/tags.js';
import { parseFields, writeFields } from './fields.js';

/** The object identifiers of CMS content types, as DER writes them. */
const SMIME_TYPES = {
  'signed-data': '06092a864886f70d010702',
  'enveloped-data': '06092a864886f70d010703',
  'authEnveloped-data': '060b2a864886f70d0109100117',
};

/**
 * MS-OXOSMIME 2.1: the content of a signed or encrypted message is its only attachment. It becomes the body again,
 * unchanged, so that the signature still holds. Nothing for any other message.
 */
export async function smimeEntityOf({ properties, attachments }: Item): Promise<Buffer | undefined> {
  const content = attachments.length === 1 ? attachments[0]?.properties.bytes(Tag.attachData) : undefined;
  if (!content || !/\.(?:SMIME|Secure)\b/i.test(properties.text(Tag.messageClass, []))) return undefined;
  return opaqueEntity(content) ?? clearSignedEntity(content);
}

function opaqueEntity(content: Buffer): Promise<Buffer> | undefined {
  const start = content.toString('hex', 0, 24);
  const type = Object.entries(SMIME_TYPES).find(([, oid]) => start.includes(oid))?.[0];
  if (!type) return undefined;
  const options = { rootNode: new MimeNode(), filename: 'smime.p7m' };
  return new MimeNode(`application/pkcs7-mime; smime-type=${type}`, options).setContent(content).build();
}

function clearSignedEntity(content: Buffer): Buffer | undefined {
  const head = content.toString('latin1', 0, 256 * 1024);
  const blank = /\r?\n\r?\n/.exec(head);
  if (!blank) return undefined;
  const fields = parseFields(head.slice(0, blank.index)).filter(({ name }) => /^content-/i.test(name));
  if (!fields.some(({ name }) => /^content-type$/i.test(name))) return undefined;
  const body = content.subarray(blank.index + blank[0].length);
  return Buffer.concat([Buffer.from(`${writeFields(fields)}\r\n`, 'latin1'), body]);
}
