import { allowedMail } from '../access/mail.js';
import type { Scope } from '../archive/kernel.js';
import type { Filter } from '../filter/filter.js';
import { checkIndex } from '../search/index-health.js';
import { openSource } from '../sources/source.js';

/** Of the mail that the caller may read. */
export interface SourceStats {
  totalEmails: number;
  /** The sum of their sizes, before sharing and compression. */
  totalBytes: number;
  /** The largest first; at most `limits.maxPageSize`. */
  mailboxes: { userEmail: string; totalEmails: number; totalBytes: number }[];
  failedItems: number;
  excludedItems: number;
}

/** Of the mail that the caller may read. */
export interface IndexHealth {
  archivedCount: number;
  indexedCount: number;
  unindexed: number;
}

async function mailOf(scope: Scope, sourceId: string): Promise<Filter> {
  await scope.read((repositories) => openSource(scope, repositories, sourceId, 'read'));
  return allowedMail(scope, 'read', { op: 'eq', field: 'ingestionSourceId', value: sourceId });
}

export async function sourceStats(scope: Scope, sourceId: string): Promise<SourceStats> {
  const where = await mailOf(scope, sourceId);
  return scope.read(async ({ messages, skipped }) => {
    const { count, sizeBytes } = await messages.totals(where);
    const groups = await messages.groups({ by: 'userEmail', where, limit: scope.limits.maxPageSize });
    return {
      totalEmails: count,
      totalBytes: sizeBytes,
      mailboxes: groups.map((group) => ({
        userEmail: group.key,
        totalEmails: group.count,
        totalBytes: group.sizeBytes,
      })),
      failedItems: await skipped.count({ sourceId, kind: 'failed' }),
      excludedItems: await skipped.count({ sourceId, kind: 'excluded' }),
    };
  });
}

export async function sourceIndexHealth(scope: Scope, sourceId: string): Promise<IndexHealth> {
  return indexHealth(scope, await mailOf(scope, sourceId));
}

export async function indexHealth(scope: Scope, where: Filter): Promise<IndexHealth> {
  await checkIndex(scope, { byCount: true });
  return scope.read(async (repositories) => {
    const { count: archivedCount } = await repositories.messages.totals(where);
    const unindexed = await repositories.backlog.count(where);
    return { archivedCount, indexedCount: archivedCount - unindexed, unindexed };
  });
}
