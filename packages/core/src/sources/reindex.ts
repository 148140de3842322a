import type { Scope } from '../archive/kernel.js';
import type { RunRecord } from '../contracts/records.js';
import type { Filter } from '../filter/filter.js';
import { pages } from '../paging.js';
import { advanceRun, beginRun, type Ending, endingWith } from '../runs/course.js';
import { dispatchRun } from '../runs/dispatch.js';
import { liveRuns, type ReindexRun, toRun } from '../runs/run.js';
import { checkIndex } from '../search/index-health.js';
import { indexFromStore } from '../search/indexer.js';
import { openSource } from './source.js';

/** Gives the one that is under way, if there is one. */
export async function startReindex(scope: Scope, sourceId: string): Promise<ReindexRun> {
  const run = await scope.write(async (repositories) => {
    await openSource(scope, repositories, sourceId, 'sync');
    const where = { sourceId, kind: 'reindex' } as const;
    const [live] = await liveRuns(scope, repositories, where);
    const job = { settings: {}, attempts: 0 };
    return live ?? beginRun(scope, repositories, { ...where, counts: { indexed: 0, failed: 0 }, job });
  });
  await dispatchRun(scope, run.id);
  return toRun<ReindexRun>(scope, run);
}

export async function reindexSource(scope: Scope, run: RunRecord): Promise<Ending> {
  await checkIndex(scope);
  const where: Filter = { op: 'eq', field: 'ingestionSourceId', value: run.sourceId ?? '' };
  const total = await scope.read(({ messages }) => messages.count(where));
  const counts = { indexed: 0, failed: 0 };
  for await (const page of pages(scope.read, ({ messages }) => messages, { where })) {
    scope.signal.throwIfAborted();
    const ids = page.map(({ id }) => id);
    await scope.write(({ backlog }) => backlog.put(ids.map((messageId) => ({ messageId }))));
    const failed = (await indexFromStore(scope, ids)).length;
    counts.failed += failed;
    counts.indexed += ids.length - failed;
    const progress = Math.min(1, (counts.indexed + counts.failed) / total);
    await scope.write((repositories) => advanceRun(scope, repositories, run.id, () => ({ counts, progress })));
  }
  return endingWith(null);
}
