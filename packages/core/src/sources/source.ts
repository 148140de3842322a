import type { Scope } from '../archive/kernel.js';
import type { SourceRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { isoTime } from '../time.js';
import { liveRuns, type Run, toRun } from './runs.js';

export type SourceStatus = 'active' | 'paused' | 'syncing' | 'importing' | 'imported' | 'pending_auth' | 'error';

/** Where mail comes from. Its settings are never returned. */
export interface Source {
  id: string;
  userId: string | null;
  name: string;
  provider: string;
  status: SourceStatus;
  /** `null`: it is read only when asked. */
  schedule: string | null;
  lastSyncStartedAt: string | null;
  lastSyncFinishedAt: string | null;
  lastSyncStatusMessage: string | null;
  createdAt: string;
  updatedAt: string;
}

/** The status follows from the runs and their leases; a stored flag would stay set after a crash. */
export async function toSource(scope: Scope, repositories: Repositories, record: SourceRecord): Promise<Source> {
  const { id, userId, name, provider } = record;
  const [live] = await liveRuns(scope, repositories, id);
  const [latest] = live
    ? [live]
    : await repositories.runs.list({ where: { sourceId: id }, limit: 1, descending: true });
  const run = latest && toRun(scope, latest);
  return {
    id,
    userId,
    name,
    provider,
    status: statusOf(run, scope.connectors.get(provider)?.mode === 'import'),
    schedule: null,
    lastSyncStartedAt: run?.startedAt ?? null,
    lastSyncFinishedAt: run?.finishedAt ?? null,
    lastSyncStatusMessage: run ? (run.error ?? summaryOf(run)) : null,
    createdAt: isoTime(record.createdAt),
    updatedAt: isoTime(record.updatedAt),
  };
}

function statusOf(run: Run | undefined, isImport: boolean): SourceStatus {
  if (run?.status === 'running') return isImport ? 'importing' : 'syncing';
  if (run?.status === 'failed') return 'error';
  return isImport && run?.status === 'completed' ? 'imported' : 'active';
}

function summaryOf({ stored, duplicates, excluded, failed }: Run): string {
  return `${stored} stored, ${duplicates} duplicates, ${excluded} excluded, ${failed} failed`;
}
