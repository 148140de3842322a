import addressparser from 'nodemailer/lib/addressparser';
import { encodeWords } from 'nodemailer/lib/mime-funcs';
import type { Item } from '../mapi/item.js';
import { Tag } from '../mapi/tags.js';
import { formatPeople, isInternetAddress, peopleOf } from './addresses.js';
import { type Field, isNamed, oneLine, parseFields, textField, unfold } from './fields.js';

const ADDRESS_FIELD = /^(?:from|sender|to|cc|bcc|reply-to)$/i;
/** They describe a body that is gone. */
const BODY_FIELD = /^(?:mime-version|content-(?:type|transfer-encoding|disposition|length|md5|id)|lines)$/i;
const IMPORTANCE = ['low', '', 'high'];

/** The headers that the message arrived with, and then what only its properties say. Nothing is made up. */
export function headersOf(item: Item, charsets: readonly string[]): Field[] {
  const transport = parseFields(item.properties.text(Tag.transportHeaders, charsets));
  const fields = transport.filter(({ name }) => !BODY_FIELD.test(name)).map(toAscii);
  for (const own of ownFields(item, charsets).filter(({ value }) => value !== '')) {
    const given = fields.filter((field) => isNamed(field, own.name));
    if (given.some(isUsable)) continue;
    given.forEach(setAside);
    fields.push(own);
  }
  fields.filter((field) => isNamed(field, 'Reply-To') && !isUsable(field)).forEach(setAside);
  return fields;
}

function setAside(field: Field): void {
  field.name = `X-Mailkeep-Original-${field.name}`;
}

function ownFields(item: Item, charsets: readonly string[]): Field[] {
  const { properties } = item;
  const text = (tag: number): string => properties.text(tag, charsets);
  const ids = (name: string, tag: number): Field => ({ name, value: messageIds(text(tag)) });
  const people = Object.entries(peopleOf(item, charsets));
  const date = properties.time(Tag.submitTime) ?? properties.time(Tag.deliveryTime);
  return [
    ...people.map(([name, list]) => ({ name, value: formatPeople(list) })),
    textField('Subject', withoutPrefixLength(text(Tag.subject))),
    { name: 'Date', value: date?.toUTCString().replace('GMT', '+0000') ?? '' },
    ids('Message-ID', Tag.messageId),
    ids('In-Reply-To', Tag.inReplyTo),
    ids('References', Tag.references),
    textField('Thread-Topic', text(Tag.conversationTopic)),
    textField('Thread-Index', properties.bytes(Tag.conversationIndex)?.toString('base64') ?? ''),
    textField('Importance', IMPORTANCE[properties.integer(Tag.importance) ?? 1] ?? ''),
    textField('X-Mailkeep-Message-Class', text(Tag.messageClass)),
    ...people.map(([name, list]) => {
      const names = list.map(({ directoryName }) => directoryName).filter(Boolean);
      return textField(`X-Mailkeep-Directory-${name}`, names.join('; '));
    }),
  ];
}

/** MS-PST 2.5.3.1.1.1: a first character of 1 says that the second is the length of a prefix such as "Re: ". */
function withoutPrefixLength(subject: string): string {
  return subject.startsWith('\x01') ? subject.slice(2) : subject;
}

function messageIds(text: string): string {
  const ids = text.match(/<[!-;=?-~]+>/g) ?? text.match(/[!-;=?-~]+/g)?.map((id) => `<${id}>`) ?? [];
  return ids.filter((id) => id.length < 900).join(' ');
}

function isUsable({ name, value }: Field): boolean {
  if (!ADDRESS_FIELD.test(name)) return value.trim() !== '';
  return addressparser(unfold(value), { flatten: true }).some(({ address }) => isInternetAddress(address));
}

/** Outlook keeps the headers as text, so the bytes of those that were 8-bit are lost. */
function toAscii(field: Field): Field {
  const { name, value } = field;
  if (!/\P{ASCII}/u.test(value)) return field;
  const line = oneLine(unfold(value));
  if (!ADDRESS_FIELD.test(name)) return { name, value: encodeWords(line, 'Q', 52) };
  const people = addressparser(line, { flatten: true }).map((person) => ({ ...person, directoryName: '' }));
  return { name, value: formatPeople(people) };
}
