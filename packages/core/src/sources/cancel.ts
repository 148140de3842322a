import type { Scope } from '../archive/kernel.js';
import type { RunRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { MailkeepError } from '../errors.js';
import { announceEnd, finishRun } from '../runs/course.js';
import { liveRuns } from '../runs/run.js';
import { openSource, type Source, toSource } from './source.js';

/** From this commit on they archive nothing more, wherever they run. */
export async function cancelRuns(
  scope: Scope,
  repositories: Repositories,
  where: Parameters<typeof liveRuns>[2],
): Promise<RunRecord[]> {
  const cancelled: RunRecord[] = [];
  for (const run of await liveRuns(scope, repositories, where)) {
    cancelled.push(await finishRun(scope, repositories, run, 'cancelled', null));
  }
  return cancelled;
}

export async function cancelSource(scope: Scope, sourceId: string): Promise<Source> {
  const { source, cancelled } = await scope.write(async (repositories) => {
    const { record } = await openSource(scope, repositories, sourceId, 'sync');
    const runs = await cancelRuns(scope, repositories, { sourceId });
    if (runs.length === 0) throw new MailkeepError('CONFLICT', 'The source has no run to cancel.');
    return { source: await toSource(scope, repositories, record), cancelled: runs };
  });
  for (const run of cancelled) announceEnd(scope, run);
  return source;
}
