import { type Hints, stringCharsets } from '../mapi/code-pages.js';
import type { Item } from '../mapi/item.js';
import { Tag } from '../mapi/tags.js';
import { bodiesOf } from './bodies.js';
import { writeFields } from './fields.js';
import { headersOf } from './headers.js';
import { type FilePart, filePartOf, writeEntity } from './parts.js';
import { smimeEntityOf } from './smime.js';

export interface BuildOptions {
  defaultCodePage: number;
  maxMessageBytes: number;
}

/** The same item always gives the same bytes. An embedded message has the code page of the one around it by default. */
export async function buildMessage(item: Item, options: BuildOptions, outer: Hints = {}): Promise<Buffer> {
  const { properties } = item;
  const hints = {
    message: properties.integer(Tag.messageCodePage) ?? outer.message,
    locale: properties.integer(Tag.locale) ?? outer.locale,
    internet: properties.integer(Tag.internetCodePage) ?? outer.internet,
  };
  const charsets = stringCharsets(hints, options.defaultCodePage);
  const head = Buffer.from(writeFields([...headersOf(item, charsets), { name: 'MIME-Version', value: '1.0' }]));
  const secured = await smimeEntityOf(item);
  if (secured) return Buffer.concat([head, secured]);

  const files: FilePart[] = [];
  for (const attachment of item.attachments) {
    const embedded = attachment.embedded && (await buildMessage(attachment.embedded, options, hints));
    files.push(filePartOf(attachment.properties, embedded, charsets));
  }
  return Buffer.concat([head, await writeEntity(bodiesOf(item, charsets, options.maxMessageBytes), files)]);
}
