import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import { appendAudit } from '../audit/chain.js';
import type { LinkRecord } from '../contracts/retention-records.js';
import { invalidField } from '../errors.js';
import { queryField } from '../fields.js';
import { addLinks, type Linkable, linksOf } from '../links/links.js';
import { parseOptions } from '../parse-options.js';
import { type SearchFilters, searchFiltersSchema } from '../search/filters.js';
import { compileQuery, everyMatch } from '../search/matches.js';
import { loosen, type MatchingStrategy } from '../search/strategy.js';
import { endOf } from '../time.js';
import { addCustodians, announceHolds, changeOf, requireActiveHold, requireHold } from './hold.js';
import { holdEvent } from './holds.js';
import { releaseLinks } from './message-holds.js';

/** Which mail `holds.applyToMatches` links, once. For mail that arrives later, give the hold a scope. */
export interface HoldQuery {
  /** In the search language. It may be empty. */
  query: string;
  /** `startDate` and `endDate` are other names for `dateFrom` and `dateTo`. */
  filters?: SearchFilters & { startDate?: string; endDate?: string };
  /** Default: `last`, which errs toward holding more. `all` holds just what a search finds. */
  matchingStrategy?: MatchingStrategy;
}

/** What `holds.applyToMatches` did, with the query for the record. */
export interface BulkHoldResult {
  legalHoldId: string;
  /** New links only. */
  emailsLinked: number;
  queryUsed: HoldQuery;
}

const { dateFrom, dateTo } = searchFiltersSchema.shape;

/** Checks what `holds.applyToMatches` takes. It refuses a date that is given under both of its names. */
export const holdQuerySchema = z.strictObject({
  query: queryField,
  filters: searchFiltersSchema
    .extend({ startDate: dateFrom, endDate: dateTo })
    .refine(
      (given) => !(given.startDate && given.dateFrom) && !(given.endDate && given.dateTo),
      'Give each date under one name only',
    )
    .optional(),
  matchingStrategy: z.enum(['last', 'frequency', 'all']).optional(),
});

/** One transaction links every match. If the matches cannot all be known, it links none. */
export async function applyToMatches(scope: Scope, id: string, input: HoldQuery): Promise<BulkHoldResult> {
  const searchQuery = parseOptions(holdQuerySchema, input, 'search query');
  await scope.read((repositories) => requireActiveHold(repositories, id));
  const { startDate, endDate, ...filters } = searchQuery.filters ?? {};
  const dates = { dateFrom: startDate ?? filters.dateFrom, dateTo: endDate ?? filters.dateTo };
  if (dates.dateFrom && dates.dateTo && Date.parse(dates.dateFrom) > endOf(dates.dateTo))
    throw invalidField('filters.endDate', 'The end is before the start, so nothing would be held.');
  const parsed = await loosen(scope, searchQuery.query, searchQuery.matchingStrategy ?? 'last');
  const matches: Linkable[] = [];
  for await (const page of (await everyMatch(scope, await compileQuery(scope, parsed, { ...filters, ...dates })))
    .pages) {
    scope.signal.throwIfAborted();
    matches.push(...page.map(({ id: messageId, userEmail, sizeBytes }) => ({ id: messageId, userEmail, sizeBytes })));
  }

  const { emailsLinked, change } = await scope.write(async (repositories) => {
    const hold = await requireActiveHold(repositories, id);
    const { added, present } = await addLinks(scope, repositories, id, matches, { isAskedFor: true });
    const details = {
      action: 'BulkApplyHold',
      searchQuery,
      emailsLinked: added.length,
      emailsAlreadyProtected: present,
    };
    await appendAudit(scope, repositories, [holdEvent('UPDATE', id, details)]);
    return { emailsLinked: added.length, change: await addCustodians(repositories, hold, added) };
  });
  if (emailsLinked > 0) announceHolds(scope, [change]);
  return { legalHoldId: id, emailsLinked, queryUsed: searchQuery };
}

export async function releaseAll(scope: Scope, id: string): Promise<{ emailsReleased: number }> {
  const { hold, released } = await scope.write(async (repositories) => {
    const record = await requireHold(repositories, id);
    const all: Pick<LinkRecord, 'mailbox'>[] = [];
    for await (const page of linksOf(repositories, { ownerId: id, isReleased: false })) {
      await releaseLinks(repositories, record, page);
      all.push(...page.map(({ mailbox }) => ({ mailbox })));
    }
    await appendAudit(scope, repositories, [
      holdEvent('UPDATE', id, { action: 'ReleaseAll', emailsReleased: all.length }),
    ]);
    return { hold: record, released: all };
  });
  if (released.length > 0) announceHolds(scope, [changeOf('released', hold, released)]);
  return { emailsReleased: released.length };
}
