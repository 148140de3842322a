import iconv from 'iconv-lite';
import { type ParsedMail, simpleParser } from 'mailparser';
import { describe, expect, it } from 'vitest';
import type { Item } from '../mapi/item.js';
import type { Property } from '../mapi/properties.js';
import { Type } from '../mapi/tags.js';
import { itemOf } from '../testing/items.js';
import { defectsIn } from '../testing/run.js';
import { buildMessage } from './message.js';

const ADA = '/O=ORG/OU=SITE/CN=RECIPIENTS/CN=ADA';
const build = (item: Item, defaultCodePage = 1252): Promise<Buffer> =>
  buildMessage(item, { defaultCodePage, maxMessageBytes: 2 ** 20 });
const parse = async (item: Item, page?: number): Promise<ParsedMail> =>
  simpleParser(await build(item, page), { keepCidLinks: true });
const ansi = (text: string, charset: string): Property => ({ type: Type.string8, bytes: iconv.encode(text, charset) });

/** MS-OXRTFCP's uncompressed form. */
function rtfOf(text: string): Buffer {
  const header = Buffer.from(Uint32Array.of(text.length + 12, text.length, 0x414c454d, 0).buffer);
  return Buffer.concat([header, Buffer.from(text)]);
}

describe('the structure', () => {
  const image = Buffer.from([0x89, 0x50, 0, 13, 10, 255]);
  const rich = itemOf({ html: '<img src="cid:a@b">', body: 'Plain', conversationIndex: Buffer.from([1, 0, 13, 10]) }, [
    { attachName: 'a.png', attachContentId: 'a@b', attachData: image },
    { attachName: 'Bücher "1".txt', attachData: Buffer.from('a\nb\xff', 'latin1') },
    { attachName: 'plan.doc', attachMethod: 2, attachPath: '\\\\server\\plan.doc' },
  ]);

  it('is valid with HTML, an image and a binary conversation id, and keeps attachments exact', async (context) => {
    const { attachments, html, headers } = await parse(rich);
    expect([html, headers.get('thread-index')]).toEqual(['<img src="cid:a@b">', 'AQANCg==']);
    expect(attachments.map((each) => [each.filename, each.related ?? false, each.content.toString('latin1')])).toEqual([
      ['a.png', true, image.toString('latin1')],
      ['Bücher "1".txt', false, 'a\nb\xff'],
      ['plan.doc.txt', false, '\\\\server\\plan.doc\r\n'],
    ]);
    expect(defectsIn([await build(rich)], context)).toEqual([]);
  });

  it('is the same each time, with no date or Message-ID made up', async () => {
    expect(await build(rich)).toEqual(await build(rich));
    expect((await build(rich)).toString()).not.toMatch(/^(?:Date|Message-ID):/im);
  });

  it('holds an embedded message of the same shape, and an attached one, byte for byte', async () => {
    const outer = itemOf({ body: 'Outer' }, [{ attachMimeType: 'message/rfc822', attachData: await build(rich) }]);
    outer.attachments.push({ properties: itemOf({ displayName: 'Inner' }).properties, embedded: rich });
    const { attachments } = await parse(outer);
    const inner = ['message/rfc822', (await build(rich)).toString()];
    expect(attachments.map((each) => [each.contentType, each.content.toString()])).toEqual([inner, inner]);
  });

  it('makes signed and encrypted content the body again', async () => {
    const signed = 'Content-Type: multipart/signed; boundary=b\r\n\r\n--b\r\n\r\nSigned  \r\n--b--\r\n';
    const clear = itemOf({ messageClass: 'IPM.Note.SMIME.MultipartSigned' }, [{ attachData: Buffer.from(signed) }]);
    expect((await build(clear)).toString()).toContain(`MIME-Version: 1.0\r\n${signed}`);
    const attachData = Buffer.from('308006092a864886f70d010703a080', 'hex');
    const { headers, attachments } = await parse(itemOf({ messageClass: 'IPM.Note.SMIME' }, [{ attachData }]));
    expect(headers.get('content-type')).toMatchObject({ params: { 'smime-type': 'enveloped-data' } });
    expect(attachments[0]?.content).toEqual(attachData);
  });
});

