import { z } from 'zod';
import { Denial } from '../access/denial.js';
import { allowedMail, requireMessage } from '../access/mail.js';
import type { Scope } from '../archive/kernel.js';
import { taskShape } from '../archive/progress.js';
import type { AuditEvent } from '../audit/entry.js';
import { recordRead } from '../audit/shared.js';
import { invalidField, parseOptions } from '../errors.js';
import type { Filter } from '../filter/filter.js';
import { filterSchema } from '../filter/normalize.js';
import { notFound } from '../ids.js';
import { toEmail } from '../messages/email.js';
import { groupByWeight } from '../paging.js';
import { type SearchFilters, searchFiltersSchema } from '../search/filters.js';
import type { MessageFailure } from '../search/indexer.js';
import { compileQuery, everyMatch } from '../search/matches.js';
import { removeMessages } from './remove.js';
import { askHooks, type Refusal } from './vetoes.js';

const reason = 'ManualDeletion';

export interface DeleteMatchingOptions extends SearchFilters {
  /** It may be empty only beside a filter, so that a slip cannot delete everything. */
  query?: string;
  filter?: Filter;
  /** Deletes nothing, and gives what would happen. */
  dryRun?: boolean;
  /** Deletes the rest when some must stay. Default: then nothing is deleted, and the call rejects. */
  skipRefused?: boolean;
  signal?: AbortSignal;
}

export interface DeleteMatchingResult {
  matched: number;
  /** 0 in a dry run. */
  deleted: number;
  refused: MessageFailure[];
  dryRun: boolean;
}

export const deleteMatchingSchema = searchFiltersSchema.extend({
  query: z.string().optional(),
  dryRun: z.boolean().optional(),
  skipRefused: z.boolean().optional(),
});

type Target = Pick<AuditEvent, 'targetType' | 'targetId'>;

export function refused(target: Target, { reason: message, cause }: Omit<Refusal, 'id'>): Denial {
  const event = { actionType: 'DELETE', ...target, details: { reason, refusal: message } } as const;
  return new Denial({ code: 'DELETION_REFUSED', message, cause }, event);
}

export function requireDeletionOn({ enableDeletion }: Scope, target: Target): void {
  if (!enableDeletion)
    throw refused(target, { reason: 'Deletion by hand is off. The option enableDeletion allows it.' });
}

export async function deleteMessage(scope: Scope, id: string): Promise<void> {
  const message = await scope.read((repositories) => requireMessage(scope, repositories, id, 'delete'));
  const target = { targetType: 'ArchivedEmail', targetId: id } as const;
  requireDeletionOn(scope, target);
  const [refusal] = await askHooks(scope, reason, [toEmail(message)]);
  if (refusal) throw refused(target, refusal);
  if ((await removeMessages(scope, reason, [id])).length === 0) throw notFound('message', id);
}

export async function deleteMatching(scope: Scope, options: DeleteMatchingOptions): Promise<DeleteMatchingResult> {
  const schema = deleteMatchingSchema.extend({ filter: filterSchema.optional(), signal: taskShape.signal });
  const {
    query = '',
    filter,
    dryRun = false,
    skipRefused,
    signal: _,
    ...filters
  } = parseOptions(schema, options, 'delete options');
  if (query.trim() === '' && !filter && Object.values(filters).every((value) => value === undefined)) {
    throw invalidField('query', 'Give a query or a filter. The empty query would delete everything.');
  }
  const target = { targetType: 'ArchivedEmail', targetId: null } as const;
  if (!dryRun) requireDeletionOn(scope, target);
  const matches = await everyMatch(
    scope,
    await compileQuery(scope, query, filters),
    allowedMail(scope, 'delete', filter),
  );

  const ids: string[] = [];
  const refusals: Refusal[] = [];
  for await (const page of matches.pages) {
    const vetoes = await askHooks(scope, reason, page.map(toEmail));
    refusals.push(...vetoes);
    ids.push(...page.map(({ id }) => id).filter((id) => !vetoes.some((veto) => veto.id === id)));
  }
  const result = { matched: ids.length + refusals.length, deleted: 0, dryRun };
  const [first] = refusals;
  if (dryRun) {
    // The query is left out: it would keep words of the mail that is about to go.
    await recordRead(scope, {
      actionType: 'SEARCH',
      targetId: null,
      details: { view: 'delete', total: result.matched },
    });
  } else if (first && !skipRefused) {
    const count = `${refusals.length} of the ${result.matched} matches must stay, so none was deleted`;
    throw refused(target, {
      ...first,
      reason: `${count}; skipRefused deletes the rest. Message ${first.id}: ${first.reason}`,
    });
  } else {
    for (const batch of groupByWeight(ids, () => 1, 500)) {
      scope.signal.throwIfAborted();
      result.deleted += (await removeMessages(scope, reason, batch)).length;
    }
  }
  return { ...result, refused: refusals.map((each) => ({ id: each.id, reason: each.reason })) };
}
