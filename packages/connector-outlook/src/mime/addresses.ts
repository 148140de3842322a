import { encodeWord } from 'nodemailer/lib/mime-funcs';
import MimeNode from 'nodemailer/lib/mime-node';
import type { Item } from '../mapi/item.js';
import type { Properties } from '../mapi/properties.js';
import { Tag } from '../mapi/tags.js';
import { oneLine } from './fields.js';

interface Person {
  name: string;
  /** An Internet address, or empty. */
  address: string;
  /** An address of another kind, such as Exchange's `/O=ORG/OU=SITE/CN=RECIPIENTS/CN=ADA`, or empty. */
  directoryName: string;
}

type People = Record<'From' | 'Sender' | 'To' | 'Cc' | 'Bcc', Person[]>;

export function isInternetAddress(text: string): boolean {
  return /^(?!\/o=)(?:[^\s@<>()",;:]+|"[^"]+")@[^\s@<>()",;]+$/i.test(text);
}

export function peopleOf({ properties, recipients }: Item, charsets: readonly string[]): People {
  const personIn = (source: Properties, nameTag: number, addressTag: number, smtpTag: number): Person => {
    const text = (tag: number): string => oneLine(source.text(tag, charsets)).replace(/^'(.*)'$/, '$1');
    const [name, native] = [text(nameTag), text(addressTag)];
    const address = [text(smtpTag), native].find(isInternetAddress) ?? (!native && isInternetAddress(name) ? name : '');
    return { name, address, directoryName: isInternetAddress(native) ? '' : native };
  };
  const listed = recipients.map((row) => personIn(row, Tag.displayName, Tag.address, Tag.smtpAddress));
  const author = personIn(properties, Tag.authorName, Tag.authorAddress, Tag.authorSmtpAddress);
  const sender = personIn(properties, Tag.senderName, Tag.senderAddress, Tag.senderSmtpAddress);
  // Another mention of the same directory name may have the Internet address.
  for (const person of [author, sender]) {
    const twin = [author, sender, ...listed].find((other) => other.address && isSameEntry(other, person));
    person.address ||= twin?.address ?? '';
  }

  const ofType = (type: number, displayTag: number): Person[] => {
    if (recipients.length > 0) return listed.filter((_, index) => typeOf(recipients[index]) === type).filter(isKnown);
    const names = properties.text(displayTag, charsets).split(';').map(oneLine).filter(Boolean);
    return names.map((name) => ({ name, address: isInternetAddress(name) ? name : '', directoryName: '' }));
  };
  const from = [author, sender].filter(isKnown).slice(0, 1);
  const isDelegate = from[0] === author && isKnown(sender) && labelOf(sender) !== labelOf(author);
  return {
    From: from,
    Sender: isDelegate && !isSameEntry(author, sender) ? [sender] : [],
    To: ofType(1, Tag.displayTo),
    Cc: ofType(2, Tag.displayCc),
    Bcc: ofType(3, Tag.displayBcc),
  };
}

/** The high bits are flags. 0 is the originator, and a row without a type counts as To. */
function typeOf(row: Properties | undefined): number {
  return (row?.integer(Tag.recipientType) ?? 1) & 0x0f;
}

function labelOf({ address, name, directoryName }: Person): string {
  return (address || name || directoryName).toLowerCase();
}

function isKnown(person: Person): boolean {
  return labelOf(person) !== '';
}

function isSameEntry(a: Person, b: Person): boolean {
  return a.directoryName !== '' && a.directoryName.toLowerCase() === b.directoryName.toLowerCase();
}

export function formatPeople(people: readonly Person[]): string {
  return people.map(formatPerson).join(', ');
}

/**
 * No address is made up. Somebody without one is an empty group (RFC 6854), and the name is repeated as a comment in it
 * for parsers that flatten groups.
 */
function formatPerson({ name, address, directoryName }: Person): string {
  if (address) return MimeNode.encodeHeaderValue('To', { name: name === address ? '' : name, address });
  const label = name || directoryName.replace(/^.*\/cn=/i, '');
  if (/^[\w .'-]+$/.test(label)) return `"${label}": (${label});`;
  const encoded = encodeWord(label, 'B', 72);
  return `${encoded} : (${encoded});`;
}