describe('the headers', () => {
  it('keep those of transport, but not what described the old body', async () => {
    const kept = 'Received: from a\r\n\tby b\r\nFrom: ada@example.com\r\n';
    const transportHeaders = `Microsoft Mail Internet Headers Version 2.0\r\n${kept}Content-Type: a/b\r\n\r\nX-Part: 1`;
    const raw = (await build(itemOf({ transportHeaders, senderName: 'Other' }))).toString();
    expect(raw.slice(0, kept.length)).toBe(kept);
    expect(raw).not.toMatch(/a\/b|X-Part|Other/);
  });

  it('take text as text', async (context) => {
    const text = 'a\r\nX-Injected: 1\r\n\r\n=?utf-8?Q?b?= <x@example.com>;';
    const item = itemOf({ subject: text, senderName: text, body: 'Body' }, [
      { attachName: text, attachMimeType: text, attachContentLocation: text, attachData: Buffer.from('c') },
    ]);
    const { subject, from } = await parse(item);
    expect(subject).toBe('a X-Injected: 1 =?utf-8?Q?b?= <x@example.com>;');
    expect(from?.value).toHaveLength(1);
    expect((await build(item)).toString()).not.toMatch(/^X-Injected/m);
    expect(defectsIn([await build(item)], context)).toEqual([]);
  });

  it.each([
    [{ transportHeaders: 'From: Ada <t@example.com>', senderSmtpAddress: 's@example.com' }, 'Ada <t@example.com>'],
    [{ transportHeaders: 'From: "Ada" <>', senderSmtpAddress: 's@example.com' }, 'Ada <s@example.com>'],
    [{}, '"Ada": (Ada);'],
  ])('find an Exchange sender and keep the directory name: %#', async (values, from) => {
    const lines = (await build(itemOf({ senderName: 'Ada', senderAddress: ADA, ...values }))).toString().split('\r\n');
    expect(lines.filter((line) => line.startsWith('From:'))).toEqual([`From: ${from}`]);
    expect(lines).toContain(`X-Mailkeep-Directory-From: ${ADA}`);
  });

  it('name the recipients, with or without their table', async () => {
    const rows = [1, 3].map((recipientType) => ({ recipientType, smtpAddress: `r${recipientType}@example.com` }));
    expect((await build(itemOf({}, [], rows))).toString()).toContain('To: r1@example.com\r\nBcc: r3@example.com\r\n');
    const bare = await build(itemOf({ displayTo: 'Bob; c@example.com' }));
    expect(bare.toString()).toContain('To: "Bob": (Bob);, c@example.com\r\n');
  });
});

describe('the text', () => {
  it.each([
    ['its code page', { messageCodePage: 932 }, 1252],
    ['its locale', { locale: 0x411 }, 1252],
    ['the script that it was sent in', { internetCodePage: 50220 }, 1252],
    ['the default, past an unknown code page', { messageCodePage: 4711 }, 932],
    ['the default, past one that does not fit', { messageCodePage: 65001 }, 932],
  ])('is decoded by %s', async (_, hints, page) => {
    expect((await parse(itemOf({ subject: ansi('日本語', 'cp932'), ...hints }), page)).subject).toBe('日本語');
  });

  it('of HTML is decoded from ISO-2022-JP', async () => {
    const html = Buffer.from('<meta charset="iso-2022-jp">\x1b$BF|K\\\x1b(B');
    expect((await parse(itemOf({ html, internetCodePage: 50220 }))).html).toMatch(/^<meta charset="utf-8">日本\s*$/);
  });

  it('is recovered from RTF, with the HTML inside it', async () => {
    expect((await parse(itemOf({ rtf: rtfOf("{\\rtf1\\ansi Caf\\'e9}") }))).text?.trim()).toBe('Café');
    const rtf = rtfOf('{\\rtf1\\ansi\\fromhtml1 {\\*\\htmltag1 <b>}Bold{\\*\\htmltag1 </b>}}');
    expect((await parse(itemOf({ rtf }))).html).toContain('<b>Bold</b>');
  });

  it('fails on damaged RTF only if there is no other body', async () => {
    await expect(build(itemOf({ rtf: Buffer.alloc(20) }))).rejects.toThrow(/RTF/);
    expect((await parse(itemOf({ rtf: Buffer.alloc(20), body: 'Plain' }))).text?.trim()).toBe('Plain');
  });

  it('of a report without a body is what it says of each recipient', async () => {
    const { text } = await parse(itemOf({}, [], [{ displayName: 'Bob', supplementaryInfo: '550 No such user' }]));
    expect(text?.trim()).toBe('Bob\n550 No such user');
  });
});
