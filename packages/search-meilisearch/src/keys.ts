import { createHash } from 'node:crypto';
import type { FilterValue, TextField } from '@mailkeep/core';

// Meilisearch trims, decomposes and lower-cases filter strings, tries them as numbers, and cuts them at about 468
// bytes. These keys come through all that unchanged, and need no escaping. Raise FORMAT in prepare.ts with any change.

const MAX_TERM_KEY = 400;
const MAX_VALUE_BYTES = 200;

const FIELD_LETTERS: Record<TextField, string> = {
  body: 'b',
  subject: 's',
  from: 'f',
  to: 't',
  cc: 'c',
  bcc: 'x',
  filename: 'n',
  attachment: 'a',
};

function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 32);
}

export function tenantKey(tenantId: string): string {
  return `t${digest(tenantId)}`;
}

export function documentKey(tenantId: string, id: string): string {
  return `${tenantKey(tenantId)}-${digest(id)}`;
}

/** Keeps prefixes: each character has a code of its own, and no code begins another. */
export function encodeTerm(term: string): string {
  return term.replace(/[^a-z0-9]/gu, (other) => `-${Number(other.codePointAt(0)).toString(36).padStart(4, '0')}`);
}

export function decodeTerm(code: string): string {
  return code.replace(/-(.{4})/g, (_, digits: string) => String.fromCodePoint(Number.parseInt(digits, 36)));
}

/** For an encoded term, or two joined by `_`. The hash keeps long ones apart. */
export function termKey(field: TextField, code: string): string {
  return FIELD_LETTERS[field] + (isWhole(code) ? code : `${code.slice(0, MAX_TERM_KEY)}.${digest(code)}`);
}

/** What the keys of all terms with this prefix begin with. Unless the code `isWhole`, other keys do too. */
export function prefixKey(field: TextField, code: string): string {
  return FIELD_LETTERS[field] + code.slice(0, MAX_TERM_KEY);
}

export function isWhole(code: string): boolean {
  return code.length <= MAX_TERM_KEY;
}

/** What the keys of long strings with the same beginning share. Only among those is the order lost. */
export function sharedStart(value: FilterValue): string | undefined {
  if (typeof value !== 'string' || Buffer.byteLength(value) <= MAX_VALUE_BYTES) return undefined;
  return `v${Buffer.from(value).toString('hex', 0, MAX_VALUE_BYTES)}z`;
}

/** Hex of UTF-8 sorts by code point. */
export function valueKey(value: FilterValue): string | number {
  if (typeof value !== 'string') return Math.max(-Number.MAX_VALUE, Math.min(Number.MAX_VALUE, Number(value)));
  const start = sharedStart(value);
  return start ? start + digest(value) : `v${Buffer.from(value).toString('hex')}`;
}
