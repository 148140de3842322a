import type { Scope } from '../archive/kernel.js';
import type { RunRecord } from '../contracts/records.js';
import type { ReportItemRecord } from '../contracts/retention-records.js';
import type { Repositories } from '../contracts/store.js';
import { BATCH_SIZE, deleteBatch, type Ground, type Outcome } from '../deletion/delete-batch.js';
import { reasonOf } from '../retention/explain.js';
import type { Runaways } from '../retention/patterns.js';
import { addCounts, advanceRun } from '../runs/course.js';
import { reportItemsOf } from './report.js';
import { reportKey, stateOf } from './run.js';

/** Deletes what the report lists and nothing else, as far as it is still expired under the rules of that moment. */
export async function deleteExpired(
  scope: Scope,
  start: RunRecord,
  runaways: Runaways,
  onCommit: (run: RunRecord) => void,
): Promise<void> {
  const ground: Ground = {
    reason: 'RetentionExpiration',
    runaways,
    objection: (verdict) => (verdict.state === 'expired' ? null : reasonOf(verdict)),
    details: ({ rule }) => ({ runId: start.id, governingRule: rule }),
  };
  const { after } = stateOf(start);
  for await (const items of reportItemsOf(scope, start.id, ['expired'], {
    limit: BATCH_SIZE,
    after: after ?? undefined,
  })) {
    scope.signal.throwIfAborted();
    let run = start;
    const alongside = async (repositories: Repositories, outcome: Outcome): Promise<void> => {
      run = await book(scope, repositories, start.id, items, outcome);
    };
    await deleteBatch(
      scope,
      items.map(({ messageId }) => messageId),
      ground,
      alongside,
    );
    onCommit(run);
  }
}

async function book(
  scope: Scope,
  repositories: Repositories,
  runId: string,
  items: ReportItemRecord[],
  { deleted, refusals }: Outcome,
): Promise<RunRecord> {
  const verdicts = new Map(deleted.map(({ candidate, verdict }) => [reportKey(runId, candidate.message.id), verdict]));
  const reasons = new Map(refusals.map(({ id, reason }) => [id, reason]));
  await repositories.reportItems.put(
    items.map((item): ReportItemRecord => {
      const verdict = verdicts.get(item.key);
      if (verdict) return { ...item, outcome: 'deleted', governingRule: verdict.rule, expiresAt: verdict.expiresAt };
      return {
        ...item,
        outcome: 'kept',
        reason: reasons.get(item.messageId) ?? 'Something else has deleted it meanwhile.',
      };
    }),
  );
  const count = (...kinds: string[]): number => refusals.filter(({ kind }) => kinds.includes(kind)).length;
  const counts = {
    deleted: deleted.length,
    held: count('hold'),
    vetoed: count('veto'),
    errors: count('doubt', 'error'),
  };
  return advanceRun(scope, repositories, runId, (run) => ({
    counts: addCounts(run.counts, counts),
    progress: Math.min(1, (run.progress ?? 0) + items.length / (run.counts.expired || 1) / 2),
    state: { ...stateOf(run), after: items.at(-1)?.messageId ?? null },
  }));
}
