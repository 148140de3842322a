import { createHash } from 'node:crypto';
import type { FilterValue } from '@mailkeep/core';

// Lucene takes no term past 32,766 bytes, and no range whose bound is past 1,000. So a long string is stored as its
// start and a hash, which keeps equality, and the rest goes in pieces to one more field, which keeps its order.

/** In code points, of up to four bytes. */
const PIECE = 200;
export const TAILS = 'tails';

export const hash = (text: string): string => createHash('sha256').update(text).digest('base64url');

/** The last is shorter than the others, and may be empty. */
function pieces(value: FilterValue): string[] {
  const points = typeof value === 'string' && value.length >= PIECE ? [...value] : [];
  if (points.length < PIECE) return [];
  const count = Math.floor(points.length / PIECE) + 1;
  return Array.from({ length: count }, (_, i) => points.slice(i * PIECE, (i + 1) * PIECE).join(''));
}

/** Each piece but the first, with a key for the field and all that comes before it. */
function tails(field: string, [first = '', ...rest]: string[]): { key: string; piece: string }[] {
  let before = `${field}:${first}`;
  return rest.map((piece) => {
    const key = hash(before);
    before = key + piece;
    return { key, piece };
  });
}

export function storedValue(value: FilterValue): string | number {
  if (typeof value !== 'string') return Number(value);
  const [first] = pieces(value);
  return first ? first + hash(value) : value;
}

export function storedTails(field: string, value: FilterValue): string[] {
  return tails(field, pieces(value)).map(({ key, piece }) => `${key}:${piece}`);
}

/** Bodies of `range` queries, of which one must match: a string is decided by the first piece that differs. */
export function ranges(field: string, op: 'lt' | 'lte' | 'gt' | 'gte', bound: FilterValue): object[] {
  const all = pieces(bound);
  const [first] = all;
  if (!first) return [{ [field]: { [op]: storedValue(bound) } }];
  const isAbove = op.startsWith('g');
  return [
    // "~" sorts after every hash, and ";" just after ":".
    { [field]: isAbove ? { gt: `${first}~` } : { lt: first } },
    ...tails(field, all).map(({ key, piece }, i, { length }) => {
      const near = { [i === length - 1 ? op : op.slice(0, 2)]: `${key}:${piece}` };
      return { [TAILS]: { ...near, ...(isAbove ? { lt: `${key};` } : { gte: `${key}:` }) } };
    }),
  ];
}
