import type { Scope } from '../archive/kernel.js';
import { checkTaskOptions, progressCounter, type TaskOptions } from '../archive/progress.js';
import { recordAudit } from '../audit/chain.js';
import { askEngine, markAllUnindexed, strayEntries } from './index-health.js';
import { drainBacklog, type MessageFailure } from './indexer.js';

export interface ReindexResult {
  indexed: number;
  failed: number;
  /** These stay in the backlog. */
  failures: MessageFailure[];
}

/** Entries are replaced in place. The work is in the backlog first, so after a crash any later run finishes it. */
export async function reindex(scope: Scope, options: TaskOptions = {}): Promise<ReindexResult> {
  checkTaskOptions(options);
  await recordAudit(scope, { actionType: 'REINDEX', targetType: 'SystemEvent', targetId: null, details: {} });
  await markAllUnindexed(scope);
  const total = await scope.read(({ messages }) => messages.count());
  const failures = await drainBacklog(scope, progressCounter(scope, options, total));
  for await (const ids of strayEntries(scope)) {
    if (ids.length > 0) await askEngine(scope, () => scope.search.remove(scope.tenantId, ids));
  }
  return { indexed: Math.max(0, total - failures.length), failed: failures.length, failures };
}
