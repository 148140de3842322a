import type { Query, TextField, TextMatch } from '../contracts/search.js';
import type { FilterField } from '../filter/filter.js';
import { utcDay } from '../mime/dates.js';
import { normalizeLabel, normalizeMailbox } from '../text.js';
import { wholeTerm } from './address-terms.js';
import { join } from './query.js';
import { asPrefix, shorten, termsOf } from './words.js';

interface Term {
  value: string;
  isPrefix: boolean;
}

/** Gives nothing for a term without a word in it, and calls `refuse` for one that is wrong. */
type Operator = (term: Term, refuse: (problem: string) => never) => Query | undefined;

const ADDRESS_FIELDS: TextField[] = ['from', 'to', 'cc', 'bcc'];
const ALL_FIELDS: TextField[] = ['body', 'subject', ...ADDRESS_FIELDS, 'filename', 'attachment'];
const UNITS: Record<string, number> = { '': 1, k: 1024, m: 1024 ** 2, g: 1024 ** 3 };

function phrase(fields: TextField[], { value, isPrefix }: Term): TextMatch | undefined {
  const terms = termsOf(value).split(' ');
  if (terms[0] === '') return undefined;
  if (isPrefix) terms.push(asPrefix(terms.pop() ?? ''));
  return { op: 'text', fields, terms, prefix: isPrefix };
}

/** The term read as a whole address, a local part or a domain. */
function wholeAddress(fields: TextField[], { value, isPrefix }: Term): TextMatch[] {
  const bare = value.trim().replace(/^(mailto:|[<*])|[>,;.]+$/gi, '');
  if (/\s/.test(bare) || !/[.@]/.test(bare) || termsOf(bare) === '') return [];
  const term = wholeTerm(bare);
  const match = (text: string, prefix: boolean): TextMatch => {
    return { op: 'text', fields, terms: [prefix ? asPrefix(text) : shorten(text)], prefix };
  };
  return term.includes('@') ? [match(term, isPrefix || term.endsWith('@'))] : [match(`@${term}`, isPrefix)];
}

export function freeText(term: Term): Query | undefined {
  return join('or', [phrase(ALL_FIELDS, term), ...wholeAddress(ADDRESS_FIELDS, term)]);
}

export function address(fields: TextField[]): (term: Term) => Query | undefined {
  return (term) => {
    // `Pat Lee <pat@example.com>`, as pasted from a header, means the address.
    const value = /<([^<>\s]+@[^<>\s]+)>/.exec(term.value)?.[1] ?? term.value;
    const whole = wholeAddress(fields, { ...term, value });
    return join('or', value.includes('@') && whole.length > 0 ? whole : [phrase(fields, term), ...whole]);
  };
}

function exact(field: FilterField, normalize: (value: string) => string = (value) => value): Operator {
  return ({ value, isPrefix }, refuse) =>
    isPrefix
      ? refuse('This operator matches exactly and takes no *; put a value that ends in * in quotes')
      : { op: 'eq', field, value: normalize(value) };
}

function day(op: 'gte' | 'lt'): Operator {
  return ({ value }, refuse) => {
    const [, year, month, date] = /^(\d{4})[-/](\d\d?)[-/](\d\d?)$/.exec(value) ?? [];
    const time = utcDay(Number(year), Number(month), Number(date));
    return time === undefined ? refuse('Expected a day such as 2024-01-31') : { op, field: 'sentAt', value: time };
  };
}

function size(op: 'gt' | 'lt'): Operator {
  return ({ value }, refuse) => {
    const match = /^(\d{1,12}(?:\.\d+)?)([kmg]?)(?:i?b)?$/.exec(value.toLowerCase());
    if (!match) return refuse('Expected a size such as 100K or 5M');
    const bytes = Math.min(Number(match[1]) * (UNITS[match[2] ?? ''] ?? 1), Number.MAX_SAFE_INTEGER);
    return { op, field: 'sizeBytes', value: op === 'gt' ? Math.floor(bytes) : Math.ceil(bytes) };
  };
}

const lowerCase = (value: string): string => value.toLowerCase();

/** `source:` takes an id here; the kernel adds the sources of that name. */
export const OPERATORS: ReadonlyMap<string, Operator> = new Map<string, Operator>([
  ['from', address(['from'])],
  ['to', address(['to', 'cc', 'bcc'])],
  ['cc', address(['cc'])],
  ['bcc', address(['bcc'])],
  ...(['subject', 'body', 'filename', 'attachment'] as const).map((field): [string, Operator] => [
    field,
    (term) => phrase([field], term),
  ]),
  ['mailbox', exact('userEmail', normalizeMailbox)],
  ['folder', exact('folders', normalizeLabel)],
  ['tag', exact('tags', normalizeLabel)],
  ['source', exact('ingestionSourceId')],
  ['msgid', exact('messageIdHeader', (value) => `<${value.replace(/[\s<>]+/g, '')}>`)],
  ['thread', exact('threadId', lowerCase)],
  ['after', day('gte')],
  ['before', day('lt')],
  ['larger', size('gt')],
  ['smaller', size('lt')],
  [
    'has',
    ({ value }, refuse) =>
      /^attachments?$/i.test(value)
        ? { op: 'eq', field: 'hasAttachments', value: true }
        : refuse('Expected has:attachment'),
  ],
]);
