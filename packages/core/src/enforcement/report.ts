import type { Scope } from '../archive/kernel.js';
import type { ReportItemRecord } from '../contracts/retention-records.js';
import { listAll, pages } from '../paging.js';
import { DAY_MS } from '../time.js';
import { reportKey, stateOf } from './run.js';

/** Each deletion stays in the audit chain. */
const REPORT_LIFE_MS = 90 * DAY_MS;
const NO_ID = '00000000-0000-0000-0000-000000000000';

/** In the order of the messages' ids. */
export function reportItemsOf(
  scope: Pick<Scope, 'read'>,
  runId: string,
  outcome: ReportItemRecord['outcome'][] | undefined,
  { limit = 1000, after = NO_ID } = {},
): AsyncIterable<ReportItemRecord[]> {
  return pages(scope.read, ({ reportItems }) => reportItems, {
    where: { runId, outcome },
    limit,
    after: reportKey(runId, after),
  });
}

export async function pruneReports(scope: Scope): Promise<void> {
  const ended = await scope.read(({ runs }) =>
    listAll(runs, { kind: 'retention', status: ['completed', 'failed', 'cancelled'] }),
  );
  for (const run of ended) {
    if (stateOf(run).phase === 'pruned' || scope.now() - (run.finishedAt ?? 0) <= REPORT_LIFE_MS) continue;
    // In one transaction, so that nobody is given a part of it.
    await scope.write(async (repositories) => {
      for await (const items of reportItemsOf({ read: (work) => work(repositories) }, run.id, undefined)) {
        await repositories.reportItems.delete(items.map(({ key }) => key));
      }
      await repositories.runs.put([{ ...run, state: { ...stateOf(run), phase: 'pruned' } }]);
    });
  }
}
