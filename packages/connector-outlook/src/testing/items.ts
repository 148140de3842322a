import { burn, type Entry } from '@kenjiuno/msgreader/lib/Burner.js';
import { TypeEnum } from '@kenjiuno/msgreader/lib/Reader.js';
import type { Item } from '../mapi/item.js';
import { Properties, type Property } from '../mapi/properties.js';
import { Tag, Type } from '../mapi/tags.js';

type Values = Partial<Record<keyof typeof Tag, string | number | Buffer | Property>>;

function propertiesOf(values: Values): Properties {
  return new Properties(Object.entries(values).map(([name, value]) => [Tag[name as keyof Values], propertyOf(value)]));
}

function propertyOf(value: string | number | Buffer | Property): Property {
  if (typeof value === 'string') return { type: Type.unicode, bytes: Buffer.from(value, 'utf16le') };
  if (typeof value === 'number') return { type: 3, bytes: Buffer.from(Uint32Array.of(value).buffer) };
  return Buffer.isBuffer(value) ? { type: Type.binary, bytes: value } : value;
}

export function itemOf(values: Values, attachments: Values[] = [], recipients: Values[] = []): Item {
  return {
    properties: propertiesOf(values),
    recipients: recipients.map(propertiesOf),
    attachments: attachments.map((each) => ({ properties: propertiesOf(each) })),
  };
}

/** The writer ignores the offset of a Buffer, so it gets arrays. */
export function compoundFileOf(streams: Record<string, Buffer>): Buffer {
  const entries = Object.entries(streams).map(
    ([name, bytes]): Entry => ({
      name,
      type: TypeEnum.DOCUMENT,
      length: bytes.length,
      binaryProvider: () => [...bytes],
    }),
  );
  const children = entries.map((_, index) => index + 1);
  return Buffer.from(burn([{ name: 'Root Entry', type: TypeEnum.ROOT, length: 0, children }, ...entries]));
}

/** An MSG file of text and binary properties. */
export function msgOf(values: Values): Buffer {
  const hex = (value: number): string => value.toString(16).padStart(4, '0').toUpperCase();
  const streams = [...propertiesOf(values)].map(([id, { type, bytes }]) => [
    `__substg1.0_${hex(id)}${hex(type)}`,
    bytes,
  ]);
  return compoundFileOf({ '__properties_version1.0': Buffer.alloc(32), ...Object.fromEntries(streams) });
}
