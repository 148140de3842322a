import { z } from 'zod';
import type { Query } from '../contracts/search.js';
import { dayOrTimeField } from '../fields.js';
import { NOTHING } from '../filter/filter.js';
import { cleanText, normalizeLabel, normalizeMailbox } from '../text.js';
import { endOf } from '../time.js';
import { address } from './operators.js';
import { join } from './query.js';

/** Narrows a query as a search form does. Every field must hold; of a list, any one value. */
export interface SearchFilters {
  /** Ids or names. */
  sources?: string | readonly string[];
  mailboxes?: string | readonly string[];
  /** A list only, since a folder's name may have commas. */
  folders?: readonly string[];
  /** As `from:` and `to:` in the search language. */
  from?: string | readonly string[];
  to?: string | readonly string[];
  /** A day in UTC, such as `2024-01-31`, or an ISO time. Both ends are included. */
  dateFrom?: string;
  dateTo?: string;
  hasAttachments?: boolean;
}

function oneOrMore(
  value: z.ZodString,
): z.ZodOptional<z.ZodType<string | readonly string[], string | readonly string[]>> {
  return z.union([value, z.array(value).min(1).max(100)], 'Expected a string or a list of 1 to 100').optional();
}

const text = z.string().overwrite(cleanText).min(1).max(500);
const day = dayOrTimeField.optional();

/** Checks the filters that a search, an export, `deleteMatching` and a hold's query share. */
export const searchFiltersSchema = z.strictObject({
  sources: oneOrMore(text),
  mailboxes: oneOrMore(text),
  folders: z.array(z.string().min(1)).min(1).max(100).optional(),
  from: oneOrMore(text),
  to: oneOrMore(text),
  dateFrom: day,
  dateTo: day,
  hasAttachments: z.boolean().optional(),
});

/** Takes filters that `searchFiltersSchema` has checked. */
export function filtersQuery(filters: SearchFilters): Query | undefined {
  const { sources, mailboxes, folders, from, to, dateFrom, dateTo, hasAttachments } = filters;
  const anyOf = (values: SearchFilters['from'], match: (value: string) => Query | undefined): Query | undefined =>
    values === undefined ? undefined : (join('or', [values].flat().map(match)) ?? NOTHING);
  return join('and', [
    anyOf(sources, (value) => ({ op: 'eq', field: 'ingestionSourceId', value })),
    anyOf(mailboxes, (value) => ({ op: 'eq', field: 'userEmail', value: normalizeMailbox(value) })),
    anyOf(folders, (value) => ({ op: 'eq', field: 'folders', value: normalizeLabel(value) })),
    anyOf(from, (value) => address(['from'])({ value, isPrefix: false })),
    anyOf(to, (value) => address(['to', 'cc', 'bcc'])({ value, isPrefix: false })),
    dateFrom === undefined ? undefined : { op: 'gte', field: 'sentAt', value: Date.parse(dateFrom) },
    dateTo === undefined ? undefined : { op: 'lte', field: 'sentAt', value: endOf(dateTo) },
    hasAttachments === undefined ? undefined : { op: 'eq', field: 'hasAttachments', value: hasAttachments },
  ]);
}
