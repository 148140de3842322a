import { z } from 'zod';
import { allowedMail, passes, requireMessage } from '../access/mail.js';
import type { Scope } from '../archive/kernel.js';
import { taskShape } from '../archive/progress.js';
import { recordRead } from '../audit/shared.js';
import { invalidField } from '../errors.js';
import type { Filter } from '../filter/filter.js';
import { filterSchema } from '../filter/normalize.js';
import { notFound } from '../ids.js';
import { parseOptions } from '../parse-options.js';
import { type SearchFilters, searchFiltersSchema } from '../search/filters.js';
import type { MessageFailure } from '../search/indexer.js';
import { compileQuery, everyMatch } from '../search/matches.js';
import { deleteBatch, type Ground } from './delete-batch.js';
import { clearAll, deleteAllCleared, refuseUnlessAllClear } from './many.js';
import { purgeSoon } from './purge.js';
import { refused, requireDeletionOn } from './refusal.js';

/** Which mail `messages.deleteMatching` deletes. The query and all filters must match. */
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

/** What `messages.deleteMatching` did, with the reason for each message that must stay. */
export interface DeleteMatchingResult {
  matched: number;
  /** 0 in a dry run. */
  deleted: number;
  refused: MessageFailure[];
  dryRun: boolean;
}

/** Checks what `messages.deleteMatching` takes, apart from `filter` and `signal`. */
export const deleteMatchingSchema = searchFiltersSchema.extend({
  query: z.string().optional(),
  dryRun: z.boolean().optional(),
  skipRefused: z.boolean().optional(),
});

const optionsSchema = deleteMatchingSchema.extend({ filter: filterSchema.optional(), signal: taskShape.signal });

function byHand(scope: Scope): Ground {
  const allowed = allowedMail(scope, 'delete');
  return {
    reason: 'ManualDeletion',
    objection: (_verdict, message) => (passes(allowed, message) ? null : 'The caller may no longer delete it.'),
  };
}

export async function deleteMessage(scope: Scope, id: string): Promise<void> {
  await scope.read((repositories) => requireMessage(scope, repositories, id, 'delete'));
  const target = { targetType: 'ArchivedEmail', targetId: id } as const;
  requireDeletionOn(scope, target);
  const { deleted, refusals } = await deleteBatch(scope, [id], byHand(scope));
  if (refusals[0]) throw refused(target, refusals[0]);
  if (deleted.length === 0) throw notFound('message', id);
  await purgeSoon(scope);
}

export async function deleteMatching(scope: Scope, options: DeleteMatchingOptions): Promise<DeleteMatchingResult> {
  const {
    query = '',
    filter,
    dryRun = false,
    skipRefused,
    signal: _,
    ...filters
  } = parseOptions(optionsSchema, options, 'delete options');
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
  const plan = await clearAll(scope, matches.pages, byHand(scope), { dryRun });
  // The query is left out: it would keep words of the mail that is about to go.
  if (dryRun)
    await recordRead(scope, { actionType: 'SEARCH', targetId: null, details: { view: 'delete', total: plan.matched } });
  else if (!skipRefused) refuseUnlessAllClear(target, plan, '; skipRefused deletes the rest');
  const { deleted, refusals } = dryRun ? { ...plan, deleted: 0 } : await deleteAllCleared(scope, plan);
  return { matched: plan.matched, deleted, refused: refusals.map(({ id, reason }) => ({ id, reason })), dryRun };
}
