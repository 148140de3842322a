import { forbidden, hidden } from '../access/denial.js';
import type { Scope } from '../archive/kernel.js';
import type { AuditEvent } from '../audit/entry.js';
import type { Action } from '../contracts/policy.js';
import type { SourceRecord, SourceSelection } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { findById } from '../ids.js';
import { listAll } from '../paging.js';
import { liveRuns, type Run, toRun } from '../runs/run.js';
import { isoTime } from '../time.js';

/** What a source is doing. `importing` and `imported` are for finite mail; `pending_auth` awaits a consent. */
export type SourceStatus = 'active' | 'paused' | 'syncing' | 'importing' | 'imported' | 'pending_auth' | 'error';

/** Where mail comes from. Its settings are never returned. */
export interface Source {
  id: string;
  userId: string | null;
  name: string;
  provider: string;
  status: SourceStatus;
  /** Cron, in UTC. `null`: it is read only when asked. */
  schedule: string | null;
  selection: SourceSelection;
  /** The end of its last run that was complete. */
  lastSuccessAt: string | null;
  lastSyncStartedAt: string | null;
  lastSyncFinishedAt: string | null;
  lastSyncStatusMessage: string | null;
  createdAt: string;
  updatedAt: string;
}

/** The status follows from the runs and their leases; a stored flag would stay set after a crash. */
export async function toSources(scope: Scope, repositories: Repositories, records: SourceRecord[]): Promise<Source[]> {
  const live = await liveRuns(scope, repositories, { sourceId: records.map(({ id }) => id), kind: 'sync' });
  const last = await repositories.runs.get(records.flatMap(({ lastRunId }) => lastRunId ?? []));
  const shown = new Map([...last, ...live.toReversed()].map((run) => [run.sourceId, toRun<Run>(scope, run)]));
  return records.map((record) => describe(scope, record, shown.get(record.id)));
}

export async function toSource(scope: Scope, repositories: Repositories, record: SourceRecord): Promise<Source> {
  return (await toSources(scope, repositories, [record]))[0] as Source;
}

function describe(scope: Scope, record: SourceRecord, run: Run | undefined): Source {
  const { id, userId, name, provider } = record;
  return {
    id,
    userId,
    name,
    provider,
    status: record.isPaused
      ? 'paused'
      : record.isPendingAuth
        ? 'pending_auth'
        : statusOf(run, scope.connectors.get(provider)?.mode === 'import'),
    schedule: record.schedule,
    selection: record.selection,
    lastSuccessAt: isoTime(record.lastSuccessAt),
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

function summaryOf({ stored, duplicates, excluded, failed, throttledUntil }: Run): string {
  const waiting = throttledUntil ? `; throttled by the server until ${throttledUntil}` : '';
  return `${stored} stored, ${duplicates} duplicates, ${excluded} excluded, ${failed} failed${waiting}`;
}

export function allSources({ sources }: Repositories): Promise<SourceRecord[]> {
  return listAll(sources);
}

/** Without asking the policy. */
export function requireSource({ sources }: Repositories, id: string): Promise<SourceRecord> {
  return findById(sources, 'source', id);
}

export function mayDo({ permissions }: Scope, action: Action, { selection: _, ...source }: Partial<Source>): boolean {
  return permissions.can(action, 'ingestion', source);
}

/** The one way to a source for a caller who wants to do something with it. */
export async function openSource(
  scope: Scope,
  repositories: Repositories,
  id: string,
  action: Action,
): Promise<{ record: SourceRecord; source: Source }> {
  const record = await requireSource(repositories, id);
  const source = await toSource(scope, repositories, record);
  if (mayDo(scope, action, source)) return { record, source };
  const permission = `${action}:ingestion` as const;
  throw mayDo(scope, 'read', source) ? forbidden(permission, id) : hidden(permission, 'source', id);
}

export function sourceEvent(actionType: AuditEvent['actionType'], targetId: string, details: object): AuditEvent {
  return { actionType, targetType: 'IngestionSource', targetId, details };
}
