import type { Scope } from '../archive/kernel.js';
import { isAbandoned } from '../archive/lease.js';
import type { RunCounts, RunRecord, RunStatus } from '../contracts/records.js';
import type { Having, Repositories } from '../contracts/store.js';
import { listAll } from '../paging.js';
import { isoTime } from '../time.js';

/** What runs of every kind have in common. Times are ISO strings. */
export interface RunState {
  id: string;
  status: RunStatus;
  /** From 0 to 1, where that can be told. */
  progress: number | null;
  startedAt: string;
  finishedAt: string | null;
  error: string | null;
}

/** One reading of a source. It is `failed` if it stopped early, a whole mailbox failed, or the server counts more than it showed. */
export interface Run extends RunState, RunCounts {
  kind: 'sync';
  sourceId: string;
  /** While it waits because the server asks for that. */
  throttledUntil?: string;
}

/** Parses and indexes the mail of one source again. */
export interface ReindexRun extends RunState {
  kind: 'reindex';
  sourceId: string;
  indexed: number;
  failed: number;
}

/** One enforcement of the retention rules. */
export interface RetentionRun extends RunState {
  kind: 'retention';
  dryRun: boolean;
  evaluated: number;
  /** Past their period and under no hold when they were evaluated. */
  expired: number;
  /** Under an active hold, whether past their period or not. */
  held: number;
  deleted: number;
  /** Expired, but a hook has kept them. */
  vetoed: number;
  /** Kept because they are in doubt or a hook failed. The report names each. */
  errors: number;
}

/** Later releases may add kinds. */
export type AnyRun = Run | ReindexRun | RetentionRun;

export const INTERRUPTED = 'Its process ended before it finished. The next run carries on.';

export function isInterrupted(scope: Scope, { status, lease, job }: RunRecord): boolean {
  return status === 'running' && !job && (!lease || isAbandoned(lease, scope.now()));
}

/** `T` is the record's kind. */
export function toRun<T extends AnyRun = Run>(scope: Scope, record: RunRecord): T {
  const { id, kind, sourceId, counts, progress } = record;
  const { status, error } = isInterrupted(scope, record) ? { status: 'failed' as const, error: INTERRUPTED } : record;
  const times = { startedAt: isoTime(record.startedAt), finishedAt: isoTime(record.finishedAt) };
  const own = kind === 'retention' ? { dryRun: record.state.dryRun } : { sourceId };
  const until = status === 'running' && record.state.throttledUntil;
  const waiting = typeof until === 'number' && { throttledUntil: isoTime(until) };
  return { id, kind, ...own, ...waiting, status, ...counts, progress, ...times, error } as T;
}

export async function liveRuns(
  scope: Scope,
  { runs }: Repositories,
  where: Having<RunRecord, 'sourceId' | 'kind'> = {},
): Promise<RunRecord[]> {
  return (await listAll(runs, { ...where, status: 'running' })).filter((run) => !isInterrupted(scope, run));
}
