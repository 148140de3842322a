import { Cron } from 'croner';
import type { Scope } from '../archive/kernel.js';
import type { SourceRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { askFor } from '../queue/ask.js';
import { liveRuns } from '../runs/run.js';
import { allSources, requireSource, toSource } from './source.js';
import { beginSync } from './sync.js';

type Scheduled = SourceRecord & { schedule: string };

/** Whether background work keeps it current. */
export function isKeptCurrent(source: SourceRecord): source is Scheduled {
  return source.schedule !== null && !source.isPaused && !source.isPendingAuth;
}

function nextAfter({ schedule }: Scheduled, time: number): number {
  return new Cron(schedule, { utcOffset: 0 }).nextRun(new Date(time))?.getTime() ?? Infinity;
}

async function isDue(scope: Scope, repositories: Repositories, source: SourceRecord): Promise<boolean> {
  if (!isKeptCurrent(source) || !scope.connectors.has(source.provider)) return false;
  const [last] = await repositories.runs.get(source.lastRunId ? [source.lastRunId] : []);
  if (nextAfter(source, last?.startedAt ?? source.createdAt) > scope.now()) return false;
  return (await liveRuns(scope, repositories, { sourceId: source.id, kind: 'sync' })).length === 0;
}

/** Counted from the first time that it missed, so that a weekly source is not stale after a day. */
function isStale({ now, staleAfterMs }: Scope, source: SourceRecord): boolean {
  if (!isKeptCurrent(source)) return false;
  const missed = nextAfter(source, source.lastSuccessAt ?? source.createdAt);
  return now() > Math.max(missed, source.staleReportedAt ?? 0) + staleAfterMs;
}

/** Starts the runs that are due, and reports the sources that are stale. The store decides, so several workers do each once. */
export async function tendSources(scope: Scope): Promise<void> {
  for (const seen of await scope.read(allSources)) {
    if (isStale(scope, seen)) {
      const source = await scope.write(async (repositories) => {
        const record = await requireSource(repositories, seen.id);
        if (!isStale(scope, record)) return undefined;
        await repositories.sources.put([{ ...record, staleReportedAt: scope.now() }]);
        return toSource(scope, repositories, record);
      });
      if (source) {
        scope.events.log('warn', 'A source has had no successful run for too long', {
          tenantId: scope.tenantId,
          source,
        });
        scope.events.emit('sourceStale', { tenantId: scope.tenantId, source });
      }
    }
    if (!isKeptCurrent(seen) || !(await scope.read((repositories) => isDue(scope, repositories, seen)))) continue;
    const run = await scope.write(async (repositories) => {
      const record = await requireSource(repositories, seen.id);
      return (await isDue(scope, repositories, record))
        ? beginSync(scope, repositories, record, { settings: {}, attempts: 0 })
        : undefined;
    });
    if (run) await askFor(scope, 'run', run.id);
  }
}
