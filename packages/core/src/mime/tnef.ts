import { decompressRtf, readRtf } from '@mailkeep/rtf';
import { decodeText } from './charset.js';
import { type Property, PT_OBJECT, PT_UNICODE, readProperties } from './tnef-properties.js';

/** What a winmail.dat holds (MS-OXTNEF). */
interface Tnef {
  subject: string | null;
  text: string | null;
  html: string | null;
  files: { name: string | null; type: string | null; contentId: string | null; bytes: Buffer }[];
  /** Some of it could not be read. */
  isDamaged: boolean;
}

const SIGNATURE = 0x223e9f78;
const MAX_RTF_BYTES = 32 * 1024 * 1024;
const ATTRIBUTE = { codePage: 0x9007, newFile: 0x9002, messageProperties: 0x9003, fileProperties: 0x9005 };
const PROPERTY = {
  ...{ subject: 0x0037, text: 0x1000, rtf: 0x1009, html: 0x1013, htmlCodePage: 0x3fde, displayName: 0x3001 },
  ...{ data: 0x3701, shortName: 0x3704, longName: 0x3707, type: 0x370e, contentId: 0x3712 },
};
/** Older attributes, and the properties that say the same. A property wins. */
const OLDER = new Map([
  [0x8004, PROPERTY.subject],
  [0x800c, PROPERTY.text],
  [0x800f, PROPERTY.data],
  [0x8010, PROPERTY.shortName],
]);
const CHARSETS = new Map([
  [1200, 'utf-16le'],
  [20866, 'koi8-r'],
  [21866, 'koi8-u'],
  [50220, 'iso-2022-jp'],
  [51932, 'euc-jp'],
  [51949, 'euc-kr'],
  [54936, 'gb18030'],
  [65001, 'utf-8'],
]);

type Properties = Map<number, Property>;

export function isTnef(bytes: Buffer): boolean {
  return bytes.length >= 6 && bytes.readUInt32LE() === SIGNATURE;
}

/** Never throws. It stops after `maxFiles` files. */
export function readTnef(bytes: Buffer, maxFiles: number): Tnef {
  const newItem = (): { older: Properties; newer: Properties } => ({ older: new Map(), newer: new Map() });
  const items = [newItem()];
  let charset: string | undefined;
  let isDamaged = false;
  const attempt = <T>(work: () => T): T | undefined => {
    try {
      return work();
    } catch {
      isDamaged = true;
      return undefined;
    }
  };

  for (let at = 6; at < bytes.length && items.length <= maxFiles + 1; ) {
    const level = bytes[at];
    const length = at + 9 <= bytes.length ? bytes.readUInt32LE(at + 5) : Infinity;
    if ((level !== 1 && level !== 2) || at + 9 + length > bytes.length) {
      // Gateways add a line break or padding.
      const isPadding = level !== 1 && level !== 2 && (at + 11 > bytes.length || !bytes.subarray(at).some(Boolean));
      isDamaged ||= !isPadding;
      break;
    }
    const id = bytes.readUInt16LE(at + 1);
    const data = bytes.subarray(at + 9, at + 9 + length);
    at += 11 + length;
    if (id === ATTRIBUTE.newFile || (level === 2 && items.length === 1)) items.push(newItem());
    const item = items.at(level === 1 ? 0 : -1) ?? newItem();
    const same = OLDER.get(id);
    if (same !== undefined) item.older.set(same, { type: 0, bytes: data });
    else if (id === ATTRIBUTE.codePage) charset = charsetOf(data);
    else if (id === ATTRIBUTE.messageProperties || id === ATTRIBUTE.fileProperties)
      attempt(() => readProperties(data, item.newer));
  }

  const [message = new Map() as Properties, ...files] = items.map(({ older, newer }) => new Map([...older, ...newer]));
  const textOf = (property: Property | undefined, label = charset): string | null => {
    if (!property) return null;
    const { type, bytes: value } = property;
    let end = value.length;
    while (type !== PT_UNICODE && label !== 'utf-16le' && value[end - 1] === 0) end--;
    const text = type === PT_UNICODE ? value.toString('utf16le') : decodeText(value.subarray(0, end), label);
    return (text.endsWith('\0') ? text.slice(0, -1) : text) || null;
  };
  const compressed = message.get(PROPERTY.rtf)?.bytes;
  const rtf = compressed && attempt(() => readRtf(decompressRtf(compressed, MAX_RTF_BYTES), MAX_RTF_BYTES));
  const htmlCharset = charsetOf(message.get(PROPERTY.htmlCodePage)?.bytes) ?? charset;
  return {
    subject: textOf(message.get(PROPERTY.subject)),
    text: textOf(message.get(PROPERTY.text)) ?? (rtf && rtf.html === null ? rtf.text : null),
    html: textOf(message.get(PROPERTY.html), htmlCharset) ?? rtf?.html ?? null,
    files: files.map((file) => {
      const data = file.get(PROPERTY.data);
      // An object begins with the id of its interface. Other readers leave that on all but a message.
      const isMessage = data?.type === PT_OBJECT && isTnef(data.bytes.subarray(16));
      const names = [PROPERTY.longName, PROPERTY.shortName, PROPERTY.displayName].map((id) => textOf(file.get(id)));
      return {
        name: names.find((name) => name !== null) ?? null,
        type: textOf(file.get(PROPERTY.type)),
        contentId: textOf(file.get(PROPERTY.contentId)),
        bytes: data?.bytes.subarray(isMessage ? 16 : 0) ?? Buffer.alloc(0),
      };
    }),
    isDamaged,
  };
}

function charsetOf(value: Buffer | undefined): string | undefined {
  const page = value && value.length >= 4 ? value.readUInt32LE() : 0;
  if (page > 28590 && page <= 28606) return `iso-8859-${page - 28590}`;
  return page === 0 ? undefined : (CHARSETS.get(page) ?? `cp${page}`);
}
