import { decompressRtf, readRtf } from '@mailkeep/rtf';
import { charsetOf } from '../mapi/code-pages.js';
import type { Item } from '../mapi/item.js';
import type { Properties } from '../mapi/properties.js';
import { Tag } from '../mapi/tags.js';
import { tooLarge } from '../reader/store.js';

/** Either may be empty. */
export interface Bodies {
  text: string;
  html: string;
}

const META_CHARSET = /(<meta\b[^<>]{0,200}?charset\s*=\s*["']?)([\w:.-]+)/i;

export function bodiesOf(item: Item, charsets: readonly string[], maxBytes: number): Bodies {
  const { properties } = item;
  let text = properties.text(Tag.body, charsets);
  let html = htmlOf(properties, charsets);
  const rtf = properties.bytes(Tag.rtf);
  if (!html && rtf?.length) {
    try {
      const read = readRtf(decompressRtf(rtf, maxBytes), maxBytes);
      if (read.isCut) throw tooLarge(maxBytes);
      html = read.html ?? '';
      if (!text.trim()) text = read.text;
    } catch (error) {
      // The plain body says the same, without the formatting.
      if (!text.trim()) throw error;
    }
  }
  if (!text.trim() && !html) text = reportOf(item, charsets) || text;
  // The part is written as UTF-8, and a browser that opens it saved would believe the tag.
  return { text, html: html.replace(META_CHARSET, '$1utf-8') };
}

/** Unlike other text, HTML stays in the encoding that it arrived in. */
function htmlOf(properties: Properties, charsets: readonly string[]): string {
  const declared = META_CHARSET.exec(properties.bytes(Tag.html)?.toString('latin1', 0, 4096) ?? '')?.[2];
  const internet = charsetOf(properties.integer(Tag.internetCodePage));
  // The tag was readable as ASCII, so one that says UTF-16 is wrong.
  return properties.text(Tag.html, [internet, declared?.replace(/^(?:utf-?16|unicode).*/i, 'utf-8'), ...charsets]);
}

/** Outlook composes the text of a delivery or read report when it shows one. */
function reportOf({ properties, recipients }: Item, charsets: readonly string[]): string {
  const outcomes = recipients.flatMap((row) => {
    const details = [Tag.reportText, Tag.supplementaryInfo].map((tag) => row.text(tag, charsets)).filter(Boolean);
    return details.length > 0 ? [[row.text(Tag.displayName, charsets), ...details].join('\r\n')] : [];
  });
  return [properties.text(Tag.reportText, charsets), ...outcomes].filter(Boolean).join('\r\n\r\n');
}
